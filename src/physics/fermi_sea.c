#include "physics/fermi_sea.h"

#include <gsl/gsl_sf_fermi_dirac.h>
#include <math.h>

static const double classical_beta_mu = -40;

double sh_fermi_sea_degeneracy(double t_over_tf) {
  return 4 / (3 * sqrt(M_PI)) * pow(t_over_tf, -1.5);
}

/* Newton's method on the logarithm of the density. That is concave in mu, so the steps rise to the
 * root from the classical value without passing it. */
double sh_fermi_sea_beta_mu(double degeneracy) {
  if (degeneracy <= exp(classical_beta_mu)) return classical_beta_mu;
  double beta_mu = log(degeneracy);
  for (int i = 0; i < 100; i++) {
    const double density = gsl_sf_fermi_dirac_half(beta_mu);
    const double step = log(degeneracy / density) * density / gsl_sf_fermi_dirac_mhalf(beta_mu);
    beta_mu += step;
    if (fabs(step) < 1e-9 * (1 + fabs(beta_mu))) break;
  }
  return beta_mu;
}

/* The integrand is smooth, even in v, and vanishes away from the Fermi surface, so the midpoint
 * rule converges exponentially. Its spacing resolves the surface, and the polynomials' wiggles. */
void sh_fermi_sea_polynomials(double beta_mu, int l, int count, ShPolynomials *polynomials) {
  const double reach = 36 + 5 * count + 2 * l; /* in energy, from the Fermi surface */
  const double surface = fmax(beta_mu, 0);
  const double slowest = sqrt(2 * fmax(surface - reach, 0));
  const double fastest = sqrt(2 * (surface + reach));
  const double spacing = 0.6 / sqrt(2 * surface + 2 * count + l + 4);
  const int points = (int)ceil((fastest - slowest) / spacing);
  double energies[points];
  double weights[points];
  for (int i = 0; i < points; i++) {
    const double v = slowest + (i + 0.5) * spacing;
    energies[i] = v * v / 2;
    const double tail = exp(-fabs(energies[i] - beta_mu));
    weights[i] = spacing / (2 * M_PI * M_PI) * tail / ((1 + tail) * (1 + tail));
    for (int power = 0; power <= l; power++) weights[i] *= v * v;
  }
  sh_polynomials_orthonormal(count, points, energies, weights, polynomials);
}
