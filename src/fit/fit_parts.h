/* What the fit's files share. They work in u = (x - first x) / span, with y of order 1. */
#ifndef SH_FIT_FIT_PARTS_H
#define SH_FIT_FIT_PARTS_H

#include "fit/fit.h"
#include <gsl/gsl_matrix.h>

typedef struct {
  double u, y, weight; /* weight = 1 / error */
} ShSample;

typedef struct {
  ShFitModel model;
  size_t count;
  ShSample *sample; /* sorted by u */
} ShSamples;

typedef struct {
  double weight, mean; /* the sum of squared weights, and the best constant */
  double variation;    /* its misfit */
} ShMoments;

ShMoments sh_samples_moments(const ShSamples *samples);

/* The parameters on which the model depends nonlinearly. The others follow from them. */
typedef struct {
  double rate, omega;
  double misfit; /* the sum of squared, weighted residuals */
} ShShape;

/* y = envelope (linear[0] cos(omega u) + linear[2] sin(omega u)) + linear[1]. */
typedef struct {
  ShShape shape;
  double linear[3];
} ShSolution;

static inline int sh_fit_linear_count(ShFitModel model) {
  return (int)model + 1;
}
static inline int sh_fit_shape_count(ShFitModel model) {
  return model == SH_FIT_DAMPED ? 2 : 1;
}

/* The envelope exp(-rate (u - peak)) is 1 at this u and less elsewhere, so it cannot overflow. */
static inline double sh_fit_peak(double rate) {
  return rate < 0 ? 1 : 0;
}

/* The best linear parameters for each shape, by QR. */
typedef struct ShProjector ShProjector;
ShProjector *sh_projector_create(const ShSamples *samples); /* NULL when out of memory */
void sh_projector_destroy(ShProjector *projector);
ShSolution sh_projector_solve(ShProjector *projector, ShShape shape);
/* The nearest minimum. */
ShSolution sh_projector_descend(ShProjector *projector, ShShape start);

enum { SH_FIT_STARTS_MAX = 32 };

typedef struct {
  int count;
  ShShape shape[SH_FIT_STARTS_MAX]; /* the most promising first */
  double omega_max;                 /* of the search */
} ShStarts;

/* False when out of memory. */
bool sh_fit_find_starts(const ShSamples *samples, ShStarts *starts);

typedef struct {
  const ShPoint *points;
  ShSamples samples;
  bool weighted;
  double first, span, centre, scale; /* x = first + span u, y = centre + scale y' */
  double least_error;                /* weight = least_error / error */
  ShSolution best;
  ShShape rival; /* the best fit at another frequency */
  double omega_max;
} ShFitProblem;

/* Completes a fit that has its values. False when out of memory. */
bool sh_fit_assess(const ShFitProblem *problem, const ShReporter *reporter, ShFit *fit);

/* The chance that independent noise leaves as much order in `residual`. `qr` and `tau` factor the
 * Jacobian. NaN when there are too few points to tell, or no memory. */
double sh_fit_pattern_chance(const ShSamples *samples, const gsl_vector *residual,
                             const gsl_matrix *qr, const gsl_vector *tau);

#endif
