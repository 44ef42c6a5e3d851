/* The least-squares problem of beta and beta_T. */
#ifndef SH_INFER_INFER_DESCENT_H
#define SH_INFER_INFER_DESCENT_H

#include "infer/infer_parts.h"

/* The rows of one setting act as one, with the weighted mean of their ln rates. */
typedef struct {
  double weight, mean;
  double model, trial, slope[SH_COEFFICIENTS]; /* the forward model's ln rate, and derivatives */
} Group;

typedef struct {
  ShInference *inference;
  int count;
  Group *groups;
  bool free[SH_COEFFICIENTS];
  double value[SH_COEFFICIENTS];
} Problem;

typedef struct {
  double step[SH_COEFFICIENTS], inverse[SH_COEFFICIENTS][SH_COEFFICIENTS];
} Normal;

/* D at the centre of a setting, if the free coefficients are `value`. */
double sh_law_central(const Problem *problem, int setting, const double *value);

/* The Gauss-Newton step from `value`, and the inverse of its matrix. */
Normal sh_law_solve_normal(const Problem *problem);

/* Collective. Takes the groups' weights and means, and finds the rest. */
ShStatus sh_law_minimise(Problem *problem, bool *converged, ShError *error);

#endif
