#include "cli/walltime.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Reads digits and moves past them. NaN if there are none. */
static double take_number(const char **text) {
  const size_t digits = strspn(*text, "0123456789");
  const double number = digits > 0 && digits < 10 ? (double)strtol(*text, NULL, 10) : NAN;
  *text += digits;
  return number;
}

static double to_seconds(const char *text) {
  static const double units[] = {3600, 60, 1};
  double seconds = 0, fields[3];
  const char *dash = strchr(text, '-');
  if (dash) {
    seconds = 86400 * take_number(&text);
    if (text != dash) return NAN;
    text++;
  }
  int count = 0;
  for (;; text++) {
    fields[count++] = take_number(&text);
    if (*text != ':' || count == 3) break;
  }
  const int first = dash || count == 3 ? 0 : 1;
  for (int i = 0; i < count; i++) seconds += fields[i] * units[first + i];
  return *text ? NAN : seconds;
}

ShStatus sh_walltime_parse(const char *text, double *seconds, ShError *error) {
  *seconds = 0;
  if (!strcasecmp(text, "UNLIMITED") || !strcasecmp(text, "INFINITE")) return SH_OK;
  *seconds = to_seconds(text);
  if (*seconds > 0) return SH_OK;
  return sh_bad_input(error,
                      "--walltime %s is not a length of time above zero: give HH:MM:SS, MM:SS, "
                      "minutes, DAYS-HH[:MM[:SS]] or UNLIMITED",
                      text);
}
