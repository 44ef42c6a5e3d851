/* Dates and times of day. They are only ever subtracted, so a cell without a zone needs none. */
#include "text/cell.h"
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char DIGITS[] = "0123456789";

/* Each take_ function reads what `*at` starts with and moves past it, or returns false. */
static bool take_digits(const char **at, size_t least, size_t most, int *number) {
  size_t count = strspn(*at, DIGITS);
  if (count < least) return false;
  if (count > most) count = most;
  for (*number = 0; count > 0; count--) *number = 10 * *number + (*(*at)++ - '0');
  return true;
}

static bool take_mark(const char **at, const char *marks) {
  if (!**at || !strchr(marks, **at)) return false;
  *at += 1 + strspn(*at + 1, " ");
  return true;
}

/* A word that starts with one of `names`, of three letters each. `*index` counts from 1. */
static bool take_name(const char **at, const char *names, int *index) {
  for (*index = 1; *names; names += 3, ++*index) {
    if (strncasecmp(*at, names, 3) != 0) continue;
    while (isalpha((unsigned char)**at)) ++*at;
    return true;
  }
  return false;
}

static bool take_month(const char **at, int *month) {
  return take_name(at, "janfebmaraprmayjunjulaugsepoctnovdec", month);
}

/* Days since 1970 in the Gregorian calendar, or NaN. Years start in March here, so that the leap
 * day comes last. */
static double count_days(int year, int month, int day) {
  static const int LENGTHS[] = {31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  if (month < 1 || month > 12 || day < 1 || day > LENGTHS[month - 1]) return NAN;
  year += (year < 100 ? 2000 : 0) - (month < 3);
  const int in_year = (153 * ((month + 9) % 12) + 2) / 5 + day - 1;
  const int days = 365 * year + year / 4 - year / 100 + year / 400 + in_year - 719468;
  return days;
}

/* 12:00, 12:00:50.25, 1:05 PM. After a date also 12-00-50 and 120050, as in the names of files. */
static bool take_clock(const char **at, ShInstant *moment) {
  const char *next = *at, *marks = moment->dated ? ":-_." : ":";
  const bool packed = moment->dated && strspn(next, DIGITS) == 6;
  int hours, minutes, seconds = 0;
  if (!take_digits(&next, 1, packed ? 2 : 3, &hours) || !(packed || take_mark(&next, marks)) ||
      !take_digits(&next, 2, 2, &minutes))
    return false;
  const bool three = packed || take_mark(&next, moment->dated ? ":-_" : ":");
  if (three && !take_digits(&next, 2, 2, &seconds)) return false;
  double fraction = 0, place = 1;
  if ((*next == '.' || *next == ',') && isdigit((unsigned char)next[1]))
    for (next++; isdigit((unsigned char)*next); next++) fraction += (*next - '0') * (place /= 10);
  if (minutes > 59 || seconds > 60 || (place < 1 && !three && moment->dated)) return false;
  const char *half = next + strspn(next, " ");
  const bool halves = strncasecmp(half, "am", 2) == 0 || strncasecmp(half, "pm", 2) == 0;
  if (halves) hours = hours % 12 + (tolower((unsigned char)*half) == 'p' ? 12 : 0), next = half + 2;
  /* A stopwatch's 01:40.5 is minutes and seconds. */
  const double whole =
      place < 1 && !three ? 60. * hours + minutes : 3600. * hours + 60. * minutes + seconds;
  moment->seconds = whole + fraction;
  moment->two_fields = !three && place == 1 && !halves && !moment->dated;
  moment->timed = true;
  *at = next;
  return true;
}

static void take_zone(const char **at, ShInstant *moment) {
  *at += strspn(*at, " ");
  if (strncmp(*at, "UTC", 3) == 0 || strncmp(*at, "GMT", 3) == 0) *at += 3;
  *at += **at == 'Z';
  const char *next = *at;
  int hours, minutes = 0;
  if (!take_mark(&next, "+-") || !take_digits(&next, 2, 2, &hours)) return;
  (void)take_mark(&next, ":");
  (void)take_digits(&next, 2, 2, &minutes);
  moment->seconds -= (**at == '-' ? -1 : 1) * (3600. * hours + 60. * minutes);
  *at = next;
}

static bool set_date(ShInstant *moment, double day_first, double month_first) {
  moment->day[0] = day_first;
  moment->day[1] = month_first;
  moment->dated = !isnan(day_first) || !isnan(month_first);
  return moment->dated;
}

static bool set_only_date(ShInstant *moment, int year, int month, int day) {
  return set_date(moment, count_days(year, month, day), count_days(year, month, day));
}

/* "Mar 1, 2024", and C's "Mar  1 12:00:00 2024". */
static bool take_month_first(const char **at, ShInstant *moment) {
  int month, day, year;
  if (!take_month(at, &month) || !take_mark(at, " .-") || !take_digits(at, 1, 2, &day) ||
      !take_mark(at, " ,-"))
    return false;
  if (take_clock(at, moment) && !take_mark(at, " ")) return false;
  moment->two_fields = false;
  return take_digits(at, 4, 4, &year) && set_only_date(moment, year, month, day);
}

static bool take_date(const char **at, ShInstant *moment) {
  int first, second, third;
  if (take_name(at, "montuewedthufrisatsun", &first) && !take_mark(at, " ,")) return false;
  const size_t lead = strspn(*at, DIGITS);
  if (lead == 0) return take_month_first(at, moment);
  if (lead == 8 && (*at)[8] && strchr("T_-", (*at)[8]))
    return take_digits(at, 4, 4, &first) && take_digits(at, 2, 2, &second) &&
           take_digits(at, 2, 2, &third) && set_only_date(moment, first, second, third);
  if (lead == 3 || lead > 4 || !take_digits(at, 1, 4, &first)) return false;
  if (strncmp(*at, " day", 4) == 0) { /* pandas' "0 days 00:00:50" */
    *at += 4 + ((*at)[4] == 's');
    return set_date(moment, first, first);
  }
  const char mark[] = {**at, '\0'};
  if (!take_mark(at, "-/. _")) return false;
  const bool named = take_month(at, &second);
  if (!named && (*mark == ' ' || !take_digits(at, 1, 2, &second))) return false;
  if (!take_mark(at, mark)) return false;
  const size_t last = strspn(*at, DIGITS);
  if (lead == 4)
    return take_digits(at, 1, 2, &third) && set_only_date(moment, first, second, third);
  if ((last != 4 && (last != 2 || (!named && *mark != '/'))) || !take_digits(at, 2, 4, &third))
    return false;
  if (named || *mark == '.') return set_only_date(moment, third, second, first);
  return set_date(moment, count_days(third, second, first), count_days(third, first, second));
}

bool sh_moment_read(const char *text, ShInstant *moment) {
  const char *at = text;
  *moment = (ShInstant){0};
  if (take_date(&at, moment)) {
    if (!*at) return true;
    if (!moment->timed && !take_mark(&at, " T_,-")) return false;
  } else {
    *moment = (ShInstant){0};
    at = text;
  }
  if (!moment->timed && !take_clock(&at, moment)) return false;
  if (moment->dated) take_zone(&at, moment);
  return !*at;
}
