/* Results on standard output. Warnings, notes, progress and the error message on standard error. */
#ifndef SH_CLI_CONSOLE_H
#define SH_CLI_CONSOLE_H

#include "base/error.h"
#include <stdbool.h>
#include <stdio.h>

/* Takes standard output for the results. With `exclusive`, whatever a library prints there, such as
 * PETSc's -log_view, goes to standard error instead. */
ShStatus sh_console_open_output(bool exclusive, ShError *error);
FILE *sh_console_output(void);

/* Fails if anything that was printed has been lost. */
ShStatus sh_console_flush(ShError *error);

/* Prints an identical warning or note once. */
extern const ShReporter sh_console_reporter;

void sh_console_error(const char *message);

/* Wipes a progress line from the terminal, before anything else is printed. */
void sh_console_clear_progress(void);

/* A span such as "42 s" or "3 h 05 min". */
void sh_console_duration(double seconds, char *text, size_t size);

#endif
