/* Opening a table. */
#include "text/table_parts.h"
#include "text/text.h"
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

/* What follows `key` on a line such as "sep=;" or "# decimal=comma" near the top, or NULL. */
static const char *directive(const char *text, const char *key) {
  for (int line = 0; line < 100 && text; line++) {
    text += strspn(text, "# \"\n");
    if (strncasecmp(text, key, strlen(key)) == 0) return text + strlen(key);
    text = strchr(text, '\n');
  }
  return NULL;
}

static char choose_separator(const char *text) {
  const char *declared = directive(text, "sep=");
  if (declared && *declared && strchr(",;|\t :", *declared)) return *declared;
  return sh_layout_guess_separator(text);
}

static ShStatus adopt_declared_decimal(ShTable *table, const char *text, ShError *error) {
  const char *declared = directive(text, "decimal=");
  if (!declared) return SH_OK;
  char mark[16];
  (void)snprintf(mark, sizeof mark, "%.*s", (int)strcspn(declared, " \t\n,;\""), declared);
  const bool point = strcasecmp(mark, "point") == 0;
  if (!point && strcasecmp(mark, "comma") != 0)
    return sh_bad_input(error, "%s: the decimal mark is point or comma, not \"%s\"", table->path,
                        mark);
  table->decimal = point ? '.' : ',';
  return SH_OK;
}

static const char COMMA_HINT[] = "; if numbers hold commas, separate the cells with semicolons";

/* One cell too many shifts every number after it, and nothing says which cell that is. */
static ShStatus check_widths(const ShTable *table, const ShReporter *reporter, ShError *error) {
  const ShLayout *layout = &table->layout;
  const char separator = table->rows.separator, *hint = separator == ',' ? COMMA_HINT : "";
  if (layout->misfit && separator != ' ')
    return sh_bad_input(error, "%s:%d: the header has %d names but the rows have %d cells%s",
                        table->path, layout->misfit->line, layout->misfit->filled, layout->width,
                        hint);
  if (layout->misfit)
    sh_warn(reporter, "%s:%d: taken as a title, because it has %d words and the rows %d cells",
            table->path, layout->misfit->line, layout->misfit->filled, layout->width);
  if (layout->skipped)
    sh_warn(reporter, "%s:%d: left out the numbers from here to line %d, where the table starts",
            table->path, layout->skipped->line, table->rows.row[layout->first].line);
  for (size_t i = layout->first; i < table->rows.count; i++) {
    const ShRow *row = &table->rows.row[i];
    if (row->comment || row->filled <= layout->width) continue;
    if (sh_cell_read(sh_rows_cell(&table->rows, row, 0)).kind == SH_CELL_WORD && separator == ' ')
      continue; /* a sentence, which a selection will leave out */
    return sh_bad_input(error, "%s:%d: the row has %d cells but the table has %d columns%s",
                        table->path, row->line, row->filled, layout->width, hint);
  }
  return SH_OK;
}

static ShStatus fill(ShTable *table, const char *text, const ShReporter *reporter, ShError *error) {
  ShRows *rows = &table->rows;
  SH_TRY(adopt_declared_decimal(table, text, error));
  SH_TRY(sh_rows_split(table->path, text, choose_separator(text), SIZE_MAX, rows, error));
  if (rows->count == 0) return sh_bad_input(error, "%s: the file is empty", table->path);
  if (!sh_layout_find(rows, &table->layout)) {
    const ShRow *last = &rows->row[rows->count - 1];
    return sh_bad_input(error, "%s:%d: no row holds a number; the last one starts with \"%.40s\"",
                        table->path, last->line, sh_rows_cell(rows, last, 0));
  }
  if (rows->joined_line)
    sh_warn(reporter, "%s:%d: a quoted cell runs on over the end of the line", table->path,
            rows->joined_line);
  return check_widths(table, reporter, error);
}

ShStatus sh_table_parse(const char *path, const char *text, const ShReporter *reporter,
                        ShTable **table, ShError *error) {
  ShTable *fresh = calloc(1, sizeof *fresh);
  if (fresh) fresh->path = strdup(path);
  const ShStatus status = fresh && fresh->path ? fill(fresh, text, reporter, error)
                                               : sh_fail(error, "%s: out of memory", path);
  if (status != SH_OK) sh_table_destroy(fresh);
  *table = status == SH_OK ? fresh : NULL;
  return status;
}

ShStatus sh_table_read(const char *path, const ShReporter *reporter, ShTable **table,
                       ShError *error) {
  char *text;
  *table = NULL;
  SH_TRY(sh_text_read(path, SH_TABLE_BYTES_MAX, &text, error));
  const ShStatus status = sh_table_parse(path, text, reporter, table, error);
  free(text);
  return status;
}

void sh_table_destroy(ShTable *table) {
  if (!table) return;
  sh_rows_release(&table->rows);
  free(table->path);
  free(table);
}

int sh_table_column_count(const ShTable *table) {
  return table->layout.width;
}

long sh_table_header_line(const ShTable *table) {
  const ShLayout *layout = &table->layout;
  return table->rows.row[layout->header_count ? layout->header[0] : layout->first].line;
}

long sh_table_first_line(const ShTable *table) {
  size_t first = table->layout.first;
  while (table->rows.row[first].comment) first++;
  return table->rows.row[first].line;
}

const char *sh_table_name(const ShTable *table, int column) {
  if (table->layout.header_count == 0) return "";
  return sh_rows_cell(&table->rows, &table->rows.row[table->layout.header[0]], column);
}

bool sh_table_has_numbers(const ShTable *table, int column) {
  for (size_t i = table->layout.first; i < table->rows.count; i++) {
    const ShRow *row = &table->rows.row[i];
    if (!row->comment &&
        sh_cell_read(sh_rows_cell(&table->rows, row, column)).kind == SH_CELL_NUMBER)
      return true;
  }
  return false;
}

static int compare_line(const void *line, const void *row) {
  return (int)(*(const long *)line - ((const ShRow *)row)->line);
}

const char *sh_table_text(const ShTable *table, long line, int column) {
  const ShRows *rows = &table->rows;
  const ShRow *row = bsearch(&line, rows->row, rows->count, sizeof *row, compare_line);
  return row ? sh_rows_cell(rows, row, column) : "";
}
