#include "numerics/series.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

ShStatus sh_series_resize(ShSeries *series, int rows, ShError *error) {
  if (rows > series->capacity) {
    const int capacity = rows < INT_MAX / 2 ? 2 * rows : rows;
    double *values =
        realloc(series->values, (size_t)capacity * (size_t)series->width * sizeof *values);
    if (!values) return sh_fail(error, "out of memory for a history of %d rows", rows);
    series->values = values;
    series->capacity = capacity;
  }
  series->rows = rows;
  return SH_OK;
}

ShStatus sh_series_append(ShSeries *series, const double *row, ShError *error) {
  const size_t width = (size_t)series->width, used = (size_t)series->rows * width;
  SH_TRY(sh_series_resize(series, series->rows + 1, error));
  memcpy(series->values + used, row, width * sizeof *row);
  return SH_OK;
}

void sh_series_release(ShSeries *series) {
  free(series->values);
  *series = (ShSeries){.width = series->width};
}

const double *sh_series_row(const ShSeries *series, int row) {
  return series->values + (size_t)row * (size_t)series->width;
}

bool sh_series_ends_at(const ShSeries *series, double time) {
  return series->rows > 0 && sh_series_row(series, series->rows - 1)[0] == time;
}

gsl_spline *sh_series_spline(const ShSeries *series) {
  const size_t rows = (size_t)series->rows;
  double *columns = malloc(2 * rows * sizeof *columns);
  gsl_spline *spline = columns ? gsl_spline_alloc(gsl_interp_cspline, rows) : NULL;
  for (size_t item = 0; spline && item < 2 * rows; item++)
    columns[item] = sh_series_row(series, (int)(item % rows))[item / rows];
  if (spline) (void)gsl_spline_init(spline, columns, columns + rows, rows);
  free(columns);
  return spline;
}
