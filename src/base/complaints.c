#include "base/complaints.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void sh_complaints_add(ShComplaints *complaints, const char *format, ...) {
  char line[sizeof complaints->text - 4];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  complaints->count++;
  const size_t used = strlen(complaints->text), room = sizeof complaints->text - used;
  if (strlen(line) + 3 >= room) return;
  (void)snprintf(complaints->text + used, room, "%s%s", used ? "\n  " : "", line);
  complaints->listed++;
}

ShStatus sh_complaints_report(const ShComplaints *complaints, ShError *error) {
  if (complaints->count == 0) return SH_OK;
  if (complaints->listed == complaints->count) return sh_bad_input(error, "%s", complaints->text);
  return sh_bad_input(error, "%s\n  and %d more", complaints->text,
                      complaints->count - complaints->listed);
}
