/* Collects what is wrong with an input, so that one message names all of it. */
#ifndef SH_CONFIG_PROBLEMS_H
#define SH_CONFIG_PROBLEMS_H

#include "base/error.h"

typedef struct {
  int count, listed;
  char text[SH_MESSAGE_MAX - 64]; /* leaves room to count those that did not fit */
} ShProblems;

void sh_problems_add(ShProblems *problems, const char *format, ...) SH_PRINTF(2, 3);

/* SH_OK if there are none, and otherwise SH_BAD_INPUT with a line for each. */
ShStatus sh_problems_report(const ShProblems *problems, ShError *error);

#endif
