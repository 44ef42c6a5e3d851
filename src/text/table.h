/* The one reader of tables: measurements, histories, equations of state, laws for D.
 * docs/tables.md says what it accepts. Columns are counted from 0, and by users from 1. */
#ifndef SH_TEXT_TABLE_H
#define SH_TEXT_TABLE_H

#include "base/error.h"
#include "text/heading.h"

typedef struct ShTable ShTable;

/* Reads a file of any supported format. text/table_file.h does so for all ranks. */
ShStatus sh_table_read(const char *path, const ShReporter *reporter, ShTable **table,
                       ShError *error);
/* The same for text that text/text.h has decoded. `path` names it in messages. */
ShStatus sh_table_parse(const char *path, const char *text, const ShReporter *reporter,
                        ShTable **table, ShError *error);
void sh_table_destroy(ShTable *table);

const char *sh_table_path(const ShTable *table);
int sh_table_column_count(const ShTable *table);

/* For messages: the line of the names, or else of the first row. */
long sh_table_header_line(const ShTable *table);

/* For messages: the line of the first row. */
long sh_table_first_line(const ShTable *table);

/* The text of a cell, by one of the `lines` of a selection. */
const char *sh_table_text(const ShTable *table, long line, int column);

/* ---- What a column is ---- */

/* Its name as the file spells it, or "" if it has none. */
const char *sh_table_name(const ShTable *table, int column);

/* What its name and the rows of units say. */
const ShHeading *sh_table_heading(const ShTable *table, int column);

/* How many of its cells, in the first rows, are of each kind. */
typedef struct {
  int numbers, moments;
  int with_error, with_unit; /* among the numbers */
  ShUnit unit;               /* the first that a cell has */
} ShContent;
const ShContent *sh_table_content(const ShTable *table, int column);

static inline bool sh_table_has_numbers(const ShTable *table, int column) {
  return sh_table_content(table, column)->numbers > 0;
}

/* The unit of its heading, or else of its cells. */
ShUnit sh_table_unit(const ShTable *table, int column);

/* Whether its name, its unit or its cells make it a time. */
bool sh_table_is_time(const ShTable *table, int column);

/* The column whose error it is by its name, as y is for e_y, y_err and dy. -1 if there is none. */
int sh_table_error_subject(const ShTable *table, int column);

/* Whether it is an error and does not say of what, as "error", "err (ms)" and "sigma" are. */
static inline bool sh_table_is_plain_error(const ShTable *table, int column) {
  const ShHeading *heading = sh_table_heading(table, column);
  return heading->sign != SH_NO_ERROR && !*heading->subject;
}

/* Whether its author put it right after `other`. A file's named arrays have no order. */
bool sh_table_follows(const ShTable *table, int column, int other);

/* Where the errors of `column` certainly are: in the one column that is named for it, or in its own
 * cells, as 40.4(4). -1 if nowhere. Neither a plain "error" nor sigma_x counts. */
int sh_table_error_column(const ShTable *table, int column);

/* ---- Finding columns ---- */

/* The first column with this name, in any letter case. -1 if there is none. */
int sh_table_find(const ShTable *table, const char *name);
static inline bool sh_table_has(const ShTable *table, const char *name) {
  return sh_table_find(table, name) >= 0;
}

/* The column that a user means by a name, or by a position such as "2" or "#2". */
ShStatus sh_table_locate(const ShTable *table, const char *name, int *column, ShError *error);

/* The same for names given together, which tell whether a number is a name or a position. A NULL
 * name leaves its column as it is. */
ShStatus sh_table_locate_all(const ShTable *table, int count, const char *const *names,
                             const ShReporter *reporter, int *columns, ShError *error);

/* The first line on which two columns differ, or 0 if one is a copy of the other. */
long sh_table_first_difference(const ShTable *table, int one, int other);

/* ---- Taking numbers ---- */

typedef struct {
  int column;
  const char *role; /* what it is to the caller, such as "x" or "atoms"; outlives the result */
  /* The unit to convert to, such as "ms", or "" for a pure number. A column that states none is
   * taken to have it, and one whose heading is not wholly understood is refused. NULL keeps the
   * file's unit, and lets the heading hold labels. Powers of ten are always applied. */
  const char *unit;
  unsigned qualifiers; /* those that make sense with that unit. SH_PER_SPIN doubles the values */
  /* The column holds the errors of an earlier entry, number `of`, and comes out as 1 sigma in that
   * entry's unit. It may be that entry's own column, if the cells hold errors. */
  bool is_error;
  int of;
} ShWanted;

/* How a column was read. It does not point into the table. */
typedef struct {
  const char *role;
  int column;
  char name[SH_HEADING_MAX]; /* "column 2" if it has none */
  ShUnit unit;               /* of the values taken */
  char sentence[384];        /* column 2, "error (s)": the error of ..., converted from s to ms */
} ShReading;

/* The rows in which every chosen column has a finite number. There is at least one. */
typedef struct {
  size_t rows;
  int columns;
  double **values;     /* values[column][row], in the file's order */
  long *lines;         /* each row's line in the file, for messages */
  ShReading *readings; /* one for each column */
} ShColumns;

/* Rows left out are counted aloud. After a failure there is nothing to release. */
ShStatus sh_table_measure(const ShTable *table, int count, const ShWanted *wanted,
                          const ShReporter *reporter, ShColumns *columns, ShError *error);
/* The same for pure numbers, in columns given by name or position. */
ShStatus sh_table_select(const ShTable *table, int count, const char *const *names,
                         const ShReporter *reporter, ShColumns *columns, ShError *error);
void sh_columns_release(ShColumns *columns);

#endif
