/* A forward model: one cloud, prepared once, and then run in memory with one law after another.
 * The runs go through the time loop and the fit of `spinhydro run`. Nothing here is collective. */
#ifndef SH_INFER_FORWARD_H
#define SH_INFER_FORWARD_H

#include "run/plan.h"

typedef struct {
  ShPlan posed;   /* the problem with the input's own law, before the model has chosen its grid */
  void *prepared; /* what the model's `prepare` made, once a prediction has been asked for */
} ShForward;

/* `tables` are loaded, and outlive the forward model. Release it whatever the status. */
ShStatus sh_forward_prepare(const ShParams *params, ShTables *tables, const ShReporter *reporter,
                            ShForward *forward, ShError *error);

/* The decay, in code units, if D follows `law`. It is followed until its window closes, whatever
 * the keys of time and output say. */
ShStatus sh_forward_predict(ShForward *forward, ShTransport law, ShDecay *decay, ShError *error);

void sh_forward_release(ShForward *forward);

#endif
