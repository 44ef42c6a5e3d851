/* What the inference's files share. */
#ifndef SH_INFER_INFER_PARTS_H
#define SH_INFER_INFER_PARTS_H

#include "infer/infer.h"

/* D = scale * (the input's D) + beta + beta_t (m T)^(3/2) / n. */
typedef struct {
  double scale, coefficients[SH_COEFFICIENTS];
} ShTrialLaw;

typedef struct {
  double log_rate; /* NaN if d_z changes sign inside the window */
  double window_ms[2];
} ShPrediction;

/* Neither of these is collective. Their errors name the setting's line. */
ShStatus sh_infer_describe(ShInference *inference, int setting, const ShReporter *reporter,
                           ShError *error);
ShStatus sh_infer_predict(const ShInference *inference, int setting, ShTrialLaw law,
                          ShPrediction *prediction, ShError *error);

/* The reduced rate, roughly, for a first guess: 2 for constant D, and 10 for kinetic theory. */
static inline double sh_infer_rough_rate(double kinetic_share) {
  return 2 + 8 * kinetic_share;
}

/* Scales the input's law until the model has the row's rate. Not collective. */
ShStatus sh_infer_row(const ShInference *inference, const ShMeasurement *row, ShRowResult *result,
                      ShError *error);

/* Collective. Fills `law` and each row's fitted values, from the rows that have a D. */
ShStatus sh_infer_law(ShInference *inference, ShError *error);

#endif
