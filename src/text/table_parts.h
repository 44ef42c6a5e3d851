/* What the table reader's files share: text is split into rows, the layout is found among them,
 * and cells become numbers only once their column is chosen. */
#ifndef SH_TEXT_TABLE_PARTS_H
#define SH_TEXT_TABLE_PARTS_H

#include "text/table.h"
#include <string.h>

enum {
  SH_TABLE_BYTES_MAX = 1 << 30,
  SH_TABLE_LINE_MAX = 1 << 20,
  SH_TABLE_ROWS_MAX = 10000000,
  SH_TABLE_COLUMNS_MAX = 10000,
  SH_TABLE_HEADERS_MAX = 3,
};

/* A line that is not empty, or several that a quoted cell joins. */
typedef struct {
  size_t start; /* of its cells in the pool, where they lie end to end, each with its NUL */
  int line;
  int cells;  /* with the empty ones at its end */
  int filled; /* without them */
  bool comment;
} ShRow;

typedef struct {
  char separator; /* ' ' is any run of blanks */
  char *pool;
  size_t pool_size;
  ShRow *row;
  size_t count;
  int joined_line;   /* where a quoted cell first ran over a line end, or 0 */
  bool unterminated; /* the last row has no line end */
} ShRows;

typedef struct {
  int width;
  size_t first;                        /* row at which the data start */
  int header_count;                    /* names may have units below them, and groups above */
  size_t header[SH_TABLE_HEADERS_MAX]; /* rows, the one with the names first */
  const ShRow *misfit;                 /* a would-be header of the wrong width, or NULL */
  const ShRow *skipped;                /* the first row of bare numbers above the table, or NULL */
} ShLayout;

struct ShTable {
  char *path;
  ShRows rows;
  ShLayout layout;
  char decimal; /* '.' or ',' if the user has said which, else 0 */
};

/* Stops after `enough` rows that are not comments. Release `rows` even after a failure. */
ShStatus sh_rows_split(const char *path, const char *text, char separator, size_t enough,
                       ShRows *rows, ShError *error);
void sh_rows_release(ShRows *rows);

/* "" beyond the row's end. */
const char *sh_rows_cell(const ShRows *rows, const ShRow *row, int column);
static inline const char *sh_cell_next(const char *cell) {
  return cell + strlen(cell) + 1;
}

/* False if no row holds a number. */
bool sh_layout_find(const ShRows *rows, ShLayout *layout);
char sh_layout_guess_separator(const char *text);

typedef enum {
  SH_CELL_MISSING, /* empty, NaN, n/a, #DIV/0! and the like */
  SH_CELL_WORD,    /* no digit */
  SH_CELL_GARBLED, /* digits, but no number */
  SH_CELL_NUMBER,
} ShCellKind;

typedef struct {
  ShCellKind kind;
  double value;   /* if `ambiguous`, with the mark taken as the decimal one */
  char mark;      /* the decimal mark that the cell shows or implies, or 0 */
  bool ambiguous; /* 1,234 or 1.234 */
  bool grouped;   /* thousands are certainly marked, as in 1,234.5 */
} ShCell;

ShCell sh_cell_read(const char *text);

#endif
