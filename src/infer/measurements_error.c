/* Which column holds the errors of the measured one. */
#include "infer/measurements_header.h"

#include "text/cell.h"
#include <math.h>
#include <string.h>

static bool unit_suits(const ShTable *table, int error_column, int column) {
  const ShUnit unit = sh_table_unit(table, error_column);
  return unit.dimension <= SH_PURE_NUMBER || sh_unit_converts(unit, sh_table_unit(table, column)) ||
         sh_table_unit(table, column).dimension == SH_NO_UNIT;
}

/* Whether the numbers allow `stray` to be the error of the column before it. No cloud is described
 * by a value that is half error, and only a frequency is known to better than 1%. */
static bool could_be_error_of_previous(const ShTable *table, int stray) {
  const long line = sh_table_first_line(table);
  const ShCell error = sh_cell_read(sh_table_text(table, line, stray));
  const ShCell value = sh_cell_read(sh_table_text(table, line, stray - 1));
  const double share = fabs(error.value / value.value);
  return !(share >= 0.5 ||
           (share < 0.01 && sh_table_unit(table, stray - 1).dimension != SH_FREQUENCY));
}

/* An error that names no column and does not follow the measured one may be that of the quantity
 * which it does follow, unless its unit says. `*taken` is whether it is the measured column's. */
static ShStatus judge_stray_error(const ShTable *table, int stray, int column, bool *taken,
                                  ShError *error) {
  const bool follows = sh_table_follows(table, stray, stray - 1);
  const ShKey *key = follows ? sh_column_lab_key(table, stray - 1) : NULL;
  const ShUnit unit = sh_table_unit(table, stray);
  const bool rival = (key && key->type == SH_TYPE_REAL) ||
                     (follows && sh_table_unit(table, stray - 1).dimension == SH_FREQUENCY);
  const bool suits_rival = rival && (unit.dimension <= SH_PURE_NUMBER ||
                                     sh_unit_converts(unit, sh_table_unit(table, stray - 1)));
  const bool trails = stray > column && strcmp(sh_table_name(table, stray), "error") == 0;
  *taken = !suits_rival || (trails && !could_be_error_of_previous(table, stray));
  if (*taken || !unit_suits(table, stray, column)) return SH_OK;
  return sh_bad_input(error,
                      "%s:%ld: the column \"%.40s\" could be the error of %.40s, which it "
                      "follows, or of %.40s; name it %.40s_error or %.40s_error",
                      sh_table_path(table), sh_table_header_line(table),
                      sh_table_name(table, stray), sh_table_name(table, stray - 1),
                      sh_table_name(table, column),
                      key ? key->name : sh_table_heading(table, stray - 1)->bare,
                      sh_table_heading(table, column)->bare);
}

static bool is_plain_error(const ShTable *table, int candidate, int column, ShErrorSign sign) {
  const ShHeading *heading = sh_table_heading(table, candidate);
  return heading->sign == sign && !*heading->subject && candidate != column &&
         (!heading->may_be_width || unit_suits(table, candidate, column));
}

static ShStatus find_error_of_sign(const ShTable *table, int column, const char *other_names,
                                   ShErrorSign sign, int *found, ShError *error) {
  const int width = sh_table_column_count(table);
  for (int i = 0; i < width; i++) {
    const ShHeading *heading = sh_table_heading(table, i);
    const bool named = sh_names_agree(heading->subject, sh_table_heading(table, column)->bare) ||
                       sh_name_is_among(heading->subject, other_names);
    if (i != column && heading->sign == sign &&
        (named || (sh_table_follows(table, i, column) && is_plain_error(table, i, column, sign))))
      SH_TRY(sh_column_offer(table, i, found, error));
  }
  if (*found >= 0) return SH_OK;
  for (int i = 0; i < width; i++) {
    bool taken = false;
    if (is_plain_error(table, i, column, sign))
      SH_TRY(judge_stray_error(table, i, column, &taken, error));
    if (taken) SH_TRY(sh_column_offer(table, i, found, error));
  }
  return SH_OK;
}

ShStatus sh_measured_error_find(const ShTable *table, int column, const char *other_names,
                                int *error_column, ShError *error) {
  *error_column = sh_table_content(table, column)->with_error > 0 ? column : -1;
  SH_TRY(find_error_of_sign(table, column, other_names, SH_SURELY_ERROR, error_column, error));
  if (*error_column >= 0) return SH_OK;
  return find_error_of_sign(table, column, other_names, SH_PERHAPS_ERROR, error_column, error);
}
