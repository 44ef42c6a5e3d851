/* Which separator a table uses, where its header is, and where its data start. */
#include "text/table_parts.h"
#include <strings.h>

enum { SAMPLE_ROWS = 2000, COUNT_CAP = 63 };

typedef struct {
  int numbers, words;
  bool glued; /* a cell is several numbers, so the separator is probably another */
} Census;

static bool is_glued(const char *cell, ShCell read, char separator) {
  if (read.kind == SH_CELL_NUMBER) return read.grouped && separator == ' ';
  return read.kind == SH_CELL_GARBLED && strpbrk(cell, ",;| \t") && !strstr(cell, "+-") &&
         !cell[strspn(cell, "0123456789+-.eEdD,;| \t")];
}

static Census take_census(const ShRows *rows, const ShRow *row) {
  Census census = {0};
  const char *cell = rows->pool + row->start;
  for (int i = 0; i < row->filled; i++, cell = sh_cell_next(cell)) {
    const ShCell read = sh_cell_read(cell);
    census.numbers += read.kind == SH_CELL_NUMBER;
    census.words += read.kind == SH_CELL_WORD || read.kind == SH_CELL_GARBLED;
    census.glued = census.glued || is_glued(cell, read, rows->separator);
  }
  return census;
}

static int count_numbers(const ShRows *rows, size_t index) {
  const int numbers = rows->row[index].comment ? 0 : take_census(rows, &rows->row[index]).numbers;
  return numbers < COUNT_CAP ? numbers : COUNT_CAP;
}

static size_t sample_end(const ShRows *rows) {
  size_t end = 0;
  for (int taken = 0; end < rows->count && taken < SAMPLE_ROWS; end++)
    taken += !rows->row[end].comment;
  return end;
}

/* How many numbers a row of data holds. Full rows weigh more, so that a few of them outvote a long
 * preamble of "name, value" lines. */
static int typical_numbers(const ShRows *rows, size_t end) {
  double votes[COUNT_CAP + 1] = {0};
  int typical = 0;
  for (size_t i = 0; i < end; i++) {
    const int numbers = count_numbers(rows, i);
    votes[numbers] += numbers * numbers * numbers;
    if (votes[numbers] > votes[typical]) typical = numbers;
  }
  return typical;
}

/* The width of most typical rows, by Boyer and Moore's majority vote. */
static int typical_width(const ShRows *rows, size_t end, int typical) {
  int width = 0, lead = 0;
  for (size_t i = 0; i < end; i++) {
    if (count_numbers(rows, i) != typical) continue;
    if (lead == 0) width = rows->row[i].filled;
    lead += rows->row[i].filled == width ? 1 : -1;
  }
  return width;
}

static bool is_text_row(const ShRows *rows, const ShRow *row, int typical) {
  const Census census = take_census(rows, row);
  return census.words > 0 && 4 * census.numbers <= row->filled && 2 * census.numbers < typical;
}

/* A real header may name columns that the rows leave empty. Among blanks or in a comment, only an
 * exact fit tells it from a title. */
static bool fits_as_header(const ShRows *rows, const ShRow *row, int width) {
  if (rows->separator == ' ' || row->comment) return row->filled == width;
  return row->cells >= width && (row->filled > 1 || width <= 2);
}

static bool is_unit(const char *cell) {
  static const char *const UNITS[] = {"s",    "ms",   "us", "µs", "μs", "sec",  "Hz",
                                      "kHz",  "1/s",  "nK", "um", "µm", "μm",   "mm",
                                      "a.u.", "arb.", "px", "-",  "%",  "unit", "units"};
  if (*cell == '(' || *cell == '[' || strncmp(cell, "--", 2) == 0 || *cell == '=') return true;
  for (int i = 0; i < SH_COUNT(UNITS); i++)
    if (strcasecmp(cell, UNITS[i]) == 0) return true;
  return false;
}

static bool has_unit(const ShRows *rows, const ShRow *row) {
  const char *cell = rows->pool + row->start;
  for (int i = 0; i < row->filled; i++, cell = sh_cell_next(cell))
    if (is_unit(cell)) return true;
  return false;
}

static void collect_headers(const ShRows *rows, size_t below, int typical, bool comments,
                            ShLayout *layout) {
  for (size_t i = below; i-- > 0 && layout->header_count < SH_TABLE_HEADERS_MAX;) {
    const ShRow *row = &rows->row[i];
    if (row->comment != comments) continue;
    if (is_text_row(rows, row, typical) && fits_as_header(rows, row, layout->width))
      layout->header[layout->header_count++] = i;
  }
}

static void adopt_headers(const ShRows *rows, ShLayout *layout) {
  const size_t lowest = layout->header[0];
  layout->first = lowest + 1;
  if (layout->header_count > 1 && has_unit(rows, &rows->row[lowest])) {
    layout->header[0] = layout->header[1];
    layout->header[1] = lowest;
  }
  const int names = rows->row[layout->header[0]].filled;
  if (names > layout->width) layout->width = names;
}

/* Without a header the data start at the first row that could be data, even a damaged one. */
static void start_without_header(const ShRows *rows, size_t full, int typical, ShLayout *layout) {
  size_t first = full;
  while (first > 0 && rows->row[first - 1].cells >= layout->width &&
         count_numbers(rows, first - 1) > 0)
    first--;
  layout->first = first;
  const ShRow *above = first > 0 ? &rows->row[first - 1] : NULL;
  if (above && !above->comment && above->filled > 1 && above->line + 1 == rows->row[first].line &&
      is_text_row(rows, above, typical))
    layout->misfit = above;
}

/* The first row above `below` that is several numbers and nothing else, or `below`. */
static size_t first_bare_row(const ShRows *rows, size_t below) {
  size_t i = 0;
  while (i < below && (rows->row[i].filled < 2 || count_numbers(rows, i) < rows->row[i].filled))
    i++;
  return i;
}

/* In a short table one row with too many cells outvotes the others, but not under their header. */
static void try_narrower_rows(const ShRows *rows, size_t full, ShLayout *layout) {
  const size_t bare = first_bare_row(rows, full);
  if (bare == full) return;
  ShLayout narrow = {.width = rows->row[bare].filled};
  collect_headers(rows, bare, narrow.width, false, &narrow);
  if (narrow.header_count > 0) *layout = narrow;
}

bool sh_layout_find(const ShRows *rows, ShLayout *layout) {
  const size_t end = sample_end(rows);
  const int typical = typical_numbers(rows, end);
  *layout = (ShLayout){0};
  if (typical == 0) return false;
  layout->width = typical_width(rows, end, typical);
  size_t full = 0;
  while (count_numbers(rows, full) < typical || rows->row[full].filled < layout->width) full++;
  collect_headers(rows, full, typical, false, layout);
  if (layout->header_count == 0) try_narrower_rows(rows, full, layout);
  if (layout->header_count == 0) {
    start_without_header(rows, full, typical, layout);
    if (!layout->misfit) collect_headers(rows, layout->first, typical, true, layout);
  }
  if (layout->header_count > 0) adopt_headers(rows, layout);
  const size_t bare = first_bare_row(rows, layout->first);
  if (bare < layout->first) layout->skipped = &rows->row[bare];
  return true;
}

/* The first word of a line such as "atoms: 2e5". */
static bool is_setting(const char *cell) {
  return *cell && strchr(":=", cell[strlen(cell) - 1]);
}

/* The rows that this split explains, counted fourfold if a header of that width agrees. */
static double score_split(const ShRows *rows) {
  ShLayout layout;
  if (!sh_layout_find(rows, &layout)) return 0;
  double score = 0;
  for (size_t i = layout.first; i < rows->count; i++) {
    const ShRow *row = &rows->row[i];
    const Census census = take_census(rows, row);
    if (row->comment || census.numbers == 0 || is_setting(rows->pool + row->start)) continue;
    const bool fits =
        rows->separator == ' ' ? row->filled == layout.width : row->filled <= layout.width;
    score += fits && !census.glued ? 1 : 0.1;
  }
  if (layout.header_count == 0) return layout.width > 1 ? score : 0.5 * score;
  const ShRow *names = &rows->row[layout.header[0]];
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
    ShRows rows;
    ShError ignored; /* the split of the whole file will meet it again */
    (void)sh_rows_split("", text, CANDIDATES[i], SAMPLE_ROWS, &rows, &ignored);
    const double score = score_split(&rows);
    sh_rows_release(&rows);
    if (score > best_score) best = CANDIDATES[i], best_score = score;
  }
  return best;
}
