/* Whether 1,234 and 1.234 are above a thousand. */
#include "text/table_select.h"
#include <math.h>

static void weigh(Evidence *evidence, ShCell cell) {
  if (cell.kind != SH_CELL_NUMBER || cell.ambiguous) return;
  evidence->point = evidence->point || cell.mark == '.';
  evidence->comma = evidence->comma || cell.mark == ',';
  evidence->grouped = evidence->grouped || cell.grouped;
  evidence->whole = evidence->whole || !cell.mark;
}

static void weigh_row(Selection *selection, const ShTableRow *row) {
  const char *text = selection->table->rows.pool + row->start;
  for (int column = 0; column < row->filled; column++, text = sh_cell_next(text)) {
    const ShCell cell = sh_cell_read(text);
    weigh(&selection->evidence, cell);
    for (int i = 0; i < selection->count; i++)
      if (selection->choices[i].index == column) weigh(&selection->choices[i].evidence, cell);
  }
}

void sh_decimal_gather_evidence(Selection *selection) {
  const ShTableRows *rows = &selection->table->rows;
  const size_t first = selection->table->layout.first, start = rows->row[first].start;
  /* Most tables hold no comma inside a cell, and are spared the second reading. */
  if (rows->separator != ';' && !memchr(rows->pool + start, ',', rows->pool_size - start)) return;
  for (size_t i = first; i < rows->count; i++)
    if (!rows->row[i].comment) weigh_row(selection, &rows->row[i]);
}

/* The decimal mark by which to read 1,234 or 1.234, or 0 if that would be a guess. A mark is taken
 * for thousands only where the table has shown that it groups them. Semicolons come from countries
 * that group with points. */
static char settle_mark(const Selection *selection, const Choice *choice, char shown) {
  if (selection->table->declared.decimal) return selection->table->declared.decimal;
  const Evidence own = choice->evidence;
  const Evidence evidence = own.point || own.comma ? own : selection->evidence;
  if (!evidence.comma && !evidence.point && selection->table->rows.separator == ';') return '\0';
  if (!evidence.comma && (shown == '.' || (evidence.point && evidence.grouped))) return '.';
  if (evidence.comma && !evidence.point && (shown == ',' || evidence.grouped)) return ',';
  return '\0';
}

/* With no other evidence, three digits after every mark are most likely a format such as %.3f. */
static bool looks_formatted(const Selection *selection, const Choice *choice, char shown) {
  if (selection->evidence.point || selection->evidence.comma) return false;
  if (shown == '.') return !choice->evidence.whole;
  return selection->table->rows.separator != ',' && !selection->evidence.whole;
}

static const char MARK_HINT[] =
    "put the line \"# decimal=comma\" or \"# decimal=point\" at the top of the file";

ShStatus sh_decimal_settle(Selection *selection, const Choice *choice, const ShTableRow *row,
                           ShCell *cell, ShError *error) {
  const ShTable *table = selection->table;
  if (!cell->ambiguous) {
    if (!table->declared.decimal || !cell->mark || cell->mark == table->declared.decimal)
      return SH_OK;
    return sh_bad_input(error, "%s:%d: \"%.40s\" in column %s contradicts the decimal mark '%c'",
                        table->path, row->line, sh_rows_cell(&table->rows, row, choice->index),
                        choice->name, table->declared.decimal);
  }
  const char mark = settle_mark(selection, choice, cell->mark);
  const double thousands = round(1000 * cell->value);
  if (mark && mark != cell->mark) {
    cell->value = thousands;
    if (cell->concise) cell->error *= 1000;
  }
  if (mark) return SH_OK;
  const char *text = sh_rows_cell(&table->rows, row, choice->index);
  if (!looks_formatted(selection, choice, cell->mark))
    return sh_bad_input(error, "%s:%d: \"%s\" in column %s could be %g or %g; %s", table->path,
                        row->line, text, choice->name, cell->value, thousands, MARK_HINT);
  if (!selection->guessed)
    sh_warn(selection->reporter, "%s:%d: \"%s\" in column %s is read as %g, not %g; to be sure, %s",
            table->path, row->line, text, choice->name, cell->value, thousands, MARK_HINT);
  selection->guessed = true;
  return SH_OK;
}
