/* A reporter that keeps the warnings which pass through it, so that a result can list them. */
#ifndef SH_BASE_WARNINGS_H
#define SH_BASE_WARNINGS_H

#include "base/json.h"
#include <stdbool.h>

typedef struct {
  ShReporter reporter;    /* the one to hand to the code that may warn */
  const ShReporter *next; /* gets every note, all progress, and each warning once; may be NULL */
  json_t *list;           /* the warnings so far */
} ShWarnings;

/* `warnings` must stay where it is until it is released. */
void sh_warnings_begin(ShWarnings *warnings, const ShReporter *next);
void sh_warnings_release(ShWarnings *warnings);

/* Appends `message` to the array `seen` and returns true, unless it is there already. */
bool sh_message_is_new(json_t *seen, const char *message);

#endif
