/* Least-squares fits of a decay curve, with no starting values to give. See docs/inference.md. */
#ifndef SH_FIT_FIT_H
#define SH_FIT_FIT_H

#include "base/error.h"
#include <stdbool.h>
#include <stddef.h>

/* With s = x - origin: A exp(-rate s), the same + offset, and
 * A exp(-rate s) cos(omega s + phase) + offset. */
typedef enum { SH_FIT_EXP, SH_FIT_EXP_OFFSET, SH_FIT_DAMPED, SH_FIT_MODELS } ShFitModel;

enum {
  SH_FIT_RATE,
  SH_FIT_AMPLITUDE,
  SH_FIT_OFFSET,
  SH_FIT_OMEGA,
  SH_FIT_PHASE,
  SH_FIT_PARAMETERS
};

extern const char *const sh_fit_model_names[SH_FIT_MODELS];
extern const char *const sh_fit_parameter_names[SH_FIT_PARAMETERS];

typedef struct {
  double x, y;
  double error; /* of y, positive; NaN in every point if unknown */
  long line;    /* in its file, or 0 */
} ShPoint;

/* What cannot be had is NaN. */
typedef struct {
  ShFitModel model;
  int parameters; /* the model has the first so many */
  double origin;  /* 0, or the first x if 0 is far from the data */
  double value[SH_FIT_PARAMETERS], error[SH_FIT_PARAMETERS];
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

#endif
