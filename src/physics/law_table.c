#include "physics/law_table.h"

#include <float.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { PER_OCTAVE = 1 << SH_LAW_OCTAVE_BITS };
enum { FRACTION_BITS = DBL_MANT_DIG - 1 - SH_LAW_OCTAVE_BITS };

double sh_law_table_at(double density, double temperature, void *context) {
  const ShLawTable *table = context;
  const double u = table->scale * temperature * sqrt(temperature) / density;
  if (!(u > 1)) return table->nodes[0];
  if (u >= table->last_u) return table->constant + (table->slope > 0 ? table->slope * u : 0);
  uint64_t bits = 0;
  memcpy(&bits, &u, sizeof bits);
  const uint64_t one = (uint64_t)1 << FRACTION_BITS;
  const double *node = table->nodes + (bits / one - (uint64_t)(DBL_MAX_EXP - 1) * PER_OCTAVE);
  return node[0] + (node[1] - node[0]) * ((double)(bits % one) / (double)one);
}

/* `curve` is the logarithm of the value against ln u. */
static double curve_at(const gsl_spline *curve, double u) {
  return exp(gsl_spline_eval(curve, fmin(fmax(log(u), 0), curve->x[curve->size - 1]), NULL));
}

/* beta + beta_T (T/T_F)^(3/2) through the last point and the one at half its T/T_F, with neither
 * term negative. That is exact for the paper's law, and tends to kinetic theory's power. */
static void fit_tail(const gsl_spline *curve, ShLawTable *table) {
  const double last = table->last_u, earlier = fmax(1, last / pow(2, 1.5));
  const double end = curve_at(curve, last);
  const double slope = (end - curve_at(curve, earlier)) / (last - earlier);
  table->slope = slope * last < 1e-12 * end ? 0 : fmin(slope, end / last);
  table->constant = fmax(0, end - table->slope * last);
}

static void sample(const gsl_spline *curve, ShLawTable *table) {
  table->last_u = exp(curve->x[curve->size - 1]);
  fit_tail(curve, table);
  for (int node = 0; node < SH_COUNT(table->nodes); node++) {
    const double u = ldexp(1 + (double)(node % PER_OCTAVE) / PER_OCTAVE, node / PER_OCTAVE);
    table->nodes[node] =
        u < table->last_u ? curve_at(curve, u) : table->constant + table->slope * u;
  }
}

ShStatus sh_law_table_fill(ShSamples points, ShCentre centre, ShLawTable *table, ShError *error) {
  const double first = gsl_stats_min(points.x, 1, points.count);
  ShSamples logs = {points.count, malloc(2 * points.count * sizeof(double))};
  if (!logs.x) return sh_fail(error, "out of memory");
  logs.y = logs.x + points.count;
  for (size_t row = 0; row < points.count; row++) {
    logs.x[row] = 1.5 * log(points.x[row] / first);
    logs.y[row] = log(points.y[row] * centre.hbar_over_m);
  }
  sh_samples_merge(&logs);
  gsl_spline *curve = sh_samples_spline(logs);
  free(logs.x);
  if (!curve) return sh_fail(error, "out of memory");
  table->scale = pow(centre.t_over_tf / (first * centre.temperature), 1.5);
  sample(curve, table);
  gsl_spline_free(curve);
  return SH_OK;
}
