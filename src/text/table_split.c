/* Text to rows of cells. Quotes follow RFC 4180, and one that does not is an ordinary letter. */
#include "text/table_parts.h"
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum { QUOTED_LINES_MAX = 50 };

typedef struct {
  const char *path;
  ShTableRows *rows;
  size_t pool_capacity, row_capacity, data_rows;
  const char *at, *end; /* what is left of the line */
  int line;
  ShTableRow open; /* the row being read */
  int filled;      /* its cells, without the empty ones at its end */
  size_t previous; /* where its last cell starts in the pool */
} Splitter;

static bool is_blank(char letter) {
  return letter == ' ' || letter == '\t';
}

static bool is_separator(const Splitter *splitter, char letter) {
  const char separator = splitter->rows->separator;
  return separator == ' ' ? is_blank(letter) : letter == separator;
}

static const char *skip_padding(const Splitter *splitter, const char *at) {
  while (is_blank(*at) && !is_separator(splitter, *at)) at++;
  return at;
}

static bool is_spreadsheet_error(const char *text) {
  static const char *const ERRORS[] = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"};
  for (int i = 0; i < SH_COUNT(ERRORS); i++)
    if (strncasecmp(text, ERRORS[i], strlen(ERRORS[i])) == 0) return true;
  return false;
}

/* Where the words of a comment line start, or NULL if the line is none. */
static const char *comment_text(const char *line, char separator) {
  while (is_blank(*line) && (*line != '\t' || separator != '\t')) line++;
  const bool marked = (*line == '#' && !is_spreadsheet_error(line)) || *line == '%' ||
                      *line == '!' || strncmp(line, "//", 2) == 0 || strncmp(line, "```", 3) == 0;
  return marked ? line + strspn(line, "#%!/`") : NULL;
}

/* A remark after the last number, as in "1.5 0.8 # realigned", is no cell. */
static const char *before_remark(const char *line, const char *end, char separator) {
  const char *hash = memchr(line, '#', (size_t)(end - line));
  if (!hash || hash == line || !is_blank(hash[-1])) return end;
  if (separator == '\t' && hash[-1] == '\t' && hash[1] != ' ') return end;
  if (is_spreadsheet_error(hash) || memchr(line, '"', (size_t)(hash - line))) return end;
  const char *last = hash - 1;
  while (last > line && is_blank(*last)) last--;
  return isdigit((unsigned char)*last) || (*last == separator && hash[1] == ' ') ? hash : end;
}

static bool reserve_pool(Splitter *splitter, size_t more) {
  ShTableRows *rows = splitter->rows;
  if (rows->pool_size + more <= splitter->pool_capacity) return true;
  splitter->pool_capacity = 2 * rows->pool_size + more;
  char *grown = realloc(rows->pool, splitter->pool_capacity);
  if (grown) rows->pool = grown;
  return grown != NULL;
}

static bool is_plus_minus(const char *word) {
  return strcmp(word, "±") == 0 || strcmp(word, "+-") == 0 || strcmp(word, "+/-") == 0;
}

static bool has_open_bracket(const char *cell) {
  const char *open = strrchr(cell, '(') ? strrchr(cell, '(') : strrchr(cell, '[');
  return open && !strpbrk(open, ")]");
}

/* "225 ms", "40.4 (4)", "2024-03-01 12:00" and "1:05 PM". */
static bool completes_value(const char *previous, const char *word) {
  if (isdigit((unsigned char)*word) && !strchr(word, ':')) return false;
  char both[64];
  if (snprintf(both, sizeof both, "%s %s", previous, word) >= (int)sizeof both) return false;
  const ShCell cell = sh_cell_read(both);
  return cell.kind == SH_CELL_MOMENT || (cell.kind == SH_CELL_NUMBER && !cell.grouped);
}

/* Between blanks some words belong to the cell before them: the unit in "time (ms)", the rest of
 * "N (per spin)", and the error in "40.4 +- 0.4". */
static bool continues(const char *previous, const char *word) {
  const size_t length = strlen(previous);
  if (length > SH_HEADING_MAX) return false;
  const char *last = strrchr(previous, ' ') ? strrchr(previous, ' ') + 1 : previous;
  if (isdigit((unsigned char)previous[length - 1]) && (*word == '-' || *word == '+') &&
      isdigit((unsigned char)word[1]))
    return false;
  if (isdigit((unsigned char)previous[*previous == '-' || *previous == '+']))
    return is_plus_minus(word) || is_plus_minus(last) || completes_value(previous, word);
  return *word == '(' || *word == '['
             ? !strchr(")]", previous[length - 1])
             : has_open_bracket(previous) ||
                   (strcasecmp(previous, "date") == 0 && strcasecmp(word, "time") == 0);
}

/* The word that introduces the names, as in NIST's "Data: y x", is not one of them. */
static bool is_label(const Splitter *splitter, const char *word) {
  return splitter->rows->separator == ' ' && splitter->open.cells == 0 &&
         sh_name_is_among(word, "data:|columns:|fields:|variables:|names:");
}

/* Returns false when out of memory. */
static bool add_cell(Splitter *splitter, const char *text, const char *end, bool quoted) {
  ShTableRows *rows = splitter->rows;
  while (text < end && is_blank(*text)) text++;
  while (text < end && is_blank(end[-1])) end--;
  if (text == end && rows->separator == ' ') return true;
  if (!reserve_pool(splitter, (size_t)(end - text) + 1)) return false;
  char *cell = rows->pool + rows->pool_size, *out = cell;
  for (; text < end; text += quoted && *text == '"' ? 2 : 1) *out++ = *text;
  *out = '\0';
  if (is_label(splitter, cell)) return true;
  if (rows->separator == ' ' && splitter->open.cells > 0 &&
      continues(rows->pool + splitter->previous, cell)) {
    cell[-1] = ' ';
  } else {
    splitter->previous = rows->pool_size;
    splitter->open.cells++;
  }
  if (*cell) splitter->filled = splitter->open.cells;
  rows->pool_size += (size_t)(out - cell) + 1;
  return true;
}

/* The first quotation mark after `open` that is not doubled, or NULL if none is within reach. */
static const char *closing_quote(const Splitter *splitter, const char *open, int *lines) {
  const int reach = splitter->open.comment ? 0 : QUOTED_LINES_MAX;
  *lines = 0;
  for (const char *at = open + 1; *at && *lines <= reach; at++) {
    *lines += *at == '\n';
    if (*at == '"' && *++at != '"') return at - 1;
  }
  return NULL;
}

/* A separator inside a name's brackets, as in "N (1e5, per spin)", is part of the name. */
static const char *end_of_plain_cell(const Splitter *splitter, const char *start) {
  const bool is_name = isalpha((unsigned char)*start) && strchr(",;", splitter->rows->separator);
  const char *at = start;
  for (; at < splitter->end && !is_separator(splitter, *at); at++) {
    if (!is_name || (*at != '(' && *at != '[')) continue;
    const char *next = at + 1 + strcspn(at + 1, "()[]\n");
    if (next < splitter->end && next - at < 32 && (*next == ')' || *next == ']')) at = next;
  }
  return at;
}

/* Reads one cell, and stops at the separator or the line's end after it. */
static ShStatus read_cell(Splitter *splitter, ShError *error) {
  const char *start = skip_padding(splitter, splitter->at), *close = NULL;
  int lines = 0;
  if (start < splitter->end && *start == '"') {
    close = closing_quote(splitter, start, &lines);
    if (!close && !splitter->open.comment)
      return sh_bad_input(error, "%s:%d: a quotation mark opens a cell and is never closed",
                          splitter->path, splitter->line);
  }
  const char *after = close ? skip_padding(splitter, close + 1) : NULL;
  const bool quoted = after && (!*after || *after == '\n' || is_separator(splitter, *after));
  if (quoted) {
    if (lines > 0 && !splitter->rows->joined_line) splitter->rows->joined_line = splitter->line;
    if (after > splitter->end) splitter->end = after + strcspn(after, "\n");
    splitter->line += lines;
  } else {
    if (start > splitter->end) start = splitter->end;
    after = end_of_plain_cell(splitter, start);
  }
  splitter->at = after;
  if (add_cell(splitter, start + quoted, quoted ? close : after, quoted)) return SH_OK;
  return sh_fail(error, "%s: out of memory", splitter->path);
}

ShStatus sh_refuse_row_count(const char *path, long line, ShError *error) {
  return sh_bad_input(error, "%s:%ld: more than the limit of %d rows", path, line,
                      SH_TABLE_ROWS_MAX);
}

static ShStatus close_row(Splitter *splitter, ShError *error) {
  ShTableRows *rows = splitter->rows;
  ShTableRow row = splitter->open;
  if (splitter->filled == 0) {
    rows->pool_size = row.start;
    return SH_OK;
  }
  if (splitter->filled > SH_TABLE_COLUMNS_MAX)
    return sh_bad_input(error, "%s:%d: more than the limit of %d columns", splitter->path, row.line,
                        SH_TABLE_COLUMNS_MAX);
  if (rows->count == SH_TABLE_ROWS_MAX) return sh_refuse_row_count(splitter->path, row.line, error);
  row.filled = (short)splitter->filled;
  if (rows->count == splitter->row_capacity) {
    splitter->row_capacity = rows->count / 2 * 3 + 64;
    ShTableRow *grown = realloc(rows->row, splitter->row_capacity * sizeof *grown);
    if (!grown) return sh_fail(error, "%s: out of memory", splitter->path);
    rows->row = grown;
  }
  rows->row[rows->count++] = row;
  splitter->data_rows += !row.comment;
  return SH_OK;
}

static ShStatus read_row(Splitter *splitter, ShError *error) {
  const char separator = splitter->rows->separator;
  splitter->end = splitter->at + strcspn(splitter->at, "\n");
  if (splitter->end - splitter->at > SH_TABLE_LINE_MAX)
    return sh_bad_input(error, "%s:%d: the line is longer than the limit of %d bytes",
                        splitter->path, splitter->line, SH_TABLE_LINE_MAX);
  const char *comment = comment_text(splitter->at, separator);
  splitter->open = (ShTableRow){.start = (uint32_t)splitter->rows->pool_size,
                                .line = splitter->line,
                                .comment = comment != NULL};
  splitter->filled = 0;
  if (comment) splitter->at = comment;
  splitter->end = before_remark(splitter->at, splitter->end, separator);
  for (;; splitter->at++) {
    SH_TRY(read_cell(splitter, error));
    if (splitter->at >= splitter->end) return close_row(splitter, error);
  }
}

ShStatus sh_rows_split(const char *path, const char *text, char separator, bool sample,
                       ShTableRows *rows, ShError *error) {
  *rows = (ShTableRows){.separator = separator};
  Splitter splitter = {.path = path, .rows = rows, .at = text, .line = 1};
  /* A cell's NUL takes the place of its separator, so the pool is as large as the text. */
  if (!sample && !reserve_pool(&splitter, strlen(text) + 1))
    return sh_fail(error, "%s: out of memory", path);
  for (; *splitter.at; splitter.line++) {
    if (sample && sh_sample_is_full(splitter.data_rows, rows->pool_size)) break;
    if (*splitter.at != '\n') SH_TRY(read_row(&splitter, error));
    splitter.at += strcspn(splitter.at, "\n");
    rows->unterminated = !*splitter.at;
    splitter.at += *splitter.at == '\n';
  }
  return SH_OK;
}

void sh_rows_release(ShTableRows *rows) {
  free(rows->pool);
  free(rows->row);
  *rows = (ShTableRows){0};
}

const char *sh_rows_cell(const ShTableRows *rows, const ShTableRow *row, int column) {
  if (column >= row->filled) return "";
  const char *cell = rows->pool + row->start;
  while (column-- > 0) cell = sh_cell_next(cell);
  return cell;
}
