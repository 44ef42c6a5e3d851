/* Which column holds the errors of the measured one. */
#include "infer/measurements_header.h"

#include "text/cell.h"
#include <math.h>
#include <strings.h>

static bool unit_suits(const ShTable *table, int error_column, int column) {
  const ShUnit unit = sh_table_unit(table, error_column);
  return unit.dimension <= SH_PURE_NUMBER || sh_unit_converts(unit, sh_table_unit(table, column)) ||
         sh_table_unit(table, column).dimension == SH_NO_UNIT;
}

/* The first row's value in column `part`, over that in column `whole`. */
static double share(const ShTable *table, int part, int whole) {
  const long line = sh_table_first_line(table);
  return fabs(sh_cell_read(sh_table_text(table, line, part)).value /
              sh_cell_read(sh_table_text(table, line, whole)).value);
}

/* Whether the numbers allow `stray` to be the error of the column before it. No cloud is described
 * by a value that is half error, and only a frequency is known to better than `finest`. */
static bool could_be_error_of_previous(const ShTable *table, int stray, double finest) {
  const double size = share(table, stray, stray - 1);
  return !(size >= 0.5 ||
           (size < finest && sh_table_unit(table, stray - 1).dimension != SH_FREQUENCY));
}

/* Whether the header is in our own names, among which "error" has always been the rate's. */
static bool has_own_names(const ShTable *table, int column, const ShKey *key, int key_column) {
  return (sh_table_find(table, "decay_ms") == column ||
          sh_table_find(table, "rate_per_s") == column) &&
         (!key || sh_table_find(table, key->name) == key_column ||
          sh_table_find(table, key->path) == key_column);
}

/* An error that names no column and does not follow the measured one may be that of the quantity
 * which it does follow, unless its unit says. `*taken` is whether it is the measured column's. */
static ShStatus judge_stray_error(const ShTable *table, int stray, int column,
                                  const ShReporter *reporter, bool *taken, ShError *error) {
  const bool follows = sh_table_follows(table, stray, stray - 1);
  const ShKey *key = follows ? sh_column_lab_key(table, stray - 1) : NULL;
  const ShUnit unit = sh_table_unit(table, stray);
  const bool rival = (key && key->type == SH_TYPE_REAL) ||
                     (follows && sh_table_unit(table, stray - 1).dimension == SH_FREQUENCY);
  *taken = !rival || (unit.dimension > SH_PURE_NUMBER &&
                      !sh_unit_converts(unit, sh_table_unit(table, stray - 1)));
  if (*taken || !unit_suits(table, stray, column)) return SH_OK;
  const bool trails = stray > column;
  const bool suits =
      strcasecmp(sh_table_name(table, stray), "error") == 0 && !(share(table, stray, column) >= 1);
  const bool doubtful = could_be_error_of_previous(table, stray, trails ? 1e-2 : 1e-3);
  *taken = suits && (!doubtful || (trails && has_own_names(table, column, key, stray - 1)));
  if (*taken && trails && !doubtful) return SH_OK;
  (void)sh_bad_input(error,
                     "%s:%ld: the column \"%.40s\" could be the error of %.40s, which it "
                     "follows, or of %.40s%s; name it %.40s_error or %.40s_error",
                     sh_table_path(table), sh_table_header_line(table), sh_table_name(table, stray),
                     sh_table_name(table, stray - 1), sh_table_name(table, column),
                     *taken ? ", and is taken as the latter" : "",
                     key ? key->name : sh_table_heading(table, stray - 1)->bare,
                     sh_table_heading(table, column)->bare);
  if (*taken) sh_warn(reporter, "%s", error->message);
  return *taken ? SH_OK : SH_BAD_INPUT;
}

static bool is_plain_error(const ShTable *table, int candidate, int column, ShErrorSign sign) {
  const ShHeading *heading = sh_table_heading(table, candidate);
  return heading->sign == sign && !*heading->subject && candidate != column &&
         (!heading->may_be_width || unit_suits(table, candidate, column));
}

static ShStatus find_error_of_sign(const ShTable *table, int column, const char *other_names,
                                   ShErrorSign sign, const ShReporter *reporter, int *found,
                                   ShError *error) {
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
      SH_TRY(judge_stray_error(table, i, column, reporter, &taken, error));
    if (taken) SH_TRY(sh_column_offer(table, i, found, error));
  }
  return SH_OK;
}

ShStatus sh_measured_error_find(const ShTable *table, int column, const char *other_names,
                                const ShReporter *reporter, int *error_column, ShError *error) {
  *error_column = sh_table_content(table, column)->with_error > 0 ? column : -1;
  SH_TRY(find_error_of_sign(table, column, other_names, SH_SURELY_ERROR, reporter, error_column,
                            error));
  if (*error_column >= 0) return SH_OK;
  return find_error_of_sign(table, column, other_names, SH_PERHAPS_ERROR, reporter, error_column,
                            error);
}
