#include "physics/diffusion_table.h"

#include "text/table.h"
#include <float.h>
#include <gsl/gsl_interp.h>
#include <gsl/gsl_sort.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

enum { T_OVER_TF, DIFFUSION };
enum { PER_OCTAVE = 1 << SH_DIFFUSION_OCTAVE_BITS };
enum { FRACTION_BITS = DBL_MANT_DIG - 1 - SH_DIFFUSION_OCTAVE_BITS };

/* The corona carries spin current down to about this share of the central density. */
static const double corona_density = 1e-4;

/* ln D against ln u, rising. */
typedef struct {
  size_t count;
  double *x, *y;
  gsl_interp *interpolant;
} Curve;

double sh_diffusion_table_law(double density, double temperature, void *context) {
  const ShDiffusionTable *table = context;
  const double u = table->scale * temperature * sqrt(temperature) / density;
  if (!(u > 1)) return table->nodes[0];
  if (u >= table->last_u) return table->constant + (table->slope > 0 ? table->slope * u : 0);
  uint64_t bits = 0;
  memcpy(&bits, &u, sizeof bits);
  const uint64_t one = (uint64_t)1 << FRACTION_BITS;
  const double *node = table->nodes + (bits / one - (uint64_t)(DBL_MAX_EXP - 1) * PER_OCTAVE);
  return node[0] + (node[1] - node[0]) * ((double)(bits % one) / (double)one);
}

static const char *first_present(const ShTable *file, const char *const names[3]) {
  for (int index = 0; index < 3; index++)
    if (sh_table_has(file, names[index])) return names[index];
  return NULL;
}

/* By name, as `infer` reports them, or else the only two there are. */
static ShStatus select_columns(const ShTable *file, const char *path, const ShReporter *reporter,
                               ShColumns *columns, ShError *error) {
  const char *names[] = {first_present(file, (const char *[]){"t_over_tf", "T/T_F", "T/TF"}),
                         first_present(file, (const char *[]){"diffusion", "D", "Dm/hbar"})};
  if (sh_table_column_count(file) == 2) {
    const bool swapped = (names[T_OVER_TF] && sh_table_find(file, names[T_OVER_TF]) == 1) ||
                         (names[DIFFUSION] && sh_table_find(file, names[DIFFUSION]) == 0);
    names[T_OVER_TF] = swapped ? "2" : "1";
    names[DIFFUSION] = swapped ? "1" : "2";
  }
  if (!names[T_OVER_TF] || !names[DIFFUSION])
    return sh_bad_input(error,
                        "%s: gas.diffusion_table needs columns named t_over_tf and diffusion, or "
                        "exactly two columns",
                        path);
  return sh_table_select(file, 2, names, reporter, columns, error);
}

static ShStatus check_rows(const ShColumns *columns, const char *path, ShError *error) {
  for (size_t row = 0; row < columns->rows; row++) {
    const double t_over_tf = columns->values[T_OVER_TF][row];
    const double diffusion = columns->values[DIFFUSION][row];
    if (t_over_tf < 1e-4 || t_over_tf > 1e8)
      return sh_bad_input(error, "%s:%ld: T/T_F = %g must be from 1e-4 to 1e8", path,
                          columns->lines[row], t_over_tf);
    if (diffusion < 1e-100 || diffusion > 1e100)
      return sh_bad_input(error, "%s:%ld: D = %g must be positive and of a physical size", path,
                          columns->lines[row], diffusion);
  }
  return SH_OK;
}

/* Takes logarithms in place, and averages the rows that share a T/T_F. */
static Curve to_curve(ShColumns *columns) {
  Curve curve = {.x = columns->values[T_OVER_TF], .y = columns->values[DIFFUSION]};
  const double first = curve.x[0];
  for (size_t row = 0, merged = 0; row < columns->rows; row++) {
    const double x = 1.5 * log(curve.x[row] / first), y = log(curve.y[row]);
    if (curve.count > 0 && x == curve.x[curve.count - 1]) {
      curve.y[curve.count - 1] += (y - curve.y[curve.count - 1]) / (double)++merged;
      continue;
    }
    curve.x[curve.count] = x;
    curve.y[curve.count++] = y;
    merged = 1;
  }
  return curve;
}

static double curve_at(const Curve *curve, double u) {
  const double x = fmin(fmax(log(u), 0), curve->x[curve->count - 1]);
  return exp(gsl_interp_eval(curve->interpolant, curve->x, curve->y, x, NULL));
}

/* beta + beta_T (T/T_F)^(3/2) through the last point and the one at half its T/T_F, with neither
 * term negative. That is exact for the paper's law, and tends to kinetic theory's power. */
static void fit_tail(const Curve *curve, ShDiffusionTable *table) {
  const double last = table->last_u, earlier = fmax(1, last / pow(2, 1.5));
  const double end = curve_at(curve, last);
  const double slope = (end - curve_at(curve, earlier)) / (last - earlier);
  table->slope = slope * last < 1e-12 * end ? 0 : fmin(slope, end / last);
  table->constant = fmax(0, end - table->slope * last);
}

/* Steffen's interpolant is smooth, and never overshoots noisy data. */
static ShStatus sample(Curve *curve, ShDiffusionTable *table, ShError *error) {
  curve->interpolant =
      gsl_interp_alloc(curve->count > 2 ? gsl_interp_steffen : gsl_interp_linear, curve->count);
  if (!curve->interpolant) return sh_fail(error, "out of memory");
  (void)gsl_interp_init(curve->interpolant, curve->x, curve->y, curve->count);
  table->last_u = exp(curve->x[curve->count - 1]);
  fit_tail(curve, table);
  for (int node = 0; node < SH_COUNT(table->nodes); node++) {
    const double u = ldexp(1 + (double)(node % PER_OCTAVE) / PER_OCTAVE, node / PER_OCTAVE);
    table->nodes[node] =
        u < table->last_u ? curve_at(curve, u) : table->constant + table->slope * u;
  }
  gsl_interp_free(curve->interpolant);
  return SH_OK;
}

static void warn_of_ends(const char *path, double first, double last, ShCentre centre,
                         const ShDiffusionTable *table, const ShReporter *reporter) {
  if (centre.t_over_tf < first * (1 - 1e-9))
    sh_warn(reporter,
            "%s starts at T/T_F = %.4g, but the centre is at %.4g: D is extrapolated as a constant",
            path, first, centre.t_over_tf);
  const double density = pow(centre.t_over_tf / last, 1.5);
  if (density > corona_density)
    sh_warn(reporter,
            "%s ends at T/T_F = %.4g: wherever the density is below %.2g of the centre's, D m/hbar "
            "is extrapolated as %.4g + %.4g (T/T_F)^(3/2)",
            path, last, fmin(density, 1), table->constant / centre.hbar_over_m,
            table->slope / (centre.hbar_over_m * pow(first, 1.5)));
}

static ShStatus build(ShColumns *columns, const char *path, ShCentre centre,
                      const ShReporter *reporter, ShDiffusionTable *table, ShError *error) {
  SH_TRY(check_rows(columns, path, error));
  gsl_sort2(columns->values[T_OVER_TF], 1, columns->values[DIFFUSION], 1, columns->rows);
  const double first = columns->values[T_OVER_TF][0];
  const double last = columns->values[T_OVER_TF][columns->rows - 1];
  for (size_t row = 0; row < columns->rows; row++)
    columns->values[DIFFUSION][row] *= centre.hbar_over_m;
  Curve curve = to_curve(columns);
  if (curve.count < 2)
    return sh_bad_input(error, "%s needs D at two or more values of T/T_F", path);
  if (curve.count < columns->rows)
    sh_note(reporter, "%s: %zu rows repeat a T/T_F, and were averaged", path,
            columns->rows - curve.count);
  table->scale = pow(centre.t_over_tf / (first * centre.temperature), 1.5);
  SH_TRY(sample(&curve, table, error));
  warn_of_ends(path, first, last, centre, table, reporter);
  return SH_OK;
}

ShStatus sh_diffusion_table_read(const char *path, ShCentre centre, const ShReporter *reporter,
                                 ShDiffusionTable *table, ShError *error) {
  ShTable *file = NULL;
  ShColumns columns = {0};
  SH_TRY(sh_table_read(path, reporter, &file, error));
  ShStatus status = select_columns(file, path, reporter, &columns, error);
  sh_table_destroy(file);
  if (status == SH_OK) status = build(&columns, path, centre, reporter, table, error);
  sh_columns_release(&columns);
  return status;
}
