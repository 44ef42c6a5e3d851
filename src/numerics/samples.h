/* A function that is known at some points, and interpolation between them. */
#ifndef SH_NUMERICS_SAMPLES_H
#define SH_NUMERICS_SAMPLES_H

#include <gsl/gsl_spline.h>

typedef struct {
  size_t count;
  double *x, *y;
} ShSamples;

/* Sorts the points by x, and replaces those that share an x by their mean. */
void sh_samples_merge(ShSamples *samples);

/* Steffen's cubic through points whose x rises, or a straight line through two. It is monotone
 * between the points, so it neither overshoots noisy data nor invents a crossing. NULL when out of
 * memory. */
gsl_spline *sh_samples_spline(ShSamples samples);

/* The limit of a result whose error falls as the square of the spacing, from two grids whose
 * spacings differ by `ratio`. */
static inline double sh_extrapolate(double fine, double coarse, double ratio) {
  return fine + (fine - coarse) / (ratio * ratio - 1);
}

#endif
