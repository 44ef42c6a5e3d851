#include "fit/curve_columns.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

/* With x, y and perhaps an error the roles are plain. Among more columns they would be a guess. */
enum { OBVIOUS_COLUMNS = 3 };
enum { NOTES_MAX = 3 };

static bool is_error(const ShTable *table, int column) {
  const ShHeading *heading = sh_table_heading(table, column);
  return heading->sign == SH_SURELY_ERROR ||
         (!heading->may_be_width && sh_table_error_subject(table, column) >= 0);
}

/* A pivoted table leaves its first column unnamed too, but that one holds x. */
static bool counts_rows(const ShTable *table) {
  const char *last = sh_table_name(table, sh_table_column_count(table) - 1);
  return !isdigit((unsigned char)*last) || strcmp(sh_table_name(table, 1), "0") == 0;
}

/* Per cent in a cell, and dates, are taken only when they are asked for or nothing else is there.
 */
static bool is_candidate(const ShTable *table, const int chosen[SH_CURVE_COLUMNS], int column) {
  for (int role = 0; role < SH_CURVE_COLUMNS; role++)
    if (chosen[role] == column) return false;
  /* A column without a name, among named ones, is a data frame's index. */
  const int last = sh_table_column_count(table) - 1;
  if (column == 0 && last > 1 && *sh_table_name(table, last) &&
      (!*sh_table_name(table, 0) || strcmp(sh_table_name(table, 0), "Unnamed: 0") == 0) &&
      counts_rows(table))
    return false;
  const ShContent *content = sh_table_content(table, column);
  return content->numbers > content->moments && !sh_unit_is_percent(content->unit) &&
         !is_error(table, column);
}

static int count_candidates(const ShTable *table, const int chosen[SH_CURVE_COLUMNS], int *first) {
  const int width = sh_table_column_count(table);
  int count = 0;
  *first = -1;
  for (int i = 1; i <= width && count <= OBVIOUS_COLUMNS; i++) {
    const int column = (chosen[SH_CURVE_X] + i) % width; /* y follows x */
    if (is_candidate(table, chosen, column) && count++ == 0) *first = column;
  }
  return count;
}

/* "t" comes late, because it also finds a temperature T. */
static int usual_x(const ShTable *table, const int chosen[SH_CURVE_COLUMNS]) {
  static const char *const times[] = {"time", "time_ms", "time_s", "t_ms", "t_s", "t"};
  for (int i = 0; i < SH_COUNT(times); i++) {
    const int column = sh_table_find(table, times[i]);
    if (column >= 0 && is_candidate(table, chosen, column) &&
        sh_table_unit(table, column).dimension != SH_TEMPERATURE &&
        (strcmp(sh_table_name(table, column), "T") != 0 || column == 0))
      return column;
  }
  int time = -1, times_found = 0, moment = -1, first;
  for (int i = 0; i < sh_table_column_count(table); i++) {
    const ShContent *content = sh_table_content(table, i);
    if (content->moments > content->numbers && moment < 0) moment = i;
    if (sh_table_is_time(table, i) && is_candidate(table, chosen, i) && times_found++ == 0)
      time = i;
  }
  if (times_found == 1 || (time >= 0 && sh_table_first_difference(table, time, 0) == 0))
    return time;
  if (moment >= 0 && count_candidates(table, chosen, &first) < (chosen[SH_CURVE_Y] < 0 ? 2 : 1))
    return moment;
  return sh_table_has(table, "y") ? sh_table_find(table, "x") : -1;
}

static ShStatus refuse_few_columns(const ShTable *table, ShError *error) {
  const char *path = sh_table_path(table);
  const long line = sh_table_first_line(table);
  for (int column = 0; column < sh_table_column_count(table); column++) {
    const char *text = sh_table_text(table, line, column);
    const bool percent = sh_unit_is_percent(sh_table_content(table, column)->unit);
    const ShContent *content = sh_table_content(table, column);
    if (*text && (percent || content->numbers + content->moments == 0))
      return sh_bad_input(error,
                          "%s:%ld: a fit needs two columns of numbers, and \"%.40s\" in "
                          "column %d is not a %s",
                          path, line, text, column + 1,
                          percent ? "plain number; choose it with --y to fit it in per cent"
                                  : "number");
  }
  return sh_bad_input(error,
                      "%s:%ld: a fit needs two columns of numbers, for x and y, that are "
                      "not errors",
                      path, line);
}

static ShStatus guess_column(const ShTable *table, int role, int chosen[SH_CURVE_COLUMNS],
                             ShError *error) {
  const int usual = role == SH_CURVE_X ? usual_x(table, chosen) : sh_table_find(table, "d_z");
  if (usual >= 0 && usual != chosen[1 - role] && usual != chosen[SH_CURVE_ERROR]) {
    chosen[role] = usual;
    return SH_OK;
  }
  int first, used = count_candidates(table, chosen, &first);
  const bool several = used > 1;
  for (int other = 0; other < SH_CURVE_COLUMNS; other++) used += chosen[other] >= 0;
  if (first < 0) return refuse_few_columns(table, error);
  /* With the time in the middle, nothing says on which side of it y is. */
  bool flanked = false;
  for (int i = 0;
       role == SH_CURVE_Y && several && first > chosen[SH_CURVE_X] && i < chosen[SH_CURVE_X]; i++)
    flanked = flanked || (is_candidate(table, chosen, i) &&
                          !sh_name_is_among(sh_table_heading(table, i)->bare,
                                            "shot|run|index|i|#|cyc|cycle|id|T"));
  if (used > OBVIOUS_COLUMNS || flanked)
    return sh_bad_input(error, "%s has %d columns: choose two with --x and --y, by name or number",
                        sh_table_path(table), sh_table_column_count(table));
  chosen[role] = first;
  return SH_OK;
}

/* A run's own d_z_error is shared by neighbouring rows, and is no weight for them. Errors with gaps
 * would cost rows that the user did not offer. */
static void guess_error(const ShTable *table, const ShReporter *reporter,
                        int chosen[SH_CURVE_COLUMNS]) {
  const int y = chosen[SH_CURVE_Y], named = sh_table_error_column(table, y);
  const bool complete =
      named >= 0 && sh_table_content(table, named)->numbers >= sh_table_content(table, y)->numbers;
  if (complete && named != chosen[SH_CURVE_X] &&
      strcmp(sh_table_name(table, named), "d_z_error") != 0) {
    chosen[SH_CURVE_ERROR] = named;
    return;
  }
  for (int i = 0, noted = 0; i < sh_table_column_count(table); i++) {
    if (i == chosen[SH_CURVE_X] || i == y || (i == named && complete) ||
        !sh_table_has_numbers(table, i))
      continue;
    const ShHeading *heading = sh_table_heading(table, i);
    if (!sh_table_is_plain_error(table, i) &&
        (heading->sign == SH_NO_ERROR ||
         !sh_names_agree(heading->subject, sh_table_heading(table, y)->bare)))
      continue;
    sh_note(reporter, "all points have the same weight; --error %d would use the column \"%.40s\"",
            i + 1, sh_table_name(table, i));
    if (++noted == NOTES_MAX) return;
  }
}

ShStatus sh_curve_choose_columns(const ShTable *table, const char *const names[SH_CURVE_COLUMNS],
                                 const ShReporter *reporter, int chosen[SH_CURVE_COLUMNS],
                                 ShError *error) {
  const char *errors = names[SH_CURVE_ERROR];
  const bool unweighted = errors && strcasecmp(errors, "none") == 0;
  const char *const given[] = {names[SH_CURVE_X], names[SH_CURVE_Y], unweighted ? NULL : errors};
  for (int role = 0; role < SH_CURVE_COLUMNS; role++) chosen[role] = -1;
  SH_TRY(sh_table_locate_all(table, SH_CURVE_COLUMNS, given, reporter, chosen, error));
  for (int role = SH_CURVE_X; role <= SH_CURVE_Y; role++) {
    if (chosen[role] >= 0) continue;
    SH_TRY(guess_column(table, role, chosen, error));
    const char *name = sh_table_name(table, chosen[role]);
    int namesake; /* a guess among columns of one name is as ambiguous as that name */
    if (sh_table_has(table, name)) SH_TRY(sh_table_locate(table, name, &namesake, error));
  }
  const bool in_cells = sh_table_content(table, chosen[SH_CURVE_Y])->with_error > 0;
  for (int role = 0; role < SH_CURVE_COLUMNS; role++)
    if (chosen[role] == chosen[(role + 1) % SH_CURVE_COLUMNS] && !(role == SH_CURVE_Y && in_cells))
      return sh_bad_input(error, "%s: column %d is chosen twice", sh_table_path(table),
                          chosen[role] + 1);
  if (!errors) guess_error(table, reporter, chosen);
  return SH_OK;
}
