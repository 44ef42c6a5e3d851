#include "fit/curve.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* With x, y and perhaps an error the roles are plain. Among more columns they would be a guess. */
enum { OBVIOUS_COLUMNS = 3 };

/* A column without a name, among named ones, is a data frame's index. */
static bool is_candidate(const ShTable *table, const int chosen[SH_CURVE_COLUMNS], int column) {
  for (int role = 0; role < SH_CURVE_COLUMNS; role++)
    if (chosen[role] == column) return false;
  const int last = sh_table_column_count(table) - 1;
  if (column == 0 && last > 1 && !*sh_table_name(table, 0) && *sh_table_name(table, last))
    return false;
  return sh_table_has_numbers(table, column);
}

/* "t" comes last, because it also finds a temperature T. */
static int usual_column(const ShTable *table, int role) {
  static const char *const times[] = {"time", "time_ms", "time_s", "t_ms", "t_s", "t"};
  if (role == SH_CURVE_Y) return sh_table_find(table, "d_z");
  for (int i = 0; i < SH_COUNT(times); i++)
    if (sh_table_has(table, times[i])) return sh_table_find(table, times[i]);
  return -1;
}

static ShStatus refuse_few_columns(const char *path, const ShTable *table, ShError *error) {
  const long line = sh_table_first_line(table);
  for (int column = 0; column < sh_table_column_count(table); column++) {
    const char *text = sh_table_text(table, line, column);
    if (*text && !sh_table_has_numbers(table, column))
      return sh_bad_input(error,
                          "%s:%ld: a fit needs two columns of numbers, and \"%.40s\" in "
                          "column %d is not a number",
                          path, line, text, column + 1);
  }
  return sh_bad_input(error, "%s:%ld: a fit needs two columns of numbers, for x and y", path, line);
}

static ShStatus guess_column(const char *path, const ShTable *table, int role,
                             int chosen[SH_CURVE_COLUMNS], ShError *error) {
  const int usual = usual_column(table, role), width = sh_table_column_count(table);
  if (usual >= 0 && is_candidate(table, chosen, usual)) {
    chosen[role] = usual;
    return SH_OK;
  }
  int first = -1, used = 0;
  for (int other = 0; other < SH_CURVE_COLUMNS; other++) used += chosen[other] >= 0;
  for (int i = 1; i <= width && used <= OBVIOUS_COLUMNS; i++) {
    const int column = (chosen[SH_CURVE_X] + i) % width; /* y follows x */
    if (!is_candidate(table, chosen, column)) continue;
    if (first < 0) first = column;
    used++;
  }
  if (first < 0) return refuse_few_columns(path, table, error);
  if (used > OBVIOUS_COLUMNS)
    return sh_bad_input(error, "%s has %d columns: choose two with --x and --y, by name or number",
                        path, width);
  chosen[role] = first;
  return SH_OK;
}

static ShStatus choose_columns(const ShCurveRequest *request, const ShTable *table,
                               int chosen[SH_CURVE_COLUMNS], ShError *error) {
  for (int role = 0; role < SH_CURVE_COLUMNS; role++)
    if (request->columns[role])
      SH_TRY(sh_table_locate(table, request->columns[role], &chosen[role], error));
  for (int role = SH_CURVE_X; role <= SH_CURVE_Y; role++) {
    if (chosen[role] >= 0) continue;
    SH_TRY(guess_column(request->path, table, role, chosen, error));
    const char *name = sh_table_name(table, chosen[role]);
    int namesake; /* a guess among columns of one name is as ambiguous as that name */
    if (sh_table_has(table, name)) SH_TRY(sh_table_locate(table, name, &namesake, error));
  }
  for (int role = 0; role < SH_CURVE_COLUMNS; role++)
    if (chosen[role] == chosen[(role + 1) % SH_CURVE_COLUMNS])
      return sh_bad_input(error, "%s: column %d is chosen twice", request->path, chosen[role] + 1);
  return SH_OK;
}

/* A sampled history has an error of 0 at its start, where it is normalised. */
static ShStatus keep_points(const ShCurveRequest *request, const ShColumns *columns,
                            const ShReporter *reporter, ShMeasuredCurve *curve, ShError *error) {
  size_t exact = 0, first_exact = 0;
  curve->points = malloc(columns->rows * sizeof *curve->points);
  if (!curve->points) return sh_fail(error, "%s: out of memory", request->path);
  for (size_t row = 0; row < columns->rows; row++) {
    const ShPoint point = {columns->values[SH_CURVE_X][row], columns->values[SH_CURVE_Y][row],
                           columns->columns > 2 ? columns->values[SH_CURVE_ERROR][row] : NAN};
    if (point.x < request->window[0] || point.x > request->window[1]) continue;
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
                      columns->rows, curve->names[SH_CURVE_X], request->window[0],
                      request->window[1]);
}

static ShStatus take_curve(const ShCurveRequest *request, const ShTable *table,
                           const ShReporter *reporter, ShMeasuredCurve *curve, ShError *error) {
  int chosen[SH_CURVE_COLUMNS] = {-1, -1, -1};
  SH_TRY(choose_columns(request, table, chosen, error));
  const int count = chosen[SH_CURVE_ERROR] < 0 ? 2 : SH_CURVE_COLUMNS;
  for (int role = 0; role < count; role++) {
    const char *name = sh_table_name(table, chosen[role]);
    if (*name)
      (void)snprintf(curve->names[role], SH_CURVE_NAME_MAX, "%s", name);
    else
      (void)snprintf(curve->names[role], SH_CURVE_NAME_MAX, "column %d", chosen[role] + 1);
  }
  if (!request->columns[SH_CURVE_X] || !request->columns[SH_CURVE_Y])
    sh_note(reporter, "fitting %s against %s; --x and --y choose other columns",
            curve->names[SH_CURVE_Y], curve->names[SH_CURVE_X]);
  const int unused = sh_table_find(table, "error");
  if (count == 2 && unused >= 0 && is_candidate(table, chosen, unused))
    sh_note(reporter, "all points have the same weight; --error %d would use the column \"%.40s\"",
            unused + 1, sh_table_name(table, unused));
  ShColumns columns;
  SH_TRY(sh_table_take(table, count, chosen, reporter, &columns, error));
  const ShStatus status = keep_points(request, &columns, reporter, curve, error);
  sh_columns_release(&columns);
  return status;
}

ShStatus sh_curve_read(const ShCurveRequest *request, const ShReporter *reporter,
                       ShMeasuredCurve *curve, ShError *error) {
  *curve = (ShMeasuredCurve){0};
  ShTable *table;
  SH_TRY(sh_table_read(request->path, reporter, &table, error));
  const ShStatus status = take_curve(request, table, reporter, curve, error);
  sh_table_destroy(table);
  return status;
}
