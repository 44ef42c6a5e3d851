#include "physics/eos_table.h"

#include <stdlib.h>

/* Knots that carry a table over into the virial series. Six units of beta_mu shrink the join's
 * correction by e^-24. */
enum { JOIN_KNOTS = 120 };
static const double join_spacing = 0.05;

/* Four terms of the series hold to a few per cent at a fugacity of 0.6. */
static const double largest_fugacity = 0.6, largest_mismatch = 0.2;

/* The unitary gas's b1 to b4. b2 is 3 sqrt(2) / 8. */
static const double virial[] = {1, 0.375 * M_SQRT2, -0.29095, 0.065};

/* The series for the pressure, or for its first derivative by beta_mu, the density. */
static double virial_series(double beta_mu, bool density) {
  const double fugacity = exp(beta_mu);
  double sum = 0;
  for (int k = SH_COUNT(virial); k >= 1; k--)
    sum = (sum + (density ? k : 1) * virial[k - 1]) * fugacity;
  return sum;
}

static double log_density_of(double t_over_tf) {
  return log(SH_EOS_DEGENERACY) - 1.5 * log(t_over_tf);
}

static ShStatus check_states(ShSamples states, ShEosTable *table, ShError *error) {
  for (size_t row = 1; row < states.count; row++)
    if (states.y[row] >= states.y[row - 1])
      return sh_bad_input(
          error, "mu/T does not fall from T/T_F = %g to %g, which would make the gas unstable",
          states.x[row - 1], states.x[row]);
  const double hottest = states.x[states.count - 1], beta_mu = states.y[states.count - 1];
  if (exp(beta_mu) > largest_fugacity)
    return sh_bad_input(error,
                        "it ends at T/T_F = %g, too cold for the virial series: it must "
                        "reach mu/T = %.2f",
                        hottest, log(largest_fugacity));
  table->coldest = states.x[0];
  table->mismatch = log_density_of(hottest) - log(virial_series(beta_mu, true));
  if (fabs(table->mismatch) > largest_mismatch)
    return sh_bad_input(error,
                        "at its hottest row, T/T_F = %g, it has %.3g times the density of "
                        "the unitary gas's virial series, and cannot be joined to it",
                        hottest, exp(table->mismatch));
  return SH_OK;
}

/* The mismatch fades as the fugacity to the fourth, like the first term that the series lacks. */
static ShStatus join_to_series(ShSamples states, ShEosTable *table, ShError *error) {
  const size_t rows = states.count;
  const size_t count = JOIN_KNOTS + rows;
  double *x = malloc(2 * count * sizeof *x);
  if (!x) return sh_fail(error, "out of memory");
  double *y = x + count;
  for (size_t knot = 0; knot < JOIN_KNOTS; knot++) {
    const double below = (double)(JOIN_KNOTS - knot) * join_spacing;
    x[knot] = states.y[rows - 1] - below;
    y[knot] = log(virial_series(x[knot], true)) + table->mismatch * exp(-4 * below);
  }
  for (size_t row = 0; row < rows; row++) {
    x[count - 1 - row] = states.y[row];
    y[count - 1 - row] = log_density_of(states.x[row]);
  }
  table->log_density = sh_samples_spline((ShSamples){count, x, y});
  free(x);
  return table->log_density ? SH_OK : sh_fail(error, "out of memory");
}

/* Colder than the table, mu/E_F keeps its last value, as it does at T = 0. A table that ends at
 * mu < T is too warm for that, and T_F/T goes on at the classical slope instead. */
static double cold_scale(const gsl_spline *curve) {
  return curve->x[curve->size - 1] > 1 ? curve->x[curve->size - 1] : 1.5;
}

static double cold_growth(const gsl_spline *curve, double beta_mu) {
  return 1 + (beta_mu - curve->x[curve->size - 1]) / cold_scale(curve);
}

double sh_eos_table_density(const ShEosTable *table, double beta_mu) {
  const gsl_spline *curve = table->log_density;
  const size_t last = curve->size - 1;
  if (beta_mu <= curve->x[0]) return virial_series(beta_mu, true);
  if (beta_mu >= curve->x[last]) return exp(curve->y[last]) * pow(cold_growth(curve, beta_mu), 1.5);
  return exp(gsl_spline_eval(curve, beta_mu, NULL));
}

/* dp = n dmu from a knot, by Gauss's three-point rule. */
static double pressure_from_knot(const ShEosTable *table, size_t knot, double beta_mu) {
  const double half = (beta_mu - table->log_density->x[knot]) / 2;
  const double middle = beta_mu - half;
  const double offset = sqrt(0.6) * half;
  const double sides =
      sh_eos_table_density(table, middle - offset) + sh_eos_table_density(table, middle + offset);
  return table->pressure[knot] + half * (5 * sides + 8 * sh_eos_table_density(table, middle)) / 9;
}

double sh_eos_table_pressure(const ShEosTable *table, double beta_mu) {
  const gsl_spline *curve = table->log_density;
  const size_t last = curve->size - 1;
  if (beta_mu <= curve->x[0]) return virial_series(beta_mu, false);
  if (beta_mu >= curve->x[last])
    return table->pressure[last] + 0.4 * cold_scale(curve) * exp(curve->y[last]) *
                                       (pow(cold_growth(curve, beta_mu), 2.5) - 1);
  return pressure_from_knot(table, gsl_interp_bsearch(curve->x, beta_mu, 0, last), beta_mu);
}

/* The pressure is integrated, not read, so that the cloud is in hydrostatic balance exactly. */
static ShStatus integrate_pressure(ShEosTable *table, ShError *error) {
  const gsl_spline *curve = table->log_density;
  table->pressure = malloc(curve->size * sizeof *table->pressure);
  if (!table->pressure) return sh_fail(error, "out of memory");
  table->pressure[0] = virial_series(curve->x[0], false);
  for (size_t knot = 1; knot < curve->size; knot++)
    table->pressure[knot] = pressure_from_knot(table, knot - 1, curve->x[knot]);
  return SH_OK;
}

ShStatus sh_eos_table_create(ShSamples states, ShEosTable *table, ShError *error) {
  SH_TRY(check_states(states, table, error));
  SH_TRY(join_to_series(states, table, error));
  return integrate_pressure(table, error);
}

void sh_eos_table_release(ShEosTable *table) {
  gsl_spline_free(table->log_density);
  free(table->pressure);
}

/* Above the table the ratio tends to 1 with the fugacity, as the virial series has it. */
double sh_susceptibility_ratio(const gsl_spline *ratio, double t_over_tf) {
  const size_t last = ratio->size - 1;
  if (t_over_tf <= ratio->x[0]) return ratio->y[0];
  if (t_over_tf < ratio->x[last]) return gsl_spline_eval(ratio, t_over_tf, NULL);
  return 1 + (ratio->y[last] - 1) * pow(ratio->x[last] / t_over_tf, 1.5);
}
