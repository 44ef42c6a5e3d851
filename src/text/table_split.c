/* Text to rows of cells. libcsv is fed a line at a time, so that every row knows its line. */
#include "text/table_parts.h"
#include <csv.h>
#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

enum { QUOTED_LINES_MAX = 50 };

typedef struct {
  const char *path;
  struct csv_parser parser;
  ShRows *rows;
  size_t pool_capacity, row_capacity, data_rows;
  ShRow open;    /* the row being read; its line is 0 between rows */
  size_t quotes; /* seen in it */
  bool ended, out_of_memory;
} Splitter;

static bool is_blank(char letter) {
  return letter == ' ' || letter == '\t';
}

static bool reserve_pool(Splitter *splitter, size_t more) {
  ShRows *rows = splitter->rows;
  if (rows->pool_size + more <= splitter->pool_capacity) return true;
  splitter->pool_capacity = 2 * (rows->pool_size + more);
  char *grown = realloc(rows->pool, splitter->pool_capacity);
  if (grown) rows->pool = grown;
  return grown != NULL;
}

static void take_cell(void *data, size_t length, void *context) {
  Splitter *splitter = context;
  ShRows *rows = splitter->rows;
  const char *text = data;
  while (length > 0 && is_blank(*text)) text++, length--;
  while (length > 0 && is_blank(text[length - 1])) length--;
  if (length == 0 && rows->separator == ' ') return;
  splitter->out_of_memory = splitter->out_of_memory || !reserve_pool(splitter, length + 1);
  if (splitter->out_of_memory) return;
  /* Between blanks, the unit in "time (ms)" belongs to the name before it. */
  if (rows->separator == ' ' && splitter->open.cells > 0 && (*text == '(' || *text == '[') &&
      isalpha((unsigned char)rows->pool[rows->pool_size - 2]))
    rows->pool[rows->pool_size - 1] = ' ';
  else
    splitter->open.cells++;
  if (length > 0) {
    memcpy(rows->pool + rows->pool_size, text, length);
    splitter->open.filled = splitter->open.cells;
  }
  rows->pool_size += length;
  rows->pool[rows->pool_size++] = '\0';
}

static void take_row_end(int terminator, void *context) {
  (void)terminator;
  ((Splitter *)context)->ended = true;
}

static void feed(Splitter *splitter, const char *text, size_t length) {
  if (csv_parse(&splitter->parser, text, length, take_cell, take_row_end, splitter) != length)
    splitter->out_of_memory = true;
}

static void feed_line(Splitter *splitter, const char *line, const char *end) {
  for (const char *at = line; at < end; at++) {
    splitter->quotes += *at == '"';
    if (*at != '\t' || splitter->rows->separator != ' ') continue;
    feed(splitter, line, (size_t)(at - line));
    feed(splitter, " ", 1);
    line = at + 1;
  }
  feed(splitter, line, (size_t)(end - line));
  feed(splitter, "\n", 1);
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

static ShStatus close_row(Splitter *splitter, ShError *error) {
  ShRows *rows = splitter->rows;
  const ShRow row = splitter->open;
  splitter->open.line = 0;
  if (row.filled == 0) {
    rows->pool_size = row.start;
    return SH_OK;
  }
  if (row.filled > SH_TABLE_COLUMNS_MAX)
    return sh_bad_input(error, "%s:%d: more than the limit of %d columns", splitter->path, row.line,
                        SH_TABLE_COLUMNS_MAX);
  if (rows->count == SH_TABLE_ROWS_MAX)
    return sh_bad_input(error, "%s:%d: more than the limit of %d rows", splitter->path, row.line,
                        SH_TABLE_ROWS_MAX);
  if (rows->count == splitter->row_capacity) {
    splitter->row_capacity = 2 * rows->count + 64;
    ShRow *grown = realloc(rows->row, splitter->row_capacity * sizeof *grown);
    if (!grown) return sh_fail(error, "%s: out of memory", splitter->path);
    rows->row = grown;
  }
  rows->row[rows->count++] = row;
  splitter->data_rows += !row.comment;
  return SH_OK;
}

static ShStatus refuse_open_quote(const Splitter *splitter, ShError *error) {
  return sh_bad_input(error, "%s:%d: a quotation mark opens a cell and is never closed",
                      splitter->path, splitter->open.line);
}

static ShStatus split_line(Splitter *splitter, const char *line, const char *end, int number,
                           ShError *error) {
  ShRows *rows = splitter->rows;
  if (end - line > SH_TABLE_LINE_MAX)
    return sh_bad_input(error, "%s:%d: the line is longer than the limit of %d bytes",
                        splitter->path, number, SH_TABLE_LINE_MAX);
  if (splitter->open.line == 0) {
    const char *comment = comment_text(line, rows->separator);
    splitter->open = (ShRow){.start = rows->pool_size, .line = number, .comment = comment != NULL};
    splitter->quotes = 0;
    line = comment ? comment : line;
    end = before_remark(line, end, rows->separator);
  }
  splitter->ended = false;
  feed_line(splitter, line, end);
  if (splitter->out_of_memory) return sh_fail(error, "%s: out of memory", splitter->path);
  if (!splitter->ended && splitter->quotes % 2 == 1 && !splitter->open.comment) {
    if (!rows->joined_line) rows->joined_line = splitter->open.line;
    return number - splitter->open.line < QUOTED_LINES_MAX ? SH_OK
                                                           : refuse_open_quote(splitter, error);
  }
  /* A title such as `"Spin" decay` leaves libcsv inside a cell. */
  if (!splitter->ended) (void)csv_fini(&splitter->parser, take_cell, take_row_end, splitter);
  return close_row(splitter, error);
}

static ShStatus split_lines(Splitter *splitter, const char *text, size_t enough, ShError *error) {
  for (int number = 1; *text && splitter->data_rows < enough; number++) {
    const char *end = text + strcspn(text, "\n");
    if (end > text || splitter->open.line) SH_TRY(split_line(splitter, text, end, number, error));
    splitter->rows->unterminated = !*end;
    text = *end ? end + 1 : end;
  }
  return splitter->open.line ? refuse_open_quote(splitter, error) : SH_OK;
}

ShStatus sh_rows_split(const char *path, const char *text, char separator, size_t enough,
                       ShRows *rows, ShError *error) {
  *rows = (ShRows){.separator = separator};
  Splitter splitter = {.path = path, .rows = rows};
  if (csv_init(&splitter.parser, 0) != 0) return sh_fail(error, "%s: libcsv cannot start", path);
  csv_set_delim(&splitter.parser, (unsigned char)separator);
  csv_set_blk_size(&splitter.parser, 1 << 16);
  const ShStatus status = split_lines(&splitter, text, enough, error);
  csv_free(&splitter.parser);
  return status;
}

void sh_rows_release(ShRows *rows) {
  free(rows->pool);
  free(rows->row);
  *rows = (ShRows){0};
}

const char *sh_rows_cell(const ShRows *rows, const ShRow *row, int column) {
  if (column >= row->filled) return "";
  const char *cell = rows->pool + row->start;
  while (column-- > 0) cell = sh_cell_next(cell);
  return cell;
}
