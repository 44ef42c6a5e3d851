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

typedef struct {
  int index;
  char name[64]; /* for messages */
  Evidence evidence;
} Choice;

typedef struct {
  const ShTable *table;
  int count;
  Choice *choices;
  Evidence evidence; /* of the whole table */
  const ShReporter *reporter;
  bool guessed; /* at the mark, and has said so */
  size_t left_out;
  char lines[16 * LINES_LISTED], cause[128];
} Selection;

void sh_decimal_gather_evidence(Selection *selection);

/* Settles whether a number's comma or point is the decimal mark, and corrects its value if not. */
ShStatus sh_decimal_settle(Selection *selection, const Choice *choice, const ShRow *row,
                           ShCell *cell, ShError *error);

#endif
