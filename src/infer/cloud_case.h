/* One state of the cloud, as inference sees it: its forward model, its scales, and the laws that
 * can be tried on it. The "coefficient" is D m / hbar, or eta / (hbar n) if the start is a
 * collective mode. Nothing here is collective. */
#ifndef SH_INFER_CLOUD_CASE_H
#define SH_INFER_CLOUD_CASE_H

#include "infer/forward.h"

enum { SH_CONSTANT_TERM, SH_KINETIC_TERM, SH_TERMS };

/* What follows from the lab keys, before anything is solved. */
typedef struct {
  double t_over_tf, temperature_nk; /* at the centre */
  double omega;        /* in 1/s: omega_z for a dipole, and for a mode the trap's along its axis */
  double time_unit_ms; /* of the code */
  double axial_radius_um; /* l_z */
  double kinetic_factor;  /* the two terms give constant + kinetic * this at the centre */
  double terms[SH_TERMS]; /* the input's */
  double input_value;     /* the input's law, at the centre */
  double kinetic_value;   /* kinetic theory, likewise */
  double kinetic_share;   /* of the input's law for D: 0 if constant, 1 if it goes as 1/n */
  double rate_unit;       /* D(0) / l_z^2 in 1/s, for a coefficient of 1 */
  double knudsen;         /* omega tau(0), for a coefficient of 1 */
  double drag_unit;       /* Gamma_sd / E_F(0) = this / rate */
} ShConditions;

typedef struct {
  ShForward forward;
  ShConditions at;
  ShTransport input_law;
  ShLawTable *kinetic_table; /* NULL where the model knows only the dilute gas's lowest order */
  double until_ms;           /* predictions reach at least this far */
  double prepared_value;     /* the model is prepared for the input's law with this central value */
  bool is_mode;
  void (*on_prediction)(void *context); /* for showing progress; may be NULL */
  void *context;
} ShCase;

/* A smooth factor on kinetic theory: exp of a cubic spline in u = ln(1 + scale / (T/T_F)). */
typedef struct {
  double scale;
  const gsl_spline *spline;
} ShFreeCurve;

/* The sum of those of its parts that are not 0, with an optional nudge where the gas is cold. */
typedef struct {
  double scaled_to;       /* the input's law, scaled to have this value at the centre */
  double terms[SH_TERMS]; /* constant + kinetic (m T)^(3/2) / n */
  const ShFreeCurve *free;
  double nudge, nudge_below; /* the law is multiplied by e^nudge below this local T/T_F */
} ShTrialLaw;

/* `params` name a linear model and have the lab keys. Release the case whatever the status. */
ShStatus sh_case_create(const ShParams *params, ShTables *tables, const ShReporter *reporter,
                        ShCase *cloud, ShError *error);
void sh_case_release(ShCase *cloud);

/* A law's value at a local T/T_F that is not below the centre's. */
double sh_case_law_at(const ShCase *cloud, const ShTrialLaw *law, double t_over_tf);

/* Kinetic theory, likewise. */
double sh_case_kinetic_at(const ShCase *cloud, double t_over_tf);

/* Has the model prepared anew if `value`, at the centre, is far from the one that it is prepared
 * for. Returns whether predictions will change. */
bool sh_case_prepare_for(ShCase *cloud, double value);

/* Release the prediction whatever the status. */
ShStatus sh_case_predict(ShCase *cloud, ShTrialLaw law, ShPrediction *prediction, ShError *error);

/* The decay rate or the damping, in 1/s. NaN unless it is positive. */
double sh_case_rate(const ShCase *cloud, const ShPrediction *prediction);

#endif
