/* What one cell of a table holds. An input file's numbers are read the same way. */
#ifndef SH_TEXT_CELL_H
#define SH_TEXT_CELL_H

#include "text/unit.h"

typedef enum {
  SH_CELL_MISSING, /* empty, NaN, n/a, #DIV/0! and the like */
  SH_CELL_WORD,    /* no digit */
  SH_CELL_GARBLED, /* digits, but no number */
  SH_CELL_NUMBER,
  SH_CELL_MOMENT, /* a date, a time of day, or both */
} ShCellKind;

typedef struct {
  bool dated, timed;
  /* Days since 1970, reading 01/02/2024 with the day first and with the month first. NaN where that
   * order makes no date. */
  double day[2];
  double seconds;  /* since that day began, in UTC if the cell names its zone */
  bool two_fields; /* a lone 01:40, read as hours and minutes, could be minutes and seconds */
} ShInstant;

typedef struct {
  ShCellKind kind;
  double value;   /* if `ambiguous`, with the mark taken as the decimal one */
  double error;   /* from 40.4(4) or 40.4 +- 0.4, or else NaN */
  int power;      /* both are still to be multiplied by 10^power */
  ShUnit unit;    /* from 225 ms */
  char mark;      /* the decimal mark that the cell shows or implies, or 0 */
  bool ambiguous; /* 1,234 or 1.234 */
  bool grouped;   /* thousands are certainly marked, as in 1,234.5 */
  bool concise;   /* the error counts the value's last digits */
  bool prefixed;  /* the power is an SI prefix, as in LabVIEW's 1.5m */
  ShInstant moment;
} ShCell;

ShCell sh_cell_read(const char *text);

/* False if `text` is no date or time. */
bool sh_moment_read(const char *text, ShInstant *moment);

#endif
