/* A reporter that keeps its warnings, for tests to read. */
#ifndef SH_TESTS_MESSAGES_H
#define SH_TESTS_MESSAGES_H

#include "base/error.h"
#include <stdio.h>
#include <string.h>

typedef struct {
  char text[2 * SH_MESSAGE_MAX];
} Messages;

static inline void keep_message(void *context, const char *message) {
  Messages *messages = context;
  const size_t used = strlen(messages->text);
  (void)snprintf(messages->text + used, sizeof messages->text - used, "%s\n", message);
}

static inline ShReporter listen_into(Messages *messages) {
  *messages = (Messages){""};
  return (ShReporter){.warning = keep_message, .context = messages};
}

#endif
