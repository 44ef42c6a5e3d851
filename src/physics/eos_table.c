#include "physics/eos_table.h"

#include "text/table.h"
#include <gsl/gsl_sort.h>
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

/* The first of `names` that the table has, or NULL. */
static const char *find_column(const ShTable *table, int count, const char *const *names) {
  for (int i = 0; i < count; i++)
    if (sh_table_has(table, names[i])) return names[i];
  return NULL;
}

static const char *temperature_column(const ShTable *table) {
  static const char *const names[] = {"T/T_F", "t_over_tf", "T/TF"};
  return find_column(table, SH_COUNT(names), names);
}

/* Two columns, the first of them T/T_F, sorted by it, with the rows of one T/T_F averaged. */
static ShStatus select_curve(const ShTable *table, const char *path, const char *const names[2],
                             bool positive, const ShReporter *reporter, ShColumns *curve,
                             ShError *error) {
  SH_TRY(sh_table_select(table, 2, names, reporter, curve, error));
  double *x = curve->values[0];
  double *y = curve->values[1];
  for (size_t row = 0; row < curve->rows; row++) {
    if (!(x[row] >= 1e-6 && x[row] <= 1e6))
      return sh_bad_input(error, "%s:%ld: T/T_F = %g is not between 1e-6 and 1e6", path,
                          curve->lines[row], x[row]);
    if (!(fabs(y[row]) <= 1e7) || (positive && y[row] < 1e-7))
      return sh_bad_input(error, "%s:%ld: %g in column %s is not a possible value", path,
                          curve->lines[row], y[row], names[1]);
  }
  gsl_sort2(x, 1, y, 1, curve->rows);
  size_t kept = 0;
  for (size_t row = 0, next = 0; row < curve->rows; row = next, kept++) {
    double sum = 0;
    while (next < curve->rows && x[next] == x[row]) sum += y[next++];
    x[kept] = x[row];
    y[kept] = sum / (double)(next - row);
  }
  curve->rows = kept;
  return kept >= 2 ? SH_OK : sh_bad_input(error, "%s needs at least two values of T/T_F", path);
}

/* Steffen's cubic never overshoots noisy data, but it needs three points. */
static ShStatus make_spline(const double *x, const double *y, size_t count, gsl_spline **spline,
                            ShError *error) {
  *spline = gsl_spline_alloc(count > 2 ? gsl_interp_steffen : gsl_interp_linear, count);
  if (!*spline) return sh_fail(error, "out of memory");
  gsl_spline_init(*spline, x, y, count);
  return SH_OK;
}

/* Rows of T/T_F and beta_mu, from cold to hot. */
static ShStatus select_states(const ShTable *table, const char *path, const ShReporter *reporter,
                              ShColumns *states, ShError *error) {
  static const char *const by_temperature[] = {"betamu", "beta_mu", "mu/T", "mu/kT"};
  static const char *const by_fermi_energy[] = {"mu/E_F", "mu_over_ef", "mu/EF"};
  const char *beta_mu = find_column(table, SH_COUNT(by_temperature), by_temperature);
  const char *const names[2] = {
      temperature_column(table),
      beta_mu ? beta_mu : find_column(table, SH_COUNT(by_fermi_energy), by_fermi_energy)};
  if (!names[0] || !names[1])
    return sh_bad_input(error, "gas.eos: %s needs the columns T/T_F, and betamu or mu/E_F", path);
  SH_TRY(select_curve(table, path, names, false, reporter, states, error));
  const double *theta = states->values[0];
  double *mu = states->values[1];
  for (size_t row = 0; row < states->rows; row++) {
    if (!beta_mu) mu[row] /= theta[row];
    if (row > 0 && mu[row] >= mu[row - 1])
      return sh_bad_input(error,
                          "gas.eos: in %s, mu/T does not fall from T/T_F = %g to %g, which would "
                          "make the gas unstable",
                          path, theta[row - 1], theta[row]);
  }
  return SH_OK;
}

static double log_density_of(double t_over_tf) {
  return log(SH_EOS_DEGENERACY) - 1.5 * log(t_over_tf);
}

static ShStatus check_join(const char *path, const ShColumns *states, ShEosTable *table,
                           ShError *error) {
  const double hottest = states->values[0][states->rows - 1];
  const double beta_mu = states->values[1][states->rows - 1];
  if (exp(beta_mu) > largest_fugacity)
    return sh_bad_input(error,
                        "gas.eos: %s ends at T/T_F = %g, too cold for the virial series: it must "
                        "reach mu/T = %.2f",
                        path, hottest, log(largest_fugacity));
  table->coldest = states->values[0][0];
  table->mismatch = log_density_of(hottest) - log(virial_series(beta_mu, true));
  if (fabs(table->mismatch) > largest_mismatch)
    return sh_bad_input(error,
                        "gas.eos: at its hottest row, T/T_F = %g, %s has %.3g times the density of "
                        "the unitary gas's virial series, and cannot be joined to it",
                        hottest, path, exp(table->mismatch));
  return SH_OK;
}

/* The mismatch fades as the fugacity to the fourth, like the first term that the series lacks. */
static ShStatus join_to_series(const ShColumns *states, ShEosTable *table, ShError *error) {
  const size_t rows = states->rows;
  const size_t count = JOIN_KNOTS + rows;
  double *x = malloc(2 * count * sizeof *x);
  if (!x) return sh_fail(error, "out of memory");
  double *y = x + count;
  for (size_t knot = 0; knot < JOIN_KNOTS; knot++) {
    const double below = (double)(JOIN_KNOTS - knot) * join_spacing;
    x[knot] = states->values[1][rows - 1] - below;
    y[knot] = log(virial_series(x[knot], true)) + table->mismatch * exp(-4 * below);
  }
  for (size_t row = 0; row < rows; row++) {
    x[count - 1 - row] = states->values[1][row];
    y[count - 1 - row] = log_density_of(states->values[0][row]);
  }
  const ShStatus status = make_spline(x, y, count, &table->log_density, error);
  free(x);
  return status;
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

ShStatus sh_eos_table_read(const char *path, const ShReporter *reporter, ShEosTable *table,
                           ShError *error) {
  ShTable *file = NULL;
  ShColumns states = {0};
  SH_TRY(sh_table_read(path, reporter, &file, error));
  ShStatus status = select_states(file, path, reporter, &states, error);
  if (status == SH_OK) status = check_join(path, &states, table, error);
  if (status == SH_OK) status = join_to_series(&states, table, error);
  if (status == SH_OK) status = integrate_pressure(table, error);
  sh_columns_release(&states);
  sh_table_destroy(file);
  return status;
}

void sh_eos_table_release(ShEosTable *table) {
  gsl_spline_free(table->log_density);
  free(table->pressure);
}

/* By name, or by position if the file has just two columns. */
static ShStatus susceptibility_columns(const ShTable *table, const char *path, const char *names[2],
                                       ShError *error) {
  static const char *const known[] = {"chi/chi_free", "chi_over_chi_free", "chi/chi0", "chi/chi_0",
                                      "chi"};
  names[0] = temperature_column(table);
  names[1] = find_column(table, SH_COUNT(known), known);
  if (names[0] && names[1]) return SH_OK;
  if (sh_table_column_count(table) != 2 || names[0] || names[1])
    return sh_bad_input(
        error, "gas.susceptibility_table: %s needs the columns T/T_F and chi/chi_free", path);
  names[0] = "1";
  names[1] = "2";
  return SH_OK;
}

ShStatus sh_susceptibility_read(const char *path, const ShReporter *reporter, gsl_spline **ratio,
                                ShError *error) {
  ShTable *file = NULL;
  ShColumns curve = {0};
  const char *names[2];
  SH_TRY(sh_table_read(path, reporter, &file, error));
  ShStatus status = susceptibility_columns(file, path, names, error);
  if (status == SH_OK) status = select_curve(file, path, names, true, reporter, &curve, error);
  if (status == SH_OK)
    status = make_spline(curve.values[0], curve.values[1], curve.rows, ratio, error);
  sh_columns_release(&curve);
  sh_table_destroy(file);
  return status;
}

/* Above the table the ratio tends to 1 with the fugacity, as the virial series has it. */
double sh_susceptibility_ratio(const gsl_spline *ratio, double t_over_tf) {
  const size_t last = ratio->size - 1;
  if (t_over_tf <= ratio->x[0]) return ratio->y[0];
  if (t_over_tf < ratio->x[last]) return gsl_spline_eval(ratio, t_over_tf, NULL);
  return 1 + (ratio->y[last] - 1) * pow(ratio->x[last] / t_over_tf, 1.5);
}
