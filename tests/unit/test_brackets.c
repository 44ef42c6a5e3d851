#include "physics/fermi_sea.h"
#include "physics/uniform_gas.h"
#include <criterion/criterion.h>
#include <math.h>

static void expect_close(double value, double expected, double tolerance) {
  cr_expect(fabs(value / expected - 1) < tolerance, "%.8g is not %.8g", value, expected);
}

static double lifetime(ShCollidingGas gas, ShChannel channel, int l, int terms) {
  ShBracket bracket = {.l = l, .terms = terms};
  sh_brackets_compute(gas, channel, 1, &bracket);
  sh_bracket_factor(channel, &bracket);
  return sh_bracket_lifetime(channel, &bracket);
}

/* (m T)^(3/2) / n, times the degeneracy. */
static double thermal_volume(void) {
  return pow(2 * M_PI, 1.5) / 2;
}

/* D: Sommer, Ku, Roati and Zwierlein, Nature 472, 201 (2011). eta: Bruun and Smith, Phys. Rev. A
 * 72, 043605 (2005). kappa: Braby, Chao and Schaefer, Phys. Rev. A 82, 033619 (2010). */
Test(brackets, one_term_gives_the_published_classical_coefficients) {
  const ShCollidingGas gas = {0};
  const double unit = thermal_volume() / sqrt(M_PI);
  expect_close(lifetime(gas, SH_CHANNEL_SPIN, 1, 1), 3.0 / 16 * unit, 1e-5);
  expect_close(lifetime(gas, SH_CHANNEL_DENSITY, 2, 1), 15.0 / 32 * unit, 1e-5);
  expect_close(2.5 * lifetime(gas, SH_CHANNEL_DENSITY, 1, 2), 225.0 / 128 * unit, 1e-5);
}

/* Far from the resonance the atoms are hard spheres, whose corrections to the first term are those
 * of Pekeris and Alterman, Proc. Natl. Acad. Sci. 43, 998 (1957). */
Test(brackets, many_terms_give_the_published_hard_sphere_corrections) {
  const ShCollidingGas gas = {.detuning = 1e8};
  const ShChannel density = SH_CHANNEL_DENSITY;
  expect_close(lifetime(gas, density, 2, 10) / lifetime(gas, density, 2, 1), 1.016034, 1e-5);
  expect_close(lifetime(gas, density, 1, 10) / lifetime(gas, density, 1, 2), 1.025218, 1e-5);
}

/* From a separate solver, in a Cartesian basis. */
Test(brackets, the_unitary_gas_from_hot_to_cold) {
  const double rows[][4] = {{100, 1137.3, 2813.4, 10644},  {3, 6.6491, 15.778, 56.975},
                            {1, 1.9988, 4.1192, 12.387},   {0.5, 1.5650, 2.6556, 5.6636},
                            {0.3, 1.9855, 2.8560, 3.9300}, {0.2, 3.112, 4.016, 3.581},
                            {0.1, 9.637, 11.25, 4.696}};
  for (int i = 0; i < 7; i++) {
    const ShUniformTransport gas = sh_uniform_transport(true, rows[i][0], 0);
    expect_close(gas.diffusion, rows[i][1], 5e-4);
    expect_close(gas.viscosity, rows[i][2], 5e-4);
    expect_close(gas.conductivity, rows[i][3], 5e-4);
  }
}

/* That solver stopped at three terms here, which leaves D 1.1% low. */
Test(brackets, a_gas_away_from_the_resonance) {
  const double t_over_tf = 0.3;
  const double inverse_kfa = -1.6098;
  const ShCollidingGas gas = {sh_fermi_sea_degeneracy(t_over_tf),
                              2 * inverse_kfa * inverse_kfa / t_over_tf};
  const double converged = sh_uniform_transport(true, t_over_tf, inverse_kfa).diffusion;
  const double all_terms = lifetime(gas, SH_CHANNEL_SPIN, 1, 14);
  expect_close(converged * lifetime(gas, SH_CHANNEL_SPIN, 1, 3) / all_terms, 10.145, 5e-4);
}

/* The exact solution of a Fermi liquid's kinetic equation, by Brooker and Sykes, Phys. Rev. Lett.
 * 21, 279 (1968): a transport time, in units of 2 tau / pi^2. */
static double brooker_sykes(double lambda) {
  double sum = 0;
  for (int n = 1; n < 2000; n += 2)
    sum += (2.0 * n + 1) / (n * (n + 1.0) * (n * (n + 1.0) - 2 * lambda));
  return sum;
}

/* For a constant cross section 4 pi a^2, a quasiparticle x T from the Fermi surface collides at the
 * rate (pi^2 + x^2) / (2 tau), with 1 / tau = 4 a^2 T^2 / pi. lambda is -1/3 for spin and 1/5 for
 * shear. Then D = v_F^2 tau_D / 3 and eta = n v_F^2 tau_eta / 5. */
Test(brackets, a_cold_weak_gas_is_landaus_fermi_liquid) {
  const double t_over_tf = 0.004;
  const double inverse_kfa = 300;
  const double tau = pow(inverse_kfa / t_over_tf, 2) * 2 / M_PI; /* 2 v_F^2 tau / pi^2 */
  const ShUniformTransport gas = sh_uniform_transport(true, t_over_tf, inverse_kfa);
  expect_close(gas.diffusion, tau * brooker_sykes(-1.0 / 3) / 3, 5e-3);
  expect_close(gas.viscosity, tau * brooker_sykes(1.0 / 5) / 5, 5e-3);
}

Test(brackets, the_cold_unitary_gas_has_a_fermi_liquids_powers) {
  const ShUniformTransport cold = sh_uniform_transport(true, 0.002, 0);
  const ShUniformTransport colder = sh_uniform_transport(true, 0.001, 0);
  expect_close(colder.diffusion / cold.diffusion, 4, 0.01);
  expect_close(colder.viscosity / cold.viscosity, 4, 0.01);
  expect_close(colder.conductivity / cold.conductivity, 2, 0.01);
}

Test(brackets, every_term_that_is_not_conserved_relaxes) {
  for (int i = 0; i < 8; i++) {
    const ShChannel channel = i % 2 ? SH_CHANNEL_SPIN : SH_CHANNEL_DENSITY;
    ShBracket brackets[9];
    for (int l = 0; l < 9; l++) brackets[l] = (ShBracket){.l = l, .terms = (10 - l) / 2 + 1};
    sh_brackets_compute((ShCollidingGas){pow(i, 2.2), i % 3}, channel, 9, brackets);
    for (int l = 0; l < 9; l++) {
      sh_bracket_factor(channel, &brackets[l]);
      for (int k = sh_brackets_conserved(channel, l); k < brackets[l].terms; k++)
        cr_expect_gt(brackets[l].rates[k][k], 0);
    }
  }
}

Test(brackets, the_curve_follows_the_gas_through_a_cloud) {
  const double centre = 0.2;
  const double inverse_kfa = -0.7;
  const ShUniformCurve curve = sh_uniform_curve(
      (ShCollidingGas){sh_fermi_sea_degeneracy(centre), 2 * inverse_kfa * inverse_kfa / centre});
  for (int i = 0; i < 7; i++) {
    const double t_over_tf = centre * exp(0.2 * i * i);
    const double degeneracy = sh_fermi_sea_degeneracy(t_over_tf);
    const ShUniformTransport gas =
        sh_uniform_transport(true, t_over_tf, inverse_kfa * sqrt(t_over_tf / centre));
    expect_close(sh_uniform_curve_diffusion(&curve, degeneracy), gas.diffusion, 1e-4);
    expect_close(sh_uniform_curve_viscosity(&curve, degeneracy), gas.viscosity, 1e-4);
  }
}

Test(polynomials, the_gauss_rule_integrates_what_the_weight_does) {
  ShPolynomials laguerre; /* of the weight sqrt(e) e^-e */
  sh_fermi_sea_polynomials(-40, 0, 9, &laguerre);
  double x[9];
  double weights[9];
  sh_polynomials_gauss_rule(&laguerre, x, weights);
  for (int power = 0; power < 18; power++) {
    double sum = 0;
    for (int i = 0; i < 9; i++) sum += weights[i] * pow(x[i], power);
    expect_close(sum * pow(laguerre.inverse_b[0], 2), tgamma(power + 1.5) / tgamma(1.5), 1e-9);
  }
}
