/* A table of numbers that grows by rows. The first item of each row is a time. */
#ifndef SH_NUMERICS_SERIES_H
#define SH_NUMERICS_SERIES_H

#include "base/error.h"
#include <gsl/gsl_spline.h>
#include <stdbool.h>

/* Starts as (ShSeries){.width = ...}. */
typedef struct {
  int width, rows, capacity;
  double *values;
} ShSeries;

/* New rows are not initialised. */
ShStatus sh_series_resize(ShSeries *series, int rows, ShError *error);
ShStatus sh_series_append(ShSeries *series, const double *row, ShError *error);
void sh_series_release(ShSeries *series);

const double *sh_series_row(const ShSeries *series, int row);
bool sh_series_ends_at(const ShSeries *series, double time);

/* A smooth cubic through the second column against the time, from three rows or more. NULL when out
 * of memory. */
gsl_spline *sh_series_spline(const ShSeries *series);

#endif
