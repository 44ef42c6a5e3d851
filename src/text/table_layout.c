/* Which separator a table uses, and where its data lie among titles, settings and prose. */
#include "text/table_parts.h"

enum { COUNT_CAP = 63, TABLES_MAX = 8 };

static bool is_glued(const char *cell, ShCell read, char separator) {
  if (read.kind == SH_CELL_NUMBER) return read.grouped && separator == ' ';
  return read.kind == SH_CELL_GARBLED && strpbrk(cell, ",;| \t") && !strstr(cell, "+-") &&
         !cell[strspn(cell, "0123456789+-.eEdD,;| \t")];
}

static bool is_value(ShCellKind kind) {
  return kind == SH_CELL_NUMBER || kind == SH_CELL_MOMENT;
}

static bool is_word(ShCellKind kind) {
  return kind == SH_CELL_WORD || kind == SH_CELL_GARBLED;
}

ShColumnCensus sh_row_census(const ShTableRows *rows, const ShTableRow *row) {
  ShColumnCensus census = {0};
  int moments = 0;
  const char *cell = rows->pool + row->start;
  for (int i = 0; i < row->filled; i++, cell = sh_cell_next(cell)) {
    const ShCell read = sh_cell_read(cell);
    census.numbers += is_value(read.kind);
    census.words += is_word(read.kind);
    moments += read.kind == SH_CELL_MOMENT;
    census.glued = census.glued || is_glued(cell, read, rows->separator);
    census.setting = census.setting || (is_word(read.kind) && strchr(":=", cell[strlen(cell) - 1]));
  }
  census.setting = census.setting || (moments > 0 && moments == census.numbers);
  return census;
}

bool sh_row_contradicts(const ShTableRows *rows, const ShTableRow *row, const ShTableRow *model) {
  const char *cell = rows->pool + row->start, *usual = rows->pool + model->start;

  for (int i = 0; i < row->filled && i < model->filled; i++) {
    if (is_word(sh_cell_read(cell).kind) && is_value(sh_cell_read(usual).kind)) return true;
    cell = sh_cell_next(cell);
    usual = sh_cell_next(usual);
  }
  return false;
}

/* Rows in sequence with as many cells and as many numbers. */
typedef struct {
  size_t last, length;
  int numbers, filled;
  double votes;
} Run;

/* The data are the rows that win a vote. A row counts for more the more numbers it has, and the
 * fewer words, so that a few full rows outvote a long preamble of "name, value" lines. */
static double row_votes(ShColumnCensus census) {
  const double numbers = census.numbers < COUNT_CAP ? census.numbers : COUNT_CAP;
  const double purity = (double)census.numbers / (census.numbers + census.words);
  return numbers * numbers * numbers * purity * purity * (census.setting ? 0.01 : 1);
}

/* A row that is unlike both its neighbours counts for little. */
static void close_run(Run run, double votes[COUNT_CAP + 1], Run best[COUNT_CAP + 1]) {
  const int kind = run.numbers < COUNT_CAP ? run.numbers : COUNT_CAP;
  if (run.length == 1) run.votes /= 4;
  votes[kind] += run.votes;
  if (run.votes > best[kind].votes) best[kind] = run;
}

/* The strongest run of the kind that wins. The last run counts fourfold: settings come first. */
static Run elect_run(const ShTableRows *rows) {
  double votes[COUNT_CAP + 1] = {0};
  Run best[COUNT_CAP + 1] = {0}, run = {0};
  size_t sampled = 0;
  for (size_t i = 0; i < rows->count; i++) {
    const ShTableRow *row = &rows->row[i];
    if (row->comment) continue;
    if (sh_sample_is_full(sampled++, row->start - rows->row->start)) break;
    const ShColumnCensus census = sh_row_census(rows, row);
    if (census.numbers == 0) continue;
    if (census.numbers != run.numbers || row->filled != run.filled) {
      close_run(run, votes, best);
      run = (Run){.numbers = census.numbers, .filled = row->filled};
    }
    run.last = i;
    run.length++;
    run.votes += row_votes(census);
  }
  if (run.length > 1) run.votes *= 4;
  close_run(run, votes, best);
  int winner = 0;
  for (int kind = 1; kind <= COUNT_CAP; kind++)
    if (votes[kind] > votes[winner]) winner = kind;
  return best[winner];
}

/* Data whose first column is empty may have settings above them, or beside them in that column. */
static size_t first_full_row(const ShTableRows *rows, Run run) {
  const ShTableRow *model = &rows->row[run.last], *last_text = model;
  const bool indented = !rows->pool[model->start];
  while (indented && last_text > rows->row && sh_row_census(rows, last_text).numbers > 0)
    last_text--;
  for (const ShTableRow *row = rows->row; row < model; row++) {
    if (row->comment || row->filled != run.filled) continue;
    if (indented && row < last_text && is_word(sh_cell_read(rows->pool + row->start).kind))
      continue;
    if (sh_row_census(rows, row).numbers >= run.numbers && !sh_row_contradicts(rows, row, model))
      return (size_t)(row - rows->row);
  }
  return run.last;
}

static bool is_bare_row(const ShTableRows *rows, const ShTableRow *row) {
  return !row->comment && row->filled > 1 && sh_row_census(rows, row).numbers == row->filled;
}

/* The first row above `below` that is several numbers and nothing else, or `below`. */
static size_t first_bare_row(const ShTableRows *rows, size_t below) {
  size_t i = 0;
  while (i < below && !is_bare_row(rows, &rows->row[i])) i++;
  return i;
}

static bool shares_a_name(const ShTableRows *rows, const ShTableRow *row, const ShTableRow *names) {
  const char *cell = rows->pool + row->start;
  for (int i = 0; i < row->filled && i < COUNT_CAP; i++, cell = sh_cell_next(cell)) {
    const char *name = rows->pool + names->start;
    for (int k = 0; k < names->filled && k < COUNT_CAP; k++, name = sh_cell_next(name))
      if (sh_names_agree(cell, name)) return true;
  }
  return false;
}

/* Another table starts with other names, after a gap or after a few stray numbers. Between blanks a
 * remark in the data looks the same, unless it names a time. */
static bool starts_table(const ShTableRows *rows, const ShLayout *layout, size_t index) {
  const ShTableRow *row = &rows->row[index];
  const bool gap = row[-1].comment || row[-1].line + 1 < row->line || row[-1].filled == 1;
  if (!gap && (layout->header_count > 0 || index > layout->first + 3)) return false;
  if (row->comment || row->filled < 2 || sh_row_census(rows, row).words < row->filled) return false;
  if (row[1].filled != row->filled || sh_row_census(rows, row + 1).numbers == 0) return false;
  if (layout->header_count > 0 && shares_a_name(rows, row, &rows->row[layout->header[0]]))
    return false;
  const ShHeading first = sh_heading_read(rows->pool + row->start);
  return rows->separator != ' ' || sh_heading_is_time(&first);
}

static bool find_first_table(const ShTableRows *rows, char header, ShLayout *layout) {
  const Run run = elect_run(rows);
  *layout = (ShLayout){.width = run.filled};
  if (run.length == 0) return false;
  const size_t full = first_full_row(rows, run), bare = first_bare_row(rows, full);
  sh_header_find(rows, full, header, layout);
  if (layout->header_count == 0 && bare < full) {
    /* In a short table, rows with too many cells outvote the others, but not under their header. */
    ShLayout narrow = {.width = rows->row[bare].filled};
    sh_header_find(rows, bare, header, &narrow);
    if (narrow.header_count > 0 && !rows->row[narrow.header[0]].comment) *layout = narrow;
  }
  layout->end = full + 1;
  while (layout->end + 1 < rows->count && !starts_table(rows, layout, layout->end)) layout->end++;
  if (layout->end + 1 == rows->count) layout->end++;
  return true;
}

/* Of several tables in one file, the longest is taken. */
bool sh_layout_find(const ShTableRows *rows, char header, ShLayout *layout) {
  if (!find_first_table(rows, header, layout)) return false;
  size_t from = layout->end;
  for (int tables = 1; tables < TABLES_MAX && from < rows->count; tables++) {
    ShTableRows rest = *rows;
    ShLayout next;
    rest.row += from;
    rest.count -= from;
    if (!find_first_table(&rest, header, &next)) break;
    next.first += from;
    for (int i = 0; i < next.header_count; i++) next.header[i] += from;
    from = next.end += from;
    if (next.end - next.first > layout->end - layout->first) *layout = next;
  }
  const size_t above = layout->header_count > 0 ? layout->header[0] : layout->first;
  const size_t bare = first_bare_row(rows, above);
  if (bare < above) layout->skipped = &rows->row[bare];
  return true;
}

/* The rows that this split explains, counted fourfold if a header of that width agrees. */
static double score_split(const ShTableRows *rows) {
  ShLayout layout;
  if (!sh_layout_find(rows, 0, &layout)) return 0;
  double score = 0;
  for (size_t i = layout.first; i < layout.end; i++) {
    const ShTableRow *row = &rows->row[i];
    const ShColumnCensus census = sh_row_census(rows, row);
    if (row->comment || census.numbers == 0 || census.setting) continue;
    const bool fits = rows->separator == ' '
                          ? row->filled == layout.width
                          : row->filled <= layout.width && (row->cells > 1 || layout.width == 1);
    score += fits && !census.glued ? 1 : 0.1;
  }
  if (layout.header_count == 0) return layout.width > 1 ? score : 0.5 * score;
  const ShTableRow *names = &rows->row[layout.header[0]];
  if (layout.width > 1) return 4 * score;
  /* "1,5" is one number only under a single name; a comment or a phrase may be just a title. */
  const bool single = !names->comment && !strpbrk(rows->pool + names->start, ",;");
  return (single ? 2 : 0.05) * score;
}

char sh_layout_guess_separator(const char *text) {
  /* In order of precedence: a tab or a semicolon is seldom anything else. */
  static const char CANDIDATES[] = {'\t', ';', '|', ',', ' '};
  char best = ',';
  double best_score = 0;
  for (int i = 0; i < SH_COUNT(CANDIDATES); i++) {
    ShTableRows rows;
    ShError ignored; /* the split of the whole file will meet it again */
    (void)sh_rows_split("", text, CANDIDATES[i], true, &rows, &ignored);
    const double score = score_split(&rows);
    sh_rows_release(&rows);
    if (score > best_score) best = CANDIDATES[i], best_score = score;
  }
  return best;
}
