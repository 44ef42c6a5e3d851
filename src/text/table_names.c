/* Finding a column by its name. */
#include "text/table_parts.h"
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

/* From the best match to none: "T" and "t" may both be there, and must stay apart. */
typedef enum { EXACT, ANY_CASE, ANY_SPACING, WITHOUT_UNIT, NO_MATCH } Match;

/* The hyphen in BZ-1 is a sign, and the one in decay-ms is spacing. */
static const char *skip_spacing(const char *at) {
  while (*at && (strchr(" _()[]'\n\t", *at) || (*at == '-' && isalpha((unsigned char)at[1])))) at++;
  return at;
}

static Match match_name(const char *name, const char *wanted) {
  if (!*name || !*skip_spacing(wanted)) return NO_MATCH;
  if (strcmp(name, wanted) == 0) return EXACT;
  if (strcasecmp(name, wanted) == 0) return ANY_CASE;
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
  const ShRow *row = &table->rows.row[table->layout.header[header]];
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
  return (Found){-1, 0, NO_MATCH};
}

int sh_table_find(const ShTable *table, const char *name) {
  return best_match(table, name).column;
}

static const ShRow *first_difference(const ShTable *table, int one, int other) {
  const ShRows *rows = &table->rows;
  for (const ShRow *row = rows->row + table->layout.first; row < rows->row + rows->count; row++)
    if (!row->comment && strcmp(sh_rows_cell(rows, row, one), sh_rows_cell(rows, row, other)) != 0)
      return row;
  return NULL;
}

/* A repeated name is harmless if the columns are copies. */
static ShStatus check_repeats(const ShTable *table, const char *name, Found found, ShError *error) {
  for (int twin = found.column;;) {
    twin = next_match(table, found.header, name, found.match, twin + 1);
    if (twin < 0) return SH_OK;
    const ShRow *row = first_difference(table, found.column, twin);
    if (row)
      return sh_bad_input(error,
                          "%s:%d: columns %d and %d are both named \"%s\" and differ on line %d; "
                          "rename one, or choose it by its number",
                          table->path, table->rows.row[table->layout.header[found.header]].line,
                          found.column + 1, twin + 1, name, row->line);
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

ShStatus sh_table_locate(const ShTable *table, const char *name, int *column, ShError *error) {
  char *end;
  const long position = strtol(name, &end, 10);
  if (!*end && position >= 1 && position <= table->layout.width) {
    *column = (int)position - 1;
    return SH_OK;
  }
  const Found found = best_match(table, name);
  *column = found.column;
  if (found.column < 0) return refuse_name(table, name, error);
  return check_repeats(table, name, found, error);
}
