#include "fit/curve.h"

#include "text/table_file.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

static ShStatus convert_window(const ShCurveRequest *request, const ShReading *x, double window[2],
                               ShError *error) {
  for (int end = 0; end < 2; end++) {
    const ShUnit unit = request->window_unit[end];
    window[end] = request->window[end];
    if (unit.dimension == SH_NO_UNIT) continue;
    if (!sh_unit_converts(unit, x->unit))
      return sh_bad_input(error,
                          "%s: --window is in %s, but %s states no such unit; give plain numbers",
                          request->path, unit.name, x->name);
    window[end] = sh_round_conversion(sh_unit_convert(window[end], unit, x->unit));
  }
  return SH_OK;
}

/* A sampled history has an error of 0 at its start, where it is normalised. */
static ShStatus keep_points(const ShCurveRequest *request, const ShColumns *columns,
                            const ShReporter *reporter, ShMeasuredCurve *curve, ShError *error) {
  size_t exact = 0, first_exact = 0;
  double window[2];
  SH_TRY(convert_window(request, &curve->readings[SH_CURVE_X], window, error));
  curve->points = malloc(columns->rows * sizeof *curve->points);
  if (!curve->points) return sh_fail(error, "%s: out of memory", request->path);
  for (size_t row = 0; row < columns->rows; row++) {
    const ShPoint point = {columns->values[SH_CURVE_X][row], columns->values[SH_CURVE_Y][row],
                           columns->columns > 2 ? columns->values[SH_CURVE_ERROR][row] : NAN,
                           columns->lines[row]};
    if (point.x < window[0] || point.x > window[1]) continue;
    if (point.error < 0)
      return sh_bad_input(error, "%s:%ld: the error %g is negative", request->path,
                          columns->lines[row], point.error);
    if (point.error != 0)
      curve->points[curve->count++] = point;
    else if (exact++ == 0)
      first_exact = row;
  }
  if (exact > 0)
    sh_warn(reporter, "%s: left out %zu of %zu rows, whose error is 0; the first is on line %ld",
            request->path, exact, exact + curve->count, columns->lines[first_exact]);
  if (exact + curve->count > 0) return SH_OK;
  return sh_bad_input(error, "%s: none of the %zu rows has %s inside --window %g:%g", request->path,
                      columns->rows, curve->readings[SH_CURVE_X].name, window[0], window[1]);
}

/* A column dy that is ever negative is a difference, and one of zeros is a placeholder. */
static bool can_be_errors(const ShColumns *columns) {
  bool positive = false;
  for (size_t row = 0; row < columns->rows; row++) {
    if (columns->values[SH_CURVE_ERROR][row] < 0) return false;
    positive = positive || columns->values[SH_CURVE_ERROR][row] > 0;
  }
  return positive;
}

static ShStatus take_curve(const ShCurveRequest *request, const ShTable *table,
                           const ShReporter *reporter, ShMeasuredCurve *curve, ShError *error) {
  int chosen[SH_CURVE_COLUMNS];
  SH_TRY(sh_curve_choose_columns(table, request->columns, reporter, chosen, error));
  const ShWanted wanted[] = {{chosen[SH_CURVE_X], "x"},
                             {chosen[SH_CURVE_Y], "y"},
                             {chosen[SH_CURVE_ERROR], "error", .is_error = true, .of = SH_CURVE_Y}};
  ShColumns columns;
  SH_TRY(sh_table_measure(table, chosen[SH_CURVE_ERROR] < 0 ? 2 : 3, wanted, reporter, &columns,
                          error));
  ShColumns used = columns;
  if (used.columns == 3 && !request->columns[SH_CURVE_ERROR] && !can_be_errors(&columns)) {
    sh_note(reporter, "all points have the same weight, since %s is negative somewhere, or all 0",
            columns.readings[SH_CURVE_ERROR].name);
    used.columns = 2;
  }
  curve->reading_count = used.columns;
  memcpy(curve->readings, columns.readings, (size_t)used.columns * sizeof *columns.readings);
  if (!request->columns[SH_CURVE_X] || !request->columns[SH_CURVE_Y])
    sh_note(reporter, "fitting %s against %s; --x and --y choose other columns",
            curve->readings[SH_CURVE_Y].name, curve->readings[SH_CURVE_X].name);
  const ShStatus status = keep_points(request, &used, reporter, curve, error);
  sh_columns_release(&columns);
  return status;
}

ShStatus sh_curve_read(const ShCurveRequest *request, const ShReporter *reporter,
                       ShMeasuredCurve *curve, ShError *error) {
  *curve = (ShMeasuredCurve){0};
  ShTable *table;
  SH_TRY(
      sh_table_open((ShTableRequest){request->path, 2, request->columns}, reporter, &table, error));
  const ShStatus status = take_curve(request, table, reporter, curve, error);
  sh_table_destroy(table);
  return status;
}

double sh_curve_unit_in_seconds(const ShMeasuredCurve *curve) {
  const ShUnit unit = curve->readings[SH_CURVE_X].unit;
  return unit.dimension == SH_TIME ? sh_unit_convert(1, unit, sh_unit_read("s")) : NAN;
}
