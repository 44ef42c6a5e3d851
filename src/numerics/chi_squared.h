#ifndef SH_NUMERICS_CHI_SQUARED_H
#define SH_NUMERICS_CHI_SQUARED_H

#include <gsl/gsl_cdf.h>
#include <math.h>

/* The chance of a chi^2 at least this large. GSL's series stops converging for very many degrees of
 * freedom, where Wilson and Hilferty's cube root is as good as exact. */
static inline double sh_chi_squared_chance(double chi_squared, double freedom) {
  if (freedom < 1000 && chi_squared < 1e6) return gsl_cdf_chisq_Q(chi_squared, freedom);
  const double variance = 2 / (9 * freedom);
  return gsl_cdf_ugaussian_Q((cbrt(chi_squared / freedom) - 1 + variance) / sqrt(variance));
}

#endif
