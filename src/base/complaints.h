/* Collects what is wrong with an input, so that one message names all of it. */
#ifndef SH_BASE_COMPLAINTS_H
#define SH_BASE_COMPLAINTS_H

#include "base/error.h"

typedef struct {
  int count, listed;
  char text[SH_MESSAGE_MAX - 64]; /* leaves room to count those that did not fit */
} ShComplaints;

void sh_complaints_add(ShComplaints *complaints, const char *format, ...) SH_PRINTF(2, 3);

/* SH_OK if there are none, and otherwise SH_BAD_INPUT with a line for each. */
ShStatus sh_complaints_report(const ShComplaints *complaints, ShError *error);

#endif
