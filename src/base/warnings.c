#include "base/warnings.h"

bool sh_message_is_new(json_t *seen, const char *message) {
  json_t *text = sh_json_text(message);
  bool known = false;
  for (size_t i = 0; i < json_array_size(seen) && !known; i++)
    known = json_equal(text, json_array_get(seen, i));
  if (!known) (void)json_array_append(seen, text);
  json_decref(text);
  return !known;
}

static void keep_warning(void *context, const char *message) {
  const ShWarnings *warnings = context;
  if (sh_message_is_new(warnings->list, message)) sh_warn(warnings->next, "%s", message);
}

static void pass_note(void *context, const char *message) {
  sh_note(((const ShWarnings *)context)->next, "%s", message);
}

static void pass_progress(void *context, const ShProgress *progress) {
  const ShReporter *next = ((const ShWarnings *)context)->next;
  if (next && next->progress) next->progress(next->context, progress);
}

void sh_warnings_begin(ShWarnings *warnings, const ShReporter *next) {
  *warnings = (ShWarnings){{keep_warning, pass_note, pass_progress, warnings}, next, json_array()};
}

void sh_warnings_release(ShWarnings *warnings) {
  json_decref(warnings->list);
}
