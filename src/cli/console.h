/* Standard error: warnings, notes, progress and the one error message. */
#ifndef SH_CLI_CONSOLE_H
#define SH_CLI_CONSOLE_H

#include "base/error.h"
#include <stddef.h>

/* Prints an identical warning or note once. */
extern const ShReporter sh_console_reporter;

void sh_console_error(const char *message);

/* Wipes a progress line from the terminal, before anything else is printed. */
void sh_console_clear_progress(void);

/* A span such as "42 s" or "3 h 05 min". */
void sh_console_duration(double seconds, char *text, size_t size);

#endif
