/* The one reader of tables: measurements, histories, equations of state, laws for D.
 * docs/tables.md says what it accepts. */
#ifndef SH_TEXT_TABLE_H
#define SH_TEXT_TABLE_H

#include "base/error.h"
#include <stdbool.h>
#include <stddef.h>

typedef struct ShTable ShTable;

ShStatus sh_table_read(const char *path, const ShReporter *reporter, ShTable **table,
                       ShError *error);
/* The same for text that text/text.h has decoded. `path` names it in messages. */
ShStatus sh_table_parse(const char *path, const char *text, const ShReporter *reporter,
                        ShTable **table, ShError *error);
void sh_table_destroy(ShTable *table);

int sh_table_column_count(const ShTable *table);

/* For messages: the line of the names, or else of the first row. */
long sh_table_header_line(const ShTable *table);

/* For messages: the line of the first row. */
long sh_table_first_line(const ShTable *table);

/* The name of a column, counted from 0, or "" if it has none. */
const char *sh_table_name(const ShTable *table, int column);

/* The first column with this name, in any letter case, counted from 0. -1 if there is none. */
int sh_table_find(const ShTable *table, const char *name);
static inline bool sh_table_has(const ShTable *table, const char *name) {
  return sh_table_find(table, name) >= 0;
}

/* Whether any row has a number in this column, counted from 0. */
bool sh_table_has_numbers(const ShTable *table, int column);

/* The text of a cell, by one of the `lines` of a selection. */
const char *sh_table_text(const ShTable *table, long line, int column);

/* The rows in which every chosen column has a finite number. There is at least one. */
typedef struct {
  size_t rows;
  int columns;
  double **values; /* values[column][row], in the file's order */
  long *lines;     /* each row's line in the file, for messages */
} ShColumns;

/* The column, counted from 0, that a name or a position from "1" means. */
ShStatus sh_table_locate(const ShTable *table, const char *name, int *column, ShError *error);

/* Chooses columns by name, or by position from "1". Rows left out are counted aloud. */
ShStatus sh_table_select(const ShTable *table, int count, const char *const *names,
                         const ShReporter *reporter, ShColumns *columns, ShError *error);
/* The same for columns counted from 0. */
ShStatus sh_table_take(const ShTable *table, int count, const int *chosen,
                       const ShReporter *reporter, ShColumns *columns, ShError *error);
void sh_columns_release(ShColumns *columns);

#endif
