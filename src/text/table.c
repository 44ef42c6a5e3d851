/* Opening a table. */
#include "text/table_parts.h"
#include <math.h>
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

/* Sets `*choice` to the letter of `letters` that goes with the one of two `words` that is given. */
static ShStatus read_directive(const ShTable *table, const char *text, const char *key,
                               const char *what, const char *const words[2], const char *letters,
                               char *choice, ShError *error) {
  const char *declared = directive(text, key);
  if (!declared) return SH_OK;
  char word[16];
  (void)snprintf(word, sizeof word, "%.*s", (int)strcspn(declared, " \t\n,;\""), declared);
  for (int i = 0; i < 2; i++)
    if (strcasecmp(word, words[i]) == 0) *choice = letters[i];
  if (*choice) return SH_OK;
  return sh_bad_input(error, "%s: %s is %s or %s, not \"%s\"", table->path, what, words[0],
                      words[1], word);
}

static ShStatus read_directives(ShTable *table, const char *text, ShError *error) {
  ShDirectives *declared = &table->declared;
  SH_TRY(read_directive(table, text, "decimal=", "the decimal mark",
                        (const char *[]){"point", "comma"}, ".,", &declared->decimal, error));
  SH_TRY(read_directive(table, text, "dates=", "the order of dates", (const char *[]){"dmy", "mdy"},
                        "dm", &declared->dates, error));
  return read_directive(table, text, "header=", "header=", (const char *[]){"yes", "no"}, "yn",
                        &declared->header, error);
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
  for (size_t i = layout->first; i < table->rows.count; i++) {
    const ShTableRow *row = &table->rows.row[i];
    if (row->comment || row->filled <= layout->width) continue;
    if (sh_cell_read(sh_rows_cell(&table->rows, row, 0)).kind == SH_CELL_WORD && separator == ' ')
      continue; /* a sentence, which a selection will leave out */
    return sh_bad_input(error, "%s:%d: the row has %d cells but the table has %d columns%s",
                        table->path, row->line, row->filled, layout->width, hint);
  }
  return SH_OK;
}

static void report_choices(const ShTable *table, const ShReporter *reporter) {
  const ShLayout *layout = &table->layout;
  const ShTableRows *rows = &table->rows;
  if (rows->joined_line)
    sh_warn(reporter, "%s:%d: a quoted cell runs on over the end of the line", table->path,
            rows->joined_line);
  if (layout->skipped)
    sh_warn(reporter, "%s:%d: left out the numbers from here to line %d, where the table starts",
            table->path, layout->skipped->line, rows->row[layout->first].line);
  if (layout->end < rows->count)
    sh_warn(reporter, "%s:%d: left out the shorter table that starts here", table->path,
            rows->row[layout->end].line);
  if (layout->counting && layout->header_count > 0)
    sh_warn(reporter,
            "%s:%d: 0, 1 are taken as the columns' names; the line \"# header=no\" above "
            "them would make them a point",
            table->path, layout->counting->line);
  else if (layout->counting)
    sh_note(reporter,
            "%s:%d: 0, 1 is taken as a point; the line \"# header=yes\" above it would "
            "make it the columns' names",
            table->path, layout->counting->line);
}

static void count_contents(ShTable *table) {
  const ShTableRows *rows = &table->rows;
  const ShTableRow *first = rows->row + table->layout.first;
  size_t sampled = 0;
  for (const ShTableRow *row = first; row < rows->row + rows->count; row++) {
    if (row->comment) continue;
    if (sh_sample_is_full(sampled++, row->start - first->start)) return;
    const char *text = rows->pool + row->start;
    for (int i = 0; i < row->filled && i < table->columns; i++, text = sh_cell_next(text)) {
      const ShCell cell = sh_cell_read(text);
      ShContent *content = &table->contents[i];
      content->moments += cell.kind == SH_CELL_MOMENT;
      if (cell.kind != SH_CELL_NUMBER) continue;
      content->numbers++;
      content->with_error += !isnan(cell.error);
      if (cell.unit.dimension != SH_NO_UNIT && content->with_unit++ == 0) content->unit = cell.unit;
    }
  }
}

static ShStatus describe_columns(ShTable *table, ShError *error) {
  table->columns = table->layout.width;
  table->time_base.column = -1;
  table->headings = calloc((size_t)table->columns + 1, sizeof *table->headings);
  table->contents = calloc((size_t)table->columns + 1, sizeof *table->contents);
  if (!table->headings || !table->contents) return sh_fail(error, "%s: out of memory", table->path);
  count_contents(table);
  sh_header_read(table);
  sh_preamble_read(table);
  return SH_OK;
}

static ShStatus split(ShTable *table, const char *text, ShError *error) {
  char *lines = NULL;
  if (table->source) {
    if (!table->declared.decimal) table->declared.decimal = '.';
    return sh_rows_split(table->path, text, '\t', false, &table->rows, error);
  }
  if (sh_list_is_nested(text)) {
    lines = strdup(text);
    if (!lines) return sh_fail(error, "%s: out of memory", table->path);
    sh_list_unnest(lines);
    text = lines;
  }
  const ShStatus status =
      sh_rows_split(table->path, text, choose_separator(text), false, &table->rows, error);
  free(lines);
  return status;
}

static ShStatus fill(ShTable *table, const char *text, const ShReporter *reporter, ShError *error) {
  ShTableRows *rows = &table->rows;
  if (*text == SH_TABLE_FROM_SHEET || *text == SH_TABLE_FROM_ARRAYS) table->source = *text++;
  SH_TRY(read_directives(table, text, error));
  SH_TRY(split(table, text, error));
  if (rows->count == 0) return sh_bad_input(error, "%s: the file is empty", table->path);
  if (!sh_layout_find(rows, table->declared.header, &table->layout)) {
    const ShTableRow *last = &rows->row[rows->count - 1];
    return sh_bad_input(error, "%s:%d: no row holds a number; the last one starts with \"%.40s\"",
                        table->path, last->line, sh_rows_cell(rows, last, 0));
  }
  report_choices(table, reporter);
  rows->count = table->layout.end;
  SH_TRY(check_widths(table, reporter, error));
  return describe_columns(table, error);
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

void sh_table_destroy(ShTable *table) {
  if (!table) return;
  sh_rows_release(&table->rows);
  free(table->headings);
  free(table->contents);
  free(table->path);
  free(table);
}

const char *sh_table_path(const ShTable *table) {
  return table->path;
}

bool sh_table_follows(const ShTable *table, int column, int other) {
  return table->source != SH_TABLE_FROM_ARRAYS && other >= 0 && column == other + 1;
}

int sh_table_column_count(const ShTable *table) {
  return table->columns;
}

long sh_table_header_line(const ShTable *table) {
  const ShLayout *layout = &table->layout;
  return table->rows.row[layout->header_count ? layout->header[0] : layout->first].line;
}

long sh_table_first_line(const ShTable *table) {
  size_t first = table->layout.first;
  while (table->rows.row[first].comment && first + 1 < table->rows.count) first++;
  return table->rows.row[first].line;
}

const char *sh_table_name(const ShTable *table, int column) {
  if (column == table->layout.width) return "time";
  if (table->layout.header_count == 0) return "";
  return sh_rows_cell(&table->rows, &table->rows.row[table->layout.header[0]], column);
}

const ShHeading *sh_table_heading(const ShTable *table, int column) {
  return &table->headings[column];
}

const ShContent *sh_table_content(const ShTable *table, int column) {
  return &table->contents[column];
}

ShUnit sh_table_unit(const ShTable *table, int column) {
  const ShContent *content = &table->contents[column];
  if (content->moments > content->numbers) return sh_unit_read("s");
  const ShUnit unit = table->headings[column].unit;
  return unit.dimension != SH_NO_UNIT ? unit : content->unit;
}

bool sh_table_is_time(const ShTable *table, int column) {
  const ShContent *content = &table->contents[column];
  if (content->numbers + content->moments == 0 || table->headings[column].sign == SH_SURELY_ERROR)
    return false;
  return sh_heading_is_time(&table->headings[column]) ||
         sh_table_unit(table, column).dimension == SH_TIME;
}

static int compare_line(const void *line, const void *row) {
  return (int)(*(const long *)line - ((const ShTableRow *)row)->line);
}

const char *sh_table_text(const ShTable *table, long line, int column) {
  const ShTableRows *rows = &table->rows;
  const ShTableRow *row = bsearch(&line, rows->row, rows->count, sizeof *row, compare_line);
  return row ? sh_rows_cell(rows, row, column) : "";
}
