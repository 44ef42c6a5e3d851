/* Finding a column by its name, and the column of its errors. */
#include "text/table_parts.h"
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

/* From the best match to none: "T" and "t" may both be there, and must stay apart. */
typedef enum { EXACT, ANY_CASE, ANY_SPACING, WITHOUT_UNIT, END_OF_PATH, NO_MATCH } Match;

/* The hyphen in BZ-1 is a sign, and the one in decay-ms is spacing. */
static const char *skip_spacing(const char *at) {
  while (*at && (strchr(" _()[]'\n\t", *at) || (*at == '-' && isalpha((unsigned char)at[1])))) at++;
  return at;
}

/* An array in a group or a structure, such as /scan/time, is also known by its own name. */
static bool ends_path(const char *name, const char *wanted) {
  if (*name != '/' && *wanted != '/') return false;
  wanted += *wanted == '/';
  const size_t length = strlen(wanted);
  const char *end = strstr(name, " (") ? strstr(name, " (") : name + strlen(name); /* of the path */
  if ((size_t)(end - name) < length) return false;
  if ((size_t)(end - name) > length && *(end - length - 1) != '/') return false;
  for (name = end - length; name < end; name++, wanted++)
    if (*name != *wanted && (*name != '/' || *wanted != '.')) return false;
  return true;
}

static Match match_name(const char *name, const char *wanted) {
  if (!*name || !*skip_spacing(wanted)) return NO_MATCH;
  if (strcmp(name, wanted) == 0) return EXACT;
  if (strcasecmp(name, wanted) == 0) return ANY_CASE;
  if (ends_path(name, wanted)) return END_OF_PATH;
  for (wanted = skip_spacing(wanted); *wanted; wanted = skip_spacing(wanted + 1)) {
    name = skip_spacing(name);
    if (tolower((unsigned char)*name++) != tolower((unsigned char)*wanted)) return NO_MATCH;
  }
  if (!*skip_spacing(name)) return ANY_SPACING;
  name += strspn(name, " ");
  return *name == '(' || *name == '[' ? WITHOUT_UNIT : NO_MATCH;
}

/* The first column from `from` on that matches this well in this header row, or -1. */
static int next_match(const ShTable *table, int header, const char *wanted, Match match, int from) {
  const ShTableRow *row = &table->rows.row[table->layout.header[header]];
  const char *name = table->rows.pool + row->start;
  for (int i = 0; i < row->filled && i < table->layout.width; i++, name = sh_cell_next(name))
    if (i >= from && match_name(name, wanted) == match) return i;
  return -1;
}

typedef struct {
  int column, header;
  Match match;
} Found;

static Found best_match(const ShTable *table, const char *wanted) {
  for (int header = 0; header < table->layout.header_count; header++)
    for (Match match = EXACT; match < NO_MATCH; match++) {
      const int column = next_match(table, header, wanted, match, 0);
      if (column >= 0) return (Found){column, header, match};
    }
  const bool timed = table->time_base.column >= 0 && sh_name_is_among(wanted, "time|t");
  return (Found){timed ? table->time_base.column : -1, 0, NO_MATCH};
}

int sh_table_find(const ShTable *table, const char *name) {
  return best_match(table, name).column;
}

long sh_table_first_difference(const ShTable *table, int one, int other) {
  const ShTableRows *rows = &table->rows;
  for (const ShTableRow *row = rows->row + table->layout.first; row < rows->row + rows->count;
       row++)
    if (!row->comment && strcmp(sh_rows_cell(rows, row, one), sh_rows_cell(rows, row, other)) != 0)
      return row->line;
  return 0;
}

/* A repeated name is harmless if the columns are copies. */
static ShStatus check_repeats(const ShTable *table, const char *name, Found found, ShError *error) {
  if (found.match == NO_MATCH) return SH_OK;
  for (int twin = found.column;;) {
    twin = next_match(table, found.header, name, found.match, twin + 1);
    if (twin < 0) return SH_OK;
    const long line = sh_table_first_difference(table, found.column, twin);
    if (line)
      return sh_bad_input(error,
                          "%s:%d: columns %d and %d are both named \"%s\" and differ on line %ld; "
                          "rename one, or choose it by its number",
                          table->path, table->rows.row[table->layout.header[found.header]].line,
                          found.column + 1, twin + 1, name, line);
  }
}

static ShStatus refuse_name(const ShTable *table, const char *name, ShError *error) {
  const ShLayout *layout = &table->layout;
  if (layout->header_count == 0)
    return sh_bad_input(error, "%s:%d: no column \"%s\": there is no header, so they are 1 to %d",
                        table->path, table->rows.row[layout->first].line, name, layout->width);
  char list[SH_MESSAGE_MAX / 2] = "";
  size_t used = 0;
  for (int i = 0; i < layout->width && used < sizeof list; i++)
    used += (size_t)snprintf(list + used, sizeof list - used, "%s%.40s", i ? ", " : "",
                             sh_table_name(table, i));
  return sh_bad_input(error, "%s:%d: no column \"%s\" among the %d: %s%s", table->path,
                      table->rows.row[layout->header[0]].line, name, layout->width, list,
                      used < sizeof list ? "" : "...");
}

/* The column at the position that "2" or "#2" gives, or -1. */
static int read_position(const ShTable *table, const char *name) {
  char *end;
  const long position = strtol(name + (*name == '#'), &end, 10);
  return !*end && position >= 1 && position <= table->columns ? (int)position - 1 : -1;
}

/* The only column whose bare name this is, as "width" is that of width_um, or -1. */
static int find_bare(const ShTable *table, const char *name) {
  int found = -1, count = 0;
  for (int i = 0; i < table->columns; i++)
    if (sh_names_agree(table->headings[i].bare, name)) found = i, count++;
  return count == 1 ? found : -1;
}

static ShStatus locate(const ShTable *table, const char *name, bool by_position, int *column,
                       ShError *error) {
  const Found found = best_match(table, name);
  *column = read_position(table, name);
  if (*column >= 0 && (by_position || found.column < 0)) return SH_OK;
  *column = found.column >= 0 ? found.column : find_bare(table, name);
  if (*column < 0) return refuse_name(table, name, error);
  return check_repeats(table, name, found, error);
}

ShStatus sh_table_locate(const ShTable *table, const char *name, int *column, ShError *error) {
  return locate(table, name, false, column, error);
}

/* A number that is both a name and a position is a name, unless the user is plainly counting: by
 * starting from 1, or with another number that is no name. */
ShStatus sh_table_locate_all(const ShTable *table, int count, const char *const *names,
                             const ShReporter *reporter, int *columns, ShError *error) {
  bool counting = false;
  for (int i = 0; i < count; i++) {
    const int position = names[i] && *names[i] != '#' ? read_position(table, names[i]) : -1;
    if (position >= 0) counting = counting || !sh_table_has(table, names[i]) || i + position == 0;
  }
  for (int i = 0; i < count; i++) {
    if (!names[i]) continue;
    SH_TRY(locate(table, names[i], counting, &columns[i], error));
    const int position = read_position(table, names[i]), named = sh_table_find(table, names[i]);
    if (position >= 0 && named >= 0 && position != named)
      sh_note(reporter, "%s: %s is taken as %s, so column %d; '#%d' would be column %d",
              table->path, names[i], counting ? "a position" : "a name", columns[i] + 1,
              (counting ? named : position) + 1, (counting ? named : position) + 1);
  }
  return SH_OK;
}

int sh_table_error_subject(const ShTable *table, int column) {
  const ShHeading *heading = &table->headings[column];
  int in_other_case = -1;
  for (int other = 0; other < table->columns && *heading->subject; other++) {
    if (other == column) continue;
    if (sh_names_agree(heading->subject, table->headings[other].bare)) return other;
    if (strcasecmp(heading->subject, table->headings[other].bare) == 0) in_other_case = other;
  }
  return heading->sign == SH_SURELY_ERROR ? in_other_case : -1;
}

static bool is_error_of(const ShTable *table, int column, int other) {
  const char *subject = table->headings[column].subject, *bare = table->headings[other].bare;
  return column != other && *subject &&
         (sh_names_agree(subject, bare) ||
          (strcasecmp(subject, bare) == 0 && sh_table_error_subject(table, column) == other));
}

int sh_table_error_column(const ShTable *table, int column) {
  if (table->contents[column].with_error > 0) return column;
  int found = -1, count = 0;
  for (int other = 0; other < table->columns; other++)
    if (is_error_of(table, other, column) && !table->headings[other].may_be_width &&
        sh_table_has_numbers(table, other))
      found = other, count++;
  return count == 1 ? found : -1;
}
