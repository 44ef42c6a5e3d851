/* A forward model: one cloud, prepared once, and then run in memory with one law after another.
 * The runs go through the time loop and the fits of `spinhydro run`. Nothing here is collective. */
#ifndef SH_INFER_FORWARD_H
#define SH_INFER_FORWARD_H

#include "fit/mode.h"
#include "run/plan.h"

typedef struct {
  ShPlan posed;   /* the problem with the input's own laws, before the model has chosen its grid */
  void *prepared; /* what the model's `prepare` made for the first prediction */
  bool borrows;   /* `prepared` belongs to another forward model */
} ShForward;

/* In code units. */
typedef struct {
  ShDecay decay;         /* if the start is a dipole */
  ShOscillation mode;    /* if it is a collective mode */
  gsl_spline *curves[2]; /* the observable; the second is from a grid half as fine, or NULL */
  char warning[320];     /* the model's last, or "" */
} ShPrediction;

/* The model's linear form, if that can serve as a forward model, or NULL. */
const ShModelKind *sh_forward_form(const ShModelKind *model);

/* `tables` are loaded, and outlive the forward model. Release it whatever the status. */
ShStatus sh_forward_prepare(const ShParams *params, ShTables *tables, const ShReporter *reporter,
                            ShForward *forward, ShError *error);

/* Whether the start is a collective mode, which the viscosity damps. Otherwise it is D that acts.
 */
static inline bool sh_forward_is_mode(const ShForward *forward) {
  return forward->posed.problem->start.kind->family == SH_STARTS_MODE;
}

/* Runs the cloud with `law` for that coefficient: until the window of the fit closes, and at least
 * to the time `until`, whatever the keys of time and output say. Release the prediction whatever
 * the status. */
ShStatus sh_forward_predict(ShForward *forward, ShTransport law, double until,
                            ShPrediction *prediction, ShError *error);

/* d_z / d_z(0), or the change of a mode's observable since t = 0. Before t = 0 nothing has moved.
 */
double sh_prediction_at(const ShPrediction *prediction, double time);
void sh_prediction_release(ShPrediction *prediction);

/* Drops what the model has prepared, so that the next prediction prepares it for its own law. */
void sh_forward_forget(ShForward *forward);
void sh_forward_release(ShForward *forward);

#endif
