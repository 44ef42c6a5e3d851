/* Chosen columns as numbers. */
#include "text/table_select.h"
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static SH_PRINTF(3, 4) void leave_out(Selection *selection, const ShRow *row, const char *cause,
                                      ...) {
  const size_t used = strlen(selection->lines);
  if (selection->left_out < LINES_LISTED)
    (void)snprintf(selection->lines + used, sizeof selection->lines - used, "%s%d",
                   used ? ", " : "", row->line);
  if (selection->left_out++ > 0) return;
  va_list arguments;
  va_start(arguments, cause);
  (void)vsnprintf(selection->cause, sizeof selection->cause, cause, arguments);
  va_end(arguments);
}

/* Between blanks nothing says which cell is missing, and a last line may have been cut anywhere. */
static bool is_incomplete(const ShTable *table, const ShRow *row) {
  const ShRows *rows = &table->rows;
  if (rows->separator == ' ') return row->filled != table->layout.width;
  return rows->unterminated && row == &rows->row[rows->count - 1] &&
         row > &rows->row[table->layout.first] && row->cells < table->layout.width &&
         row[-1].cells >= table->layout.width;
}

/* Files joined end to end repeat their header, which is harmless only if the columns stay put. */
static ShStatus check_repeated_header(const ShTable *table, const Choice *choice, const ShRow *row,
                                      ShError *error) {
  const char *text = sh_rows_cell(&table->rows, row, choice->index);
  const int named = sh_table_find(table, text);
  if (named < 0 || named == sh_table_find(table, sh_table_name(table, choice->index))) return SH_OK;
  return sh_bad_input(error, "%s:%d: a second header moves \"%.40s\" from column %d to column %d",
                      table->path, row->line, text, named + 1, choice->index + 1);
}

/* A gap or a line of words is left out. Digits that are no number, such as 1.2.3 or (5), were meant
 * as data, and leaving those out could bias the result. */
static ShStatus reject_row(Selection *selection, const ShRow *row, const Choice *choice,
                           ShError *error) {
  const ShTable *table = selection->table;
  const char *text = sh_rows_cell(&table->rows, row, choice->index);
  bool words = row->filled == 1 && table->layout.width > 1;
  for (int i = 0; i < selection->count; i++) {
    const char *other = sh_rows_cell(&table->rows, row, selection->choices[i].index);
    words = words || sh_cell_read(other).kind == SH_CELL_WORD;
  }
  words = words || strcmp(text, sh_table_name(table, choice->index)) == 0;
  SH_TRY(check_repeated_header(table, choice, row, error));
  if (!words && sh_cell_read(text).kind == SH_CELL_GARBLED)
    return sh_bad_input(error, "%s:%d: \"%.40s\" in column %s is not a number", table->path,
                        row->line, text, choice->name);
  leave_out(selection, row, "has \"%.40s\" in column %.40s", text, choice->name);
  return SH_OK;
}

static ShStatus take_row(Selection *selection, const ShRow *row, ShColumns *columns,
                         ShError *error) {
  const ShTable *table = selection->table;
  if (is_incomplete(table, row)) {
    leave_out(selection, row, "has %d cells for %d columns", row->filled, table->layout.width);
    return SH_OK;
  }
  for (int i = 0; i < selection->count; i++) {
    const Choice *choice = &selection->choices[i];
    ShCell cell = sh_cell_read(sh_rows_cell(&table->rows, row, choice->index));
    if (cell.kind != SH_CELL_NUMBER) return reject_row(selection, row, choice, error);
    SH_TRY(sh_decimal_settle(selection, choice, row, &cell, error));
    columns->values[i][columns->rows] = cell.value;
  }
  columns->lines[columns->rows++] = row->line;
  return SH_OK;
}

static ShStatus take_rows(Selection *selection, ShColumns *columns, ShError *error) {
  const ShTable *table = selection->table;
  sh_decimal_gather_evidence(selection);
  for (size_t i = table->layout.first; i < table->rows.count; i++)
    if (!table->rows.row[i].comment)
      SH_TRY(take_row(selection, &table->rows.row[i], columns, error));
  if (columns->rows == 0)
    return sh_bad_input(error, "%s:%ld: no row has a number in every column needed; the first %s",
                        table->path, strtol(selection->lines, NULL, 10), selection->cause);
  if (selection->left_out > 0)
    sh_warn(selection->reporter, "%s: left out %zu of %zu rows, on line%s %s%s; the first %s",
            table->path, selection->left_out, selection->left_out + columns->rows,
            selection->left_out > 1 ? "s" : "", selection->lines,
            selection->left_out > LINES_LISTED ? ", ..." : "", selection->cause);
  return SH_OK;
}

static bool allocate_columns(size_t rows, int count, ShColumns *columns) {
  columns->lines = calloc(rows, sizeof *columns->lines);
  columns->values = calloc((size_t)count, sizeof *columns->values);
  if (!columns->lines || !columns->values) return false;
  for (; columns->columns < count; columns->columns++) {
    columns->values[columns->columns] = calloc(rows, sizeof(double));
    if (!columns->values[columns->columns]) return false;
  }
  return true;
}

static Choice choose(const ShTable *table, int column) {
  Choice choice = {.index = column};
  if (*sh_table_name(table, column))
    (void)snprintf(choice.name, sizeof choice.name, "%s", sh_table_name(table, column));
  else
    (void)snprintf(choice.name, sizeof choice.name, "%d", column + 1);
  return choice;
}

ShStatus sh_table_take(const ShTable *table, int count, const int *chosen,
                       const ShReporter *reporter, ShColumns *columns, ShError *error) {
  *columns = (ShColumns){0};
  Selection selection = {table, count, calloc((size_t)count, sizeof(Choice)), .reporter = reporter};
  ShStatus status = SH_OK;
  if (!selection.choices || !allocate_columns(table->rows.count, count, columns))
    status = sh_fail(error, "%s: out of memory", table->path);
  for (int i = 0; i < count && status == SH_OK; i++)
    selection.choices[i] = choose(table, chosen[i]);
  if (status == SH_OK) status = take_rows(&selection, columns, error);
  if (status != SH_OK) sh_columns_release(columns);
  free(selection.choices);
  return status;
}

ShStatus sh_table_select(const ShTable *table, int count, const char *const *names,
                         const ShReporter *reporter, ShColumns *columns, ShError *error) {
  *columns = (ShColumns){0};
  int *chosen = calloc((size_t)count, sizeof *chosen);
  ShStatus status = chosen ? SH_OK : sh_fail(error, "%s: out of memory", table->path);
  for (int i = 0; i < count && status == SH_OK; i++)
    status = sh_table_locate(table, names[i], &chosen[i], error);
  if (status == SH_OK) status = sh_table_take(table, count, chosen, reporter, columns, error);
  free(chosen);
  return status;
}

void sh_columns_release(ShColumns *columns) {
  for (int i = 0; i < columns->columns; i++) free(columns->values[i]);
  free(columns->values);
  free(columns->lines);
  *columns = (ShColumns){0};
}
