/* A choice of columns, while its cells are turned into numbers. */
#ifndef SH_TEXT_TABLE_SELECT_H
#define SH_TEXT_TABLE_SELECT_H

#include "text/table_parts.h"

enum { LINES_LISTED = 8 };

/* What the unambiguous cells say of the decimal mark. */
typedef struct {
  bool point, comma, grouped;
  bool whole; /* a number has no mark at all */
} Evidence;

/* How a column of dates or times becomes seconds. */
typedef struct {
  bool present;
  int partner;      /* the column beside it with the date or the time that it lacks, or -1 */
  int order;        /* which of a moment's days to take */
  double first_day; /* seconds are counted from its start, to keep their digits */
  double previous;  /* the last row's seconds */
  int midnights;    /* that times without dates have passed */
  bool from_earliest;
} Clock;

typedef struct {
  int index;
  const ShWanted *wanted;
  const ShHeading *heading;
  char name[64]; /* for messages */
  Evidence evidence;
  ShUnit unit;   /* to convert to */
  double factor; /* that the qualifiers call for */
  Clock clock;
  bool prefixed;
  /* Of the row being read, for the sake of its error: */
  double value;
  ShUnit row_unit;
  int row_power;
} Choice;

typedef struct {
  const ShTable *table;
  int count;
  Choice *choices;
  Evidence evidence; /* of the whole table */
  const ShReporter *reporter;
  bool guessed;   /* at the mark, and has said so */
  size_t samples; /* rows so far, for a time base */
  int break_line; /* where words first interrupted them, or 0 */
  size_t left_out;
  char lines[16 * LINES_LISTED], cause[128];
} Selection;

void sh_decimal_gather_evidence(Selection *selection);

/* Settles whether a number's comma or point is the decimal mark, and corrects its value if not. */
ShStatus sh_decimal_settle(Selection *selection, const Choice *choice, const ShTableRow *row,
                           ShCell *cell, ShError *error);

/* table_convert.c: from a cell's number to the one that the caller wants. */
ShStatus sh_conversion_plan(Selection *selection, Choice *choice, ShError *error);
ShStatus sh_conversion_apply(const Selection *selection, Choice *choice, const ShTableRow *row,
                             const ShCell *cell, double *value, ShError *error);
void sh_conversion_describe(const Selection *selection, const Choice *choice, ShReading *reading);

/* table_clock.c */
ShStatus sh_clock_plan(const ShTable *table, Choice *choice, ShError *error);
/* Makes the moment in `cell` a number of seconds. */
void sh_clock_read(const ShTable *table, Choice *choice, const ShTableRow *row, ShCell *cell);
/* Moves the origin to the earliest of all the values, where that is due. `second` is in their unit.
 */
void sh_clock_finish(Clock *clock, double second, size_t count, double *values);

#endif
