#include "numerics/samples.h"

#include <gsl/gsl_sort.h>

void sh_samples_merge(ShSamples *samples) {
  double *x = samples->x, *y = samples->y;
  gsl_sort2(x, 1, y, 1, samples->count);
  size_t kept = 0;
  for (size_t row = 0, next = 0; row < samples->count; row = next, kept++) {
    double sum = 0;
    while (next < samples->count && x[next] == x[row]) sum += y[next++];
    x[kept] = x[row];
    y[kept] = sum / (double)(next - row);
  }
  samples->count = kept;
}

gsl_spline *sh_samples_spline(ShSamples samples) {
  gsl_spline *spline =
      gsl_spline_alloc(samples.count > 2 ? gsl_interp_steffen : gsl_interp_linear, samples.count);
  if (spline) (void)gsl_spline_init(spline, samples.x, samples.y, samples.count);
  return spline;
}
