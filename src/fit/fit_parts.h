/* What the fit's files share. They work in u = (x - first x) / span, with y of order 1. */
#ifndef SH_FIT_FIT_PARTS_H
#define SH_FIT_FIT_PARTS_H

#include "fit/fit.h"
#include <gsl/gsl_matrix.h>

enum { SH_FIT_TERMS_MAX = 3, SH_FIT_LINEAR_MAX = 5, SH_FIT_SHAPE_MAX = 4 };

/* Where each term's parameters are in ShFit.value. */
typedef struct {
  int rate, amplitude, omega, phase;
} ShTermParameters;
extern const ShTermParameters sh_fit_terms[SH_FIT_TERMS_MAX];

/* Returns the model at x, and gives its derivative by each parameter that it has. */
double sh_fit_gradient(const ShFit *fit, double x, double slope[SH_FIT_PARAMETERS]);

/* sh_fit, whose warning of a poor fit ends in `remedy` if that is not NULL. */
ShStatus sh_fit_with_remedy(ShFitModel model, ShPoint *points, size_t count, const char *remedy,
                            const ShReporter *reporter, ShFit *fit, ShError *error);

/* By x, in an order that does not depend on the one they came in. */
void sh_points_sort(ShPoint *points, size_t count);

/* How many periods across the sorted points an oscillation is sought up to. */
double sh_points_most_periods(const ShPoint *points, size_t count);

typedef struct {
  double u, y, weight; /* weight = 1 / error */
} ShFitSample;

typedef struct {
  ShFitModel model;
  size_t count;
  ShFitSample *sample; /* sorted by u */
  double zero;         /* the u of x = 0 */
} ShFitSamples;

typedef struct {
  double weight, mean; /* the sum of squared weights, and the best constant */
  double variation;    /* its misfit */
} ShMoments;

ShMoments sh_samples_moments(const ShFitSamples *samples);

/* The parameters on which the model depends nonlinearly. The others follow from them. */
typedef struct {
  double rate[SH_FIT_TERMS_MAX], omega[SH_FIT_TERMS_MAX];
  double misfit; /* the sum of squared, weighted residuals */
} ShShape;

/* y = the sum of envelope (cosine cos(omega u) + sine sin(omega u)), + line[0] + line[1] u. */
typedef struct {
  ShShape shape;
  double cosine[SH_FIT_TERMS_MAX], sine[SH_FIT_TERMS_MAX], line[2];
} ShFitSolution;

static inline int sh_fit_shape_count(ShFitModel model) {
  return sh_fit_forms[model].terms * (sh_fit_forms[model].oscillates ? 2 : 1);
}
static inline int sh_fit_linear_count(ShFitModel model) {
  return sh_fit_shape_count(model) + sh_fit_forms[model].baseline;
}

/* The envelope exp(-rate (u - peak)) is 1 at this u and less elsewhere, so it cannot overflow. */
static inline double sh_fit_peak(double rate) {
  return rate < 0 ? 1 : 0;
}

/* The best linear parameters for each shape, by QR. */
typedef struct ShProjector ShProjector;
ShProjector *sh_projector_create(const ShFitSamples *samples); /* NULL when out of memory */
void sh_projector_destroy(ShProjector *projector);
ShFitSolution sh_projector_solve(ShProjector *projector, ShShape shape);
/* The nearest minimum, to about `precision` standard errors, with its terms in order. */
ShFitSolution sh_projector_descend(ShProjector *projector, ShShape start, double precision);
/* What the last solution leaves of sample `index`, unweighted. */
double sh_projector_residual(const ShProjector *projector, size_t index);

enum { SH_FIT_STARTS_MAX = 32 };

typedef struct {
  int count;
  ShShape shape[SH_FIT_STARTS_MAX]; /* the most promising first */
  double omega_max;                 /* of the search */
} ShStarts;

/* False when out of memory. */
bool sh_fit_find_starts(const ShFitSamples *samples, ShStarts *starts);

typedef struct {
  const ShPoint *points;
  ShFitSamples samples;
  bool weighted;
  double first, span, centre, scale; /* x = first + span u, y = centre + scale y' */
  double least_error;                /* weight = least_error / error */
  ShFitSolution best;
  ShShape rival; /* the best fit at another frequency */
  double omega_max;
  const char *remedy; /* for a poor fit, or NULL */
} ShFitProblem;

/* Completes a fit that has its values. False when out of memory. */
bool sh_fit_assess(const ShFitProblem *problem, const ShReporter *reporter, ShFit *fit);

/* The chance that independent noise leaves as much order in `residual`. `qr` and `tau` factor the
 * Jacobian. NaN when there are too few points to tell, or no memory. */
double sh_fit_pattern_chance(const ShFitSamples *samples, const gsl_vector *residual,
                             const gsl_matrix *qr, const gsl_vector *tau);

#endif
