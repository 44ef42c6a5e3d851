/* The rows above the data that name its columns and give their units. */
#include "text/table_parts.h"
#include <ctype.h>
#include <math.h>

enum { STRAY_ROWS_MAX = 3 }; /* of words, between a header and its data */

typedef struct {
  const ShTableRows *rows;
  size_t full; /* the first row that is as a row of data should be */
  int numbers; /* in that row */
  ShLayout *layout;
} Search;

bool sh_heading_is_time(const ShHeading *heading) {
  return heading->sign != SH_SURELY_ERROR &&
         (heading->unit.dimension == SH_TIME ||
          sh_name_is_among(heading->bare, "t|time|times|hold|hold time|t hold|wait|wait time|delay|"
                                          "timestamp|elapsed|elapsed time|evolution time|X_Value"));
}

/* A real header may name columns that the rows leave empty. Among blanks or in a comment, only an
 * exact fit tells it from a title. */
static bool fits(const Search *search, const ShTableRow *row) {
  const int width = search->layout->width;
  if (search->rows->separator == ' ' || row->comment) return row->filled == width;
  return row->cells >= width && (row->filled > 1 || width <= 2);
}

static bool is_text_row(const Search *search, const ShTableRow *row) {
  const ShColumnCensus census = sh_row_census(search->rows, row);
  if (census.setting && search->rows->separator == ' ') return false;
  return census.words > 0 && 4 * census.numbers <= row->filled &&
         2 * census.numbers < search->numbers;
}

/* Every cell is a unit or the like. Unless `strict`, it is enough that one can be nothing else. */
static bool is_unit_row(const Search *search, const ShTableRow *row, bool strict) {
  const ShTableRows *rows = search->rows;
  if ((rows->separator == ' ' || row->comment) && row->filled != search->layout->width)
    return false;
  const ShColumnCensus census = sh_row_census(rows, row);
  int notes = 0;
  bool sure = false;
  const char *cell = rows->pool + row->start;
  for (int i = 0; i < row->filled; i++, cell = sh_cell_next(cell)) {
    const ShNoteSign sign = sh_heading_note_sign(cell);
    notes += sign != SH_NOT_A_NOTE;
    sure = sure || sign == SH_SURELY_NOTE;
  }
  if (census.words == 0 && !(sure && row < &rows->row[search->full])) return false;
  return notes == row->filled || (sure && !strict);
}

/* Names may be numbers, as in "hold_ms,600,750", but "Points,1000" is a setting. */
static bool has_numbers_for_names(const Search *search, const ShTableRow *row, bool units_follow) {
  const ShTableRows *rows = search->rows;
  const char *first = rows->pool + row->start;
  if (!fits(search, row) || isdigit((unsigned char)*first) || sh_row_census(rows, row).setting)
    return false;
  if (!sh_row_contradicts(rows, row, &rows->row[search->full])) return false;
  const ShHeading heading = sh_heading_read(first);
  return row->filled > 2 || sh_heading_is_time(&heading) ||
         (units_follow && !strchr(sh_rows_cell(rows, row, 1), '.'));
}

/* The nearest row above `below` that could hold the names, or NULL. */
static const ShTableRow *lowest_header(const Search *search, size_t below, bool comments) {
  const ShTableRows *rows = search->rows;
  for (size_t i = below, strays = 0; i-- > 0 && strays <= STRAY_ROWS_MAX;) {
    const ShTableRow *row = &rows->row[i];
    if (row->comment != comments) continue;
    if (fits(search, row) && (is_text_row(search, row) || is_unit_row(search, row, false)))
      return row;
    strays += !comments && sh_row_contradicts(rows, row, &rows->row[search->full]);
  }
  return NULL;
}

/* An "s" right under a time's name is its unit, whatever stands beside it. */
static bool gives_unit_of_time(const ShTableRows *rows, const ShTableRow *row) {
  const char *cell = rows->pool + row->start;
  for (int i = 0; i < row->filled; i++, cell = sh_cell_next(cell)) {
    if (sh_unit_read(cell).dimension != SH_TIME) continue;
    const ShHeading above = sh_heading_read(sh_rows_cell(rows, row - 1, i));
    return i == 0 || sh_heading_is_time(&above);
  }
  return false;
}

/* Names stand above their units, and a spreadsheet may put a row of comments below those. */
static const ShTableRow *climb_to_names(const Search *search, const ShTableRow *lowest) {
  const ShTableRow *names = lowest;
  for (const ShTableRow *row = lowest; row > search->rows->row && lowest - row < 3; row--) {
    const bool units =
        is_unit_row(search, row, row != lowest) || gives_unit_of_time(search->rows, row);
    const ShTableRow *above = row - 1;
    const bool named = (fits(search, above) && is_text_row(search, above)) ||
                       (units && has_numbers_for_names(search, above, true));
    if (!named && !is_unit_row(search, above, true)) break;
    if (units && named) names = above;
  }
  return names;
}

static void adopt_header(const Search *search, const ShTableRow *lowest) {
  const ShTableRow *top = search->rows->row, *names = climb_to_names(search, lowest);
  ShLayout *layout = search->layout;
  while (lowest + 1 < top + search->full && lowest - names < 3 &&
         is_unit_row(search, lowest + 1, lowest[1].comment))
    lowest++;
  for (const ShTableRow *row = names; row <= lowest; row++)
    layout->header[layout->header_count++] = (size_t)(row - top);
  if (names > top && names[-1].comment == names->comment && fits(search, names - 1) &&
      is_text_row(search, names - 1))
    layout->header[layout->header_count++] = (size_t)(names - 1 - top);
  layout->first = (size_t)(lowest + 1 - top);
  if (names->filled > layout->width) layout->width = names->filled;
}

/* Without a header the data start at the first row that could be data, even a damaged one. */
static void start_without_header(const Search *search) {
  const ShTableRows *rows = search->rows;
  ShLayout *layout = search->layout;
  const ShTableRow *first = &rows->row[search->full];
  for (; first > rows->row && !first[-1].comment && first[-1].cells >= layout->width; first--) {
    const ShColumnCensus census = sh_row_census(rows, first - 1);
    const bool starts_with_word = isalpha((unsigned char)rows->pool[first[-1].start]) &&
                                  sh_row_contradicts(rows, first - 1, &rows->row[search->full]);
    if (census.numbers == 0 || census.setting || starts_with_word ||
        strcmp(sh_rows_cell(rows, first - 1, 1), "*") == 0)
      break;
  }
  layout->first = (size_t)(first - rows->row);
  const ShTableRow *above = first > rows->row ? first - 1 : NULL;
  if (above && !above->comment && above->filled > 1 && above->line + 1 == first->line &&
      is_text_row(search, above))
    layout->misfit = above;
}

/* pandas and others name their columns 0, 1, 2 if nobody else has. */
static bool is_counting(const ShTableRows *rows, const ShTableRow *row) {
  for (int i = 0; i < row->filled && i < 10; i++) {
    const char *cell = sh_rows_cell(rows, row, i);
    if (cell[0] != '0' + i || cell[1]) return false;
  }
  return row->filled > 1;
}

/* A decay from 1 also starts with "0,1". It does so if the next two rows lead back to that point,
 * along a line or an exponential, to within the fall between them. */
static bool leads_back_to_one(const ShTableRows *rows, const ShTableRow *row) {
  double x[2], y[2];
  for (int k = 0; k < 2; k++) {
    const char *text = sh_rows_cell(rows, row + 1 + k, 0);
    const size_t length = strlen(text);
    if (length > 2 && strcmp(text + length - 2, ".0") == 0) return false; /* it would be 0.0 */
    x[k] = sh_cell_read(text).value;
    y[k] = sh_cell_read(sh_rows_cell(rows, row + 1 + k, 1)).value;
  }
  const double steps = x[0] / (x[1] - x[0]), fall = y[0] - y[1];
  const double line = y[0] + steps * fall, curve = y[0] * pow(y[0] / y[1], steps);
  return steps > 0 && fmin(fabs(line - 1), fabs(curve - 1)) <= fabs(fall);
}

/* A first row without a word holds names if it lacks an x, as a pivoted table's does, or counts. */
static const ShTableRow *header_of_numbers(const Search *search, char declared) {
  const ShTableRows *rows = search->rows;
  const ShTableRow *first = &rows->row[search->layout->first];
  const size_t below = rows->count - 1 - search->layout->first;
  if (declared == 'n' || below == 0) return NULL;
  if (declared == 'y') return first;
  if (!rows->pool[first->start] && first->filled == search->layout->width &&
      sh_cell_read(rows->pool + first[1].start).kind == SH_CELL_NUMBER)
    return first;
  if (below < 2 || !is_counting(rows, first)) return NULL;
  search->layout->counting = first;
  return first->filled == 2 && leads_back_to_one(rows, first) ? NULL : first;
}

void sh_header_find(const ShTableRows *rows, size_t full, char header, ShLayout *layout) {
  const Search search = {rows, full, sh_row_census(rows, &rows->row[full]).numbers, layout};
  const ShTableRow *lowest = lowest_header(&search, full, false);
  const ShTableRow *above = full > 0 ? &rows->row[full - 1] : NULL;
  const bool complete = lowest && lowest + 1 >= above && lowest->filled >= layout->width;
  if (above && !above->comment && !complete && has_numbers_for_names(&search, above, false))
    lowest = above;
  if (!lowest) start_without_header(&search);
  if (!lowest && !layout->misfit) lowest = lowest_header(&search, layout->first, true);
  if (!lowest && !layout->misfit) lowest = header_of_numbers(&search, header);
  if (lowest) adopt_header(&search, lowest);
}

/* A row below the names says more about each column. A row above them may be only a title. */
static void add_header_row(ShTable *table, size_t index) {
  const ShTableRow *row = &table->rows.row[index];
  const bool below = index > table->layout.header[0];
  const char *cell = table->rows.pool + row->start;
  for (int i = 0; i < row->filled && i < table->layout.width; i++, cell = sh_cell_next(cell))
    if (below || sh_heading_note_sign(cell) == SH_SURELY_NOTE)
      sh_heading_add(&table->headings[i], cell);
}

/* Whether another column has this bare name. */
static bool has_namesake(const ShTable *table, int column, const char *bare) {
  for (int i = 0; i < table->layout.width; i++)
    if (i != column && sh_names_agree(table->headings[i].bare, bare)) return true;
  return false;
}

/* In "u(x)" the brackets hold what it is the error of. In "x (error)" they say that it is one, and
 * in "error (SEM)" they say so again. */
static void read_bracketed_error(ShTable *table, int column) {
  ShHeading *heading = &table->headings[column];
  if (!*heading->remark) return;
  const ShHeading note = sh_heading_read(heading->remark);
  const bool says_error = note.sign != SH_NO_ERROR && !*note.subject && !*note.unit.name &&
                          !note.qualifiers && !note.power && note.sigmas == 1;
  if (heading->sign != SH_NO_ERROR && !*heading->subject &&
      has_namesake(table, column, note.bare)) {
    memcpy(heading->subject, note.bare, sizeof note.bare);
    heading->may_be_width = false;
  } else if (says_error && has_namesake(table, column, heading->bare)) {
    memcpy(heading->subject, heading->bare, sizeof note.bare);
    memcpy(heading->bare, note.bare, sizeof note.bare);
    heading->sign = note.sign;
    heading->may_be_width = note.may_be_width;
  } else if (!says_error || heading->sign != SH_SURELY_ERROR) {
    return;
  }
  *heading->remark = '\0';
}

void sh_header_read(ShTable *table) {
  const ShLayout *layout = &table->layout;
  const ShTableRow names =
      layout->header_count > 0 ? table->rows.row[layout->header[0]] : (ShTableRow){0};
  const char *name = table->rows.pool + names.start;
  for (int i = 0; i < layout->width; i++) {
    const bool named = i < names.filled;
    /* The name "750 nK" says which curve this is, and not its unit. */
    const bool is_label = named && sh_cell_read(name).kind == SH_CELL_NUMBER;
    table->headings[i] = sh_heading_read(named && !is_label ? name : "");
    if (named) name = sh_cell_next(name);
  }
  for (int i = 1; i < layout->header_count; i++) add_header_row(table, layout->header[i]);
  for (int i = 0; i < layout->width; i++) read_bracketed_error(table, i);
}
