/* Nonlinear least squares for any number of unknowns, where each evaluation is costly and a little
 * rough: GSL's Levenberg-Marquardt method, with derivatives by wide forward differences. */
#ifndef SH_NUMERICS_LEAST_SQUARES_H
#define SH_NUMERICS_LEAST_SQUARES_H

#include "base/error.h"
#include <gsl/gsl_matrix.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
  size_t unknowns, residuals; /* at least as many residuals as unknowns */
  /* A residual that is not finite marks `x` as out of reach. */
  ShStatus (*evaluate)(void *context, const double *x, double *residuals, ShError *error);
  /* The change of unknown `k` from which its derivatives are taken. */
  double (*difference)(void *context, const double *x, size_t k);
  void *context;
  /* The fit has converged once a step changes the residuals by less than this, as a vector. */
  double tolerance;
} ShLeastSquares;

typedef struct {
  bool converged;
  gsl_vector *x, *residuals;
  gsl_matrix *jacobian;   /* J, the residuals' derivatives by the unknowns */
  gsl_matrix *covariance; /* (J^T J)^-1 */
} ShLeastSquaresFit;

/* Finds the least sum of squares, from a `start` that is within reach. Release the fit whatever the
 * status. */
ShStatus sh_least_squares(const ShLeastSquares *problem, const double *start,
                          ShLeastSquaresFit *fit, ShError *error);
void sh_least_squares_release(ShLeastSquaresFit *fit);

#endif
