/* Chosen columns as numbers. */
#include "text/table_select.h"
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static SH_PRINTF(3, 4) void leave_out(Selection *selection, const ShTableRow *row,
                                      const char *cause, ...) {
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
static bool is_incomplete(const ShTable *table, const ShTableRow *row) {
  const ShTableRows *rows = &table->rows;
  if (rows->separator == ' ') return row->filled != table->layout.width;
  return rows->unterminated && row == &rows->row[rows->count - 1] &&
         row > &rows->row[table->layout.first] && row->cells < table->layout.width &&
         row[-1].cells >= table->layout.width;
}

/* A row of words that keeps some of the names and changes this one starts other data. */
static ShStatus check_renamed(const ShTable *table, const Choice *choice, const ShTableRow *row,
                              ShError *error) {
  const ShTableRows *rows = &table->rows;
  const char *text = sh_rows_cell(rows, row, choice->index);
  if (table->layout.header_count == 0 || !*text || sh_row_census(rows, row).numbers > 0)
    return SH_OK;
  const char *cell = rows->pool + row->start;
  for (int i = 0; i < row->filled && i < table->layout.width; i++, cell = sh_cell_next(cell))
    if (row->filled >= table->layout.width && *cell &&
        sh_names_agree(sh_heading_read(cell).bare, table->headings[i].bare))
      return sh_bad_input(error,
                          "%s:%d: a second header calls column %d \"%.40s\"; put each table "
                          "in a file of its own",
                          table->path, row->line, choice->index + 1, text);
  return SH_OK;
}

/* Files joined end to end repeat their header, which is harmless only if the columns stay put. */
static ShStatus check_repeated_header(const ShTable *table, const Choice *choice,
                                      const ShTableRow *row, ShError *error) {
  const char *text = sh_rows_cell(&table->rows, row, choice->index);
  const int named = sh_table_find(table, text);
  if (named < 0) return check_renamed(table, choice, row, error);
  if (named == sh_table_find(table, sh_table_name(table, choice->index))) return SH_OK;
  return sh_bad_input(error, "%s:%d: a second header moves \"%.40s\" from column %d to column %d",
                      table->path, row->line, text, named + 1, choice->index + 1);
}

/* A gap or a line of words is left out. Digits that are no number, such as 1.2.3 or (5), were meant
 * as data, and leaving those out could bias the result. */
static ShStatus reject_row(Selection *selection, const ShTableRow *row, const Choice *choice,
                           ShError *error) {
  const ShTable *table = selection->table;
  const char *text = sh_rows_cell(&table->rows, row, choice->index);
  bool words = row->filled == 1 && table->layout.width > 1;
  for (int i = 0; i < selection->count; i++) {
    const char *other = sh_rows_cell(&table->rows, row, selection->choices[i].index);
    words = words || sh_cell_read(other).kind == SH_CELL_WORD;
  }
  words = words || (*text && sh_table_has(table, text));
  if (words) SH_TRY(check_repeated_header(table, choice, row, error));
  if (!words && sh_cell_read(text).kind >= SH_CELL_GARBLED)
    return sh_bad_input(error, "%s:%d: \"%.40s\" in column %s is not %s", table->path, row->line,
                        text, choice->name,
                        choice->clock.present ? "a date or a time, as the others are" : "a number");
  leave_out(selection, row, "has \"%.40s\" in column %.40s", text, choice->name);
  return SH_OK;
}

/* Times that follow from the rows' order hold only as far as the rows are unbroken. */
static ShStatus count_sample(Selection *selection, const ShTableRow *row, ShError *error) {
  const ShTable *table = selection->table;
  if (table->time_base.column < 0 || table->time_base.counted) return SH_OK;
  if (sh_cell_read(table->rows.pool + row->start).kind == SH_CELL_WORD) {
    if (!selection->break_line) selection->break_line = row->line;
    return SH_OK;
  }
  selection->samples++;
  if (!selection->break_line) return SH_OK;
  return sh_bad_input(error,
                      "%s:%d: words interrupt the samples, so the time base of line %d may "
                      "not hold after them; put each part in a file of its own",
                      table->path, selection->break_line, table->time_base.line);
}

/* The cell as a number, if it is of the kind that its column holds. */
static ShCell read_cell(Selection *selection, Choice *choice, const ShTableRow *row) {
  const ShTable *table = selection->table;
  const ShTimeBase *base = &table->time_base;
  ShCell cell = sh_cell_read(sh_rows_cell(&table->rows, row, choice->index));
  if (choice->index == base->column) {
    if (!base->counted && !selection->break_line)
      cell = (ShCell){SH_CELL_NUMBER, (double)selection->samples - 1, NAN};
    cell.value = base->start + base->step * cell.value;
  } else if (choice->clock.present) {
    sh_clock_read(table, choice, row, &cell);
  }
  return cell;
}

static ShStatus take_row(Selection *selection, const ShTableRow *row, ShColumns *columns,
                         ShError *error) {
  const ShTable *table = selection->table;
  SH_TRY(count_sample(selection, row, error));
  if (is_incomplete(table, row)) {
    leave_out(selection, row, "has %d cells for %d columns", row->filled, table->layout.width);
    return SH_OK;
  }
  for (int i = 0; i < selection->count; i++) {
    Choice *choice = &selection->choices[i];
    double *value = &columns->values[i][columns->rows];
    ShCell cell = read_cell(selection, choice, row);
    if (cell.kind != SH_CELL_NUMBER) return reject_row(selection, row, choice, error);
    SH_TRY(sh_decimal_settle(selection, choice, row, &cell, error));
    SH_TRY(sh_conversion_apply(selection, choice, row, &cell, value, error));
    if (!isnan(*value)) continue;
    leave_out(selection, row, "has no error in column %.40s", choice->name);
    return SH_OK;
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
  columns->readings = calloc((size_t)count, sizeof *columns->readings);
  if (!columns->lines || !columns->values || !columns->readings) return false;
  for (; columns->columns < count; columns->columns++) {
    columns->values[columns->columns] = calloc(rows, sizeof(double));
    if (!columns->values[columns->columns]) return false;
  }
  return true;
}

static Choice choose(const ShTable *table, const ShWanted *wanted) {
  const int column = wanted->column;
  Choice choice = {column, wanted, &table->headings[column]};
  if (*sh_table_name(table, column))
    (void)snprintf(choice.name, sizeof choice.name, "%s", sh_table_name(table, column));
  else
    (void)snprintf(choice.name, sizeof choice.name, "%d", column + 1);
  return choice;
}

static ShStatus take_columns(Selection *selection, const ShWanted *wanted, ShColumns *columns,
                             ShError *error) {
  for (int i = 0; i < selection->count; i++) {
    selection->choices[i] = choose(selection->table, &wanted[i]);
    SH_TRY(sh_conversion_plan(selection, &selection->choices[i], error));
    SH_TRY(sh_clock_plan(selection->table, &selection->choices[i], error));
  }
  SH_TRY(take_rows(selection, columns, error));
  for (int i = 0; i < selection->count; i++) {
    Choice *choice = &selection->choices[i];
    if (choice->clock.present)
      sh_clock_finish(&choice->clock, sh_unit_convert(1, sh_unit_read("s"), choice->unit),
                      columns->rows, columns->values[i]);
    sh_conversion_describe(selection, choice, &columns->readings[i]);
  }
  return SH_OK;
}

ShStatus sh_table_measure(const ShTable *table, int count, const ShWanted *wanted,
                          const ShReporter *reporter, ShColumns *columns, ShError *error) {
  *columns = (ShColumns){0};
  Selection selection = {table, count, calloc((size_t)count, sizeof(Choice)), .reporter = reporter};
  const ShStatus status = selection.choices && allocate_columns(table->rows.count, count, columns)
                              ? take_columns(&selection, wanted, columns, error)
                              : sh_fail(error, "%s: out of memory", table->path);
  if (status != SH_OK) sh_columns_release(columns);
  free(selection.choices);
  return status;
}

/* A law or an equation of state is in the gas's own units, which a heading may well name. A letter
 * after its name, as in D_s, is a subscript. */
static ShStatus make_pure(const ShTable *table, const ShReporter *reporter, ShColumns *columns,
                          int index, ShError *error) {
  static const char *const NATURAL[] = {"hbar", "ħ",  "ℏ",   "T_F", "TF",
                                        "E_F",  "P0", "P_0", "chi", "χ"};
  const ShReading *reading = &columns->readings[index];
  const char *remark = table->headings[reading->column].remark;
  const bool subscript = !reading->unit.name[1] && strchr(reading->name, '_');
  bool natural = !*remark;
  for (int i = 0; i < SH_COUNT(NATURAL); i++) natural = natural || strstr(remark, NATURAL[i]);
  if ((reading->unit.dimension > SH_PURE_NUMBER && !subscript) || strstr(remark, "/s"))
    return sh_bad_input(error,
                        "%s:%ld: column \"%s\" has a unit, but this table holds ratios, such "
                        "as T/T_F and D in hbar/m; convert it",
                        table->path, sh_table_header_line(table), reading->name);
  if (!natural || table->headings[reading->column].qualifiers & ~(unsigned)SH_AT_CENTRE)
    sh_warn(reporter, "%s:%ld: %s, is used as it stands", table->path, sh_table_header_line(table),
            reading->sentence);
  for (size_t row = 0; row < columns->rows && sh_unit_is_percent(reading->unit); row++)
    columns->values[index][row] /= 100;
  return SH_OK;
}

ShStatus sh_table_select(const ShTable *table, int count, const char *const *names,
                         const ShReporter *reporter, ShColumns *columns, ShError *error) {
  *columns = (ShColumns){0};
  int *chosen = calloc((size_t)count, sizeof *chosen);
  ShWanted *wanted = calloc((size_t)count, sizeof *wanted);
  ShStatus status = chosen && wanted
                        ? sh_table_locate_all(table, count, names, reporter, chosen, error)
                        : sh_fail(error, "%s: out of memory", table->path);
  for (int i = 0; i < count && status == SH_OK; i++) wanted[i] = (ShWanted){chosen[i], ""};
  if (status == SH_OK) status = sh_table_measure(table, count, wanted, reporter, columns, error);
  for (int i = 0; i < columns->columns && status == SH_OK; i++)
    status = make_pure(table, reporter, columns, i, error);
  if (status != SH_OK) sh_columns_release(columns);
  free(chosen);
  free(wanted);
  return status;
}

void sh_columns_release(ShColumns *columns) {
  for (int i = 0; i < columns->columns; i++) free(columns->values[i]);
  free(columns->values);
  free(columns->lines);
  free(columns->readings);
  *columns = (ShColumns){0};
}
