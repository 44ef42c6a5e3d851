#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void sh_error_format(ShError *error, const char *format, ...) {
  /* A copy, so that a caller may wrap the message that `error` already holds. */
  ShError fresh;
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(fresh.message, sizeof fresh.message, format, arguments);
  va_end(arguments);
  *error = fresh;
}

static void deliver(void (*callback)(void *, const char *), void *context, const char *format,
                    va_list arguments) {
  char message[SH_MESSAGE_MAX];
  (void)vsnprintf(message, sizeof message, format, arguments);
  callback(context, message);
}

void sh_warn(const ShReporter *reporter, const char *format, ...) {
  if (!reporter || !reporter->warning) return;
  va_list arguments;
  va_start(arguments, format);
  deliver(reporter->warning, reporter->context, format, arguments);
  va_end(arguments);
}

void sh_note(const ShReporter *reporter, const char *format, ...) {
  if (!reporter || !reporter->note) return;
  va_list arguments;
  va_start(arguments, format);
  deliver(reporter->note, reporter->context, format, arguments);
  va_end(arguments);
}
