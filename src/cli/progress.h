/* The progress of a run, on standard error: one line that rewrites itself on a terminal, and lines
 * at growing intervals in a log. */
#ifndef SH_CLI_PROGRESS_H
#define SH_CLI_PROGRESS_H

#include "base/error.h"
#include <stdbool.h>

typedef struct {
  const ShReporter *messages;
  bool terminal, line_open;
  double began, next_line;
} ShProgressLine;

/* A reporter that draws `line`, and passes warnings and notes on to `messages`. */
ShReporter sh_progress_open(ShProgressLine *line, const ShReporter *messages);
void sh_progress_clear(ShProgressLine *line);

#endif
