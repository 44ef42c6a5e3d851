/* One row at a time. Nothing here is collective.
 *
 * A row's "score" says, in standard deviations, how far a prediction is from it. For a rate that is
 * ln(model / measured) over the relative error, or over 1 if that is unknown. For a curve it is the
 * part of the residuals that a change of the coefficient could remove: their product with the unit
 * vector along which they move, the `direction`. So every row is one number to the fits of a law.
 */
#ifndef SH_INFER_ROW_H
#define SH_INFER_ROW_H

#include "infer/infer.h"

/* omega tau(0). Above this range the gas is collisionless, and below it a decay would last for
 * hours. */
#define SH_LEAST_KNUDSEN 1e-7
#define SH_MOST_KNUDSEN 300

/* A mode's viscosity is sought within these. */
#define SH_LEAST_MODE_KNUDSEN 2e-4
#define SH_MOST_MODE_KNUDSEN 1e3

typedef struct {
  const ShObservation *data;
  ShCase *cloud;
  ShCurveFreedom freedom;
  ShRowResult *result;
  ShRowCurve *curve;
} ShRow;

ShRow sh_inference_row(const ShInference *inference, int index);

/* row.c: scales the input's law until the model explains the row. If `prepares`, the model may be
 * prepared anew for what is found. */
ShStatus sh_row_solve(ShRow row, bool prepares, ShError *error);
ShStatus sh_row_score(ShRow row, const ShPrediction *prediction, double *score, ShError *error);

/* The row's score under `law`, and the model's rate. */
ShStatus sh_row_try(ShRow row, ShTrialLaw law, double *score, double *rate, ShError *error);

/* Fills `sensitive_t_over_tf`. */
ShStatus sh_row_locate_sensitivity(ShRow row, ShError *error);

/* What the searches share. The first takes what the model does at a solution, and the second is a
 * first guess at ln D from a decay rate. */
void sh_row_describe(ShRow row, const ShPrediction *prediction, ShRowSolution *solution);
double sh_row_guess(const ShConditions *at, double rate);

/* The reduced rate, roughly: 2 for a constant D, and 10 for kinetic theory. */
static inline double sh_rough_reduced_rate(double kinetic_share) {
  return 2 + 8 * kinetic_share;
}

/* row_rate.c and row_curve.c */
ShStatus sh_row_solve_rate(ShRow row, bool prepares, ShError *error);
ShStatus sh_row_solve_damping(ShRow row, bool prepares, ShError *error);
ShStatus sh_row_solve_curve(ShRow row, ShError *error);

#endif
