/* Least-squares fits of a decay curve, with no starting values to give. See docs/fit.md. */
#ifndef SH_FIT_FIT_H
#define SH_FIT_FIT_H

#include "base/error.h"
#include <stdbool.h>
#include <stddef.h>

/* With s = x - origin, a model is a sum of terms A exp(-rate s) cos(omega s + phase), on a baseline
 * offset + drift s. sh_fit_forms says which of these each model has. */
typedef enum {
  SH_FIT_EXP,
  SH_FIT_EXP_OFFSET,
  SH_FIT_DAMPED,
  SH_FIT_DAMPED_DRIFT,
  SH_FIT_TWO_MODES,
  SH_FIT_EXP_RISE,
  SH_FIT_TWO_EXP,
  SH_FIT_THREE_EXP,
  SH_FIT_MODELS
} ShFitModel;

typedef struct {
  const char *name, *formula;
  int terms;       /* oscillations come fastest first, and exponentials slowest first */
  int baseline;    /* 0 for none, 1 for an offset, 2 for a drift too */
  bool oscillates; /* else omega and the phase are 0 */
  bool rises;      /* the term is A (1 - exp(-rate x)) instead */
} ShFitForm;

extern const ShFitForm sh_fit_forms[SH_FIT_MODELS];

/* Rates and omegas are in the inverse of x's unit. */
enum {
  SH_FIT_RATE,
  SH_FIT_AMPLITUDE,
  SH_FIT_OFFSET,
  SH_FIT_OMEGA,
  SH_FIT_PHASE,
  SH_FIT_DRIFT,
  SH_FIT_RATE_2,
  SH_FIT_AMPLITUDE_2,
  SH_FIT_OMEGA_2,
  SH_FIT_PHASE_2,
  SH_FIT_RATE_3,
  SH_FIT_AMPLITUDE_3,
  SH_FIT_PARAMETERS
};

extern const char *const sh_fit_parameter_names[SH_FIT_PARAMETERS];

bool sh_fit_model_has(ShFitModel model, int parameter);
int sh_fit_parameter_count(ShFitModel model);

typedef struct {
  double x, y;
  double error; /* of y, positive; NaN in every point if unknown */
  long line;    /* in its file, or 0 */
} ShPoint;

/* What cannot be had is NaN, and a parameter that the model lacks is 0. */
typedef struct {
  ShFitModel model;
  int parameters; /* how many the model has */
  double origin;  /* 0, or the first x if 0 is far from the data */
  double value[SH_FIT_PARAMETERS], error[SH_FIT_PARAMETERS];
  double root[SH_FIT_PARAMETERS][SH_FIT_PARAMETERS]; /* the covariance is root root^T */
  size_t degrees_of_freedom;
  double rms_residual, r_squared;
  double chi_squared, chi_squared_p; /* if the points have errors */
  double pattern_p;                  /* the chance that noise leaves residuals so orderly */
  bool describes_data;
} ShFit;

/* Sorts `points` by x. Doubts about the result go to `reporter`. */
ShStatus sh_fit(ShFitModel model, ShPoint *points, size_t count, const ShReporter *reporter,
                ShFit *fit, ShError *error);

double sh_fit_evaluate(const ShFit *fit, double x);

/* The standard error of sh_fit_evaluate. */
double sh_fit_uncertainty(const ShFit *fit, double x);

#endif
