#include "numerics/schedule.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const double same_time = 1e-13;

bool sh_time_reached(double time, double target) {
  return time >= target * (1 - same_time);
}

double sh_time_earlier(double preferred, double other) {
  return sh_time_reached(other, preferred) ? preferred : other;
}

double sh_round_digits(double value, int digits) {
  char text[32];
  (void)snprintf(text, sizeof text, "%.*e", digits - 1, value);
  return strtod(text, NULL);
}

/* 3 x 0.1 is the 0.3 that a user would type, so a run that ends there can be extended exactly. */
static double multiple(double interval, double count) {
  const double product = count * interval, decimal = sh_round_digits(product, 12);
  return fabs(decimal - product) <= 2 * DBL_EPSILON * product ? decimal : product;
}

ShSchedule sh_schedule_after(double interval, double time) {
  if (!(interval > 0)) return (ShSchedule){.next = INFINITY};
  const double count = floor(time / interval) + 1;
  const double next = multiple(interval, count);
  return (ShSchedule){.interval = interval,
                      .next = sh_time_reached(time, next) ? multiple(interval, count + 1) : next};
}

bool sh_schedule_due(ShSchedule *schedule, double time) {
  if (!sh_time_reached(time, schedule->next)) return false;
  *schedule = sh_schedule_after(schedule->interval, time);
  return true;
}

double sh_round_up(double value) {
  const double decade = pow(10, floor(log10(value))), leading = value / decade * (1 - 1e-9);
  return sh_round_digits(decade * (leading <= 1 ? 1 : leading <= 2 ? 2 : leading <= 5 ? 5 : 10), 1);
}
