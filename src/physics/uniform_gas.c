/* A gradient drives one function of velocity, s: v_z for spin, v_x v_y for shear, and
 * v_z (v^2 / 2 - 5p / 2n) for heat. Each is the first term of its bracket that is not conserved.
 * The response is its squared norm, integral W s^2, times its lifetime tau. With hbar = m = k_B T =
 * 1,
 *
 *     D = tau n / (dn / dmu),     eta = tau p,     kappa = tau n b_1^2
 *
 * where b_1 is the spread of the energy under the weight W v^2. */
#include "physics/uniform_gas.h"

#include "physics/fermi_sea.h"
#include <gsl/gsl_sf_fermi_dirac.h>
#include <math.h>

/* A Fermi surface takes more terms than a Maxwellian does. */
static int terms_needed(ShCollidingGas gas) {
  return gas.degeneracy > 10 ? 12 : 8;
}

/* In units of hbar / k_B T, times the degeneracy. */
static double lifetime(ShCollidingGas gas, ShChannel channel, int l) {
  ShBracket bracket = {.l = l, .terms = terms_needed(gas) + sh_brackets_conserved(channel, l)};
  sh_brackets_compute(gas, channel, 1, &bracket);
  sh_bracket_factor(channel, &bracket);
  return sh_bracket_lifetime(channel, &bracket);
}

/* These three are the coefficients times the degeneracy. */
static double diffusion(ShCollidingGas gas) {
  const double beta_mu = sh_fermi_sea_beta_mu(gas.degeneracy);
  return lifetime(gas, SH_CHANNEL_SPIN, 1) * gsl_sf_fermi_dirac_half(beta_mu) /
         gsl_sf_fermi_dirac_mhalf(beta_mu);
}

static double viscosity(ShCollidingGas gas) {
  const double beta_mu = sh_fermi_sea_beta_mu(gas.degeneracy);
  return lifetime(gas, SH_CHANNEL_DENSITY, 2) * gsl_sf_fermi_dirac_3half(beta_mu) /
         gsl_sf_fermi_dirac_half(beta_mu);
}

static double conductivity(ShCollidingGas gas) {
  ShPolynomials polynomials;
  sh_fermi_sea_polynomials(sh_fermi_sea_beta_mu(gas.degeneracy), 1, 2, &polynomials);
  return lifetime(gas, SH_CHANNEL_DENSITY, 1) * polynomials.b[1] * polynomials.b[1];
}

ShUniformTransport sh_uniform_transport(bool fermi, double t_over_tf, double inverse_kfa) {
  const double degeneracy = sh_fermi_sea_degeneracy(t_over_tf);
  const ShCollidingGas gas = {.degeneracy = fermi ? degeneracy : 0,
                              .detuning = 2 * inverse_kfa * inverse_kfa / t_over_tf};
  return (ShUniformTransport){diffusion(gas) / degeneracy, viscosity(gas) / degeneracy,
                              conductivity(gas) / degeneracy};
}

int sh_uniform_curve_points(double degeneracy) {
  if (degeneracy == 0) return 1;
  return (int)fmin(3.5 + 1.8 * log1p(degeneracy), SH_UNIFORM_CURVE_POINTS_MAX);
}

ShUniformCurve sh_uniform_curve(ShCollidingGas densest) {
  ShUniformCurve curve = {.points = sh_uniform_curve_points(densest.degeneracy),
                          .span = log1p(densest.degeneracy)};
  for (int i = 0; i < curve.points; i++) {
    const ShCollidingGas gas = {expm1(curve.span * sh_chebyshev_point(curve.points, i)),
                                densest.detuning};
    curve.diffusion[i] = log(diffusion(gas));
    curve.viscosity[i] = log(viscosity(gas));
  }
  return curve;
}

static double interpolate(const ShUniformCurve *curve, const double *values, double degeneracy) {
  if (curve->span == 0) return exp(values[0]) / degeneracy;
  const double covered = fmin(degeneracy, expm1(curve->span));
  double weights[SH_UNIFORM_CURVE_POINTS_MAX];
  sh_chebyshev_weights(curve->points, log1p(covered) / curve->span, weights);
  double sum = 0;
  for (int i = 0; i < curve->points; i++) sum += weights[i] * values[i];
  return exp(sum) / covered * (degeneracy > covered ? pow(degeneracy / covered, 4.0 / 3) : 1);
}

double sh_uniform_curve_diffusion(const ShUniformCurve *curve, double degeneracy) {
  return interpolate(curve, curve->diffusion, degeneracy);
}

double sh_uniform_curve_viscosity(const ShUniformCurve *curve, double degeneracy) {
  return interpolate(curve, curve->viscosity, degeneracy);
}
