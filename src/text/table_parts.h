/* What the table reader's files share. A table is read in these steps:
 *
 *   table_file.c      any file becomes text, a binary one through import/
 *   table_split.c     the text becomes rows of cells
 *   table_layout.c    the block of data is found among the rows
 *   table_header.c    and its header above it
 *   table_preamble.c  an instrument's settings give units and a time base
 *   table_names.c     the caller finds its columns
 *   table_select.c    and only their cells become numbers */
#ifndef SH_TEXT_TABLE_PARTS_H
#define SH_TEXT_TABLE_PARTS_H

#include "text/cell.h"
#include "text/table.h"
#include <stdint.h>
#include <string.h>

enum {
  SH_TABLE_BYTES_MAX = 1 << 30,
  SH_TABLE_LINE_MAX = 1 << 20,
  SH_TABLE_ROWS_MAX = 10000000,
  SH_TABLE_COLUMNS_MAX = 10000,
  SH_TABLE_HEADERS_MAX = 5,
  /* These start text that was made from a binary file: it has tabs and decimal points. */
  SH_TABLE_FROM_SHEET = 1,
  SH_TABLE_FROM_ARRAYS = 2,
};

/* A line that is not empty, or several that a quoted cell joins. Ten million must fit in memory. */
typedef struct {
  uint32_t start; /* of its cells in the pool, where they lie end to end, each with its NUL */
  int line;
  int cells;    /* with the empty ones at its end */
  short filled; /* without them */
  bool comment;
} ShTableRow;

typedef struct {
  char separator; /* ' ' is any run of blanks */
  char *pool;
  size_t pool_size;
  ShTableRow *row;
  size_t count;
  int joined_line;   /* where a quoted cell first ran over a line end, or 0 */
  bool unterminated; /* the last row has no line end */
} ShTableRows;

/* Rows are given by their index. */
typedef struct {
  int width;
  size_t first, end;                   /* of the data */
  int header_count;                    /* names may have units below them, and groups above */
  size_t header[SH_TABLE_HEADERS_MAX]; /* the row of names first */
  const ShTableRow *misfit;            /* a would-be header of the wrong width, or NULL */
  const ShTableRow *skipped;           /* the first row of bare numbers above the table, or NULL */
  const ShTableRow *counting;          /* a first row 0, 1, ..., which may be names, or NULL */
} ShLayout;

/* Times that an instrument left out of its rows: start + step * the sample's number. */
typedef struct {
  int column;   /* -1 if there is no time base */
  bool counted; /* the column holds the samples' numbers; else they follow from the rows' order */
  double start, step;
  int line; /* that gives the step */
} ShTimeBase;

/* What lines such as "# decimal=comma" near the top say. Each is 0 if there is none. */
typedef struct {
  char decimal; /* '.' or ',' */
  char dates;   /* 'd' or 'm', whichever comes first */
  char header;  /* 'y' or 'n': whether a first row of numbers holds names */
} ShDirectives;

struct ShTable {
  char *path;
  ShTableRows rows;
  ShLayout layout;
  ShDirectives declared;
  int columns; /* the layout's width, and one more if a time base needs a column of its own */
  ShHeading *headings;
  ShContent *contents;
  ShTimeBase time_base;
  char source; /* one of the SH_TABLE_FROM, or 0 */
  int power;   /* of ten, common to all cells, as MATLAB prints it above a matrix */
};

/* The layout is judged from the first rows. This says when there are enough of them. */
static inline bool sh_sample_is_full(size_t rows, size_t bytes) {
  return rows >= 2000 || (rows >= 100 && bytes >= 1 << 21);
}

/* Splits all of `text`, or only a sample. Release `rows` even after a failure. */
ShStatus sh_rows_split(const char *path, const char *text, char separator, bool sample,
                       ShTableRows *rows, ShError *error);
void sh_rows_release(ShTableRows *rows);
ShStatus sh_refuse_row_count(const char *path, long line, ShError *error);

/* "" beyond the row's end. */
const char *sh_rows_cell(const ShTableRows *rows, const ShTableRow *row, int column);
static inline const char *sh_cell_next(const char *cell) {
  return cell + strlen(cell) + 1;
}

/* Whether `text` is a list of rows in brackets, such as {{0, 1}, {1, 2}} or A = [0 1; 1 2]. */
bool sh_list_is_nested(const char *text);
/* Rewrites such a list as lines, in place. */
void sh_list_unnest(char *text);

/* What a row is made of. Dates count as numbers. */
typedef struct {
  int numbers, words;
  bool glued;   /* a cell is several numbers, so the separator is probably another */
  bool setting; /* it has a label, as in "atoms: 2e5" or "b1 = 500", or only a date */
} ShColumnCensus;

ShColumnCensus sh_row_census(const ShTableRows *rows, const ShTableRow *row);
/* Whether `row` has a word in a column where `model` has a number. */
bool sh_row_contradicts(const ShTableRows *rows, const ShTableRow *row, const ShTableRow *model);

/* False if no row holds a number. `header` is that of ShDirectives. */
bool sh_layout_find(const ShTableRows *rows, char header, ShLayout *layout);
char sh_layout_guess_separator(const char *text);

/* Completes a layout that has its width. `full` is the first row that is as a row of data should
 * be. */
void sh_header_find(const ShTableRows *rows, size_t full, char header, ShLayout *layout);
bool sh_heading_is_time(const ShHeading *heading);
void sh_header_read(ShTable *table);

void sh_preamble_read(ShTable *table);

#endif
