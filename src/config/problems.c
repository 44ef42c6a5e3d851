#include "config/problems.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void sh_problems_add(ShProblems *problems, const char *format, ...) {
  char line[sizeof problems->text - 4];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  problems->count++;
  const size_t used = strlen(problems->text), room = sizeof problems->text - used;
  if (strlen(line) + 3 >= room) return;
  (void)snprintf(problems->text + used, room, "%s%s", used ? "\n  " : "", line);
  problems->listed++;
}

ShStatus sh_problems_report(const ShProblems *problems, ShError *error) {
  if (problems->count == 0) return SH_OK;
  if (problems->listed == problems->count) return sh_bad_input(error, "%s", problems->text);
  return sh_bad_input(error, "%s\n  and %d more", problems->text,
                      problems->count - problems->listed);
}
