/* The multiples of an output interval. Which one comes next depends on the time alone, so a restart
 * needs nothing else to land where an unbroken run does. */
#ifndef SH_NUMERICS_SCHEDULE_H
#define SH_NUMERICS_SCHEDULE_H

#include <stdbool.h>

typedef struct {
  double interval; /* 0 is off */
  double next;     /* infinite when off */
} ShSchedule;

/* Times that differ only by rounding, such as 3 x 0.1 and 0.3, are one time. */
bool sh_time_reached(double time, double target);

/* The earlier of two times, and `preferred` if they are one. */
double sh_time_earlier(double preferred, double other);

ShSchedule sh_schedule_after(double interval, double time);

/* Whether `time` has reached the next multiple. If so, the schedule moves on. */
bool sh_schedule_due(ShSchedule *schedule, double time);

/* The least of 1, 2 or 5 times a power of ten that is at least `value`. */
double sh_round_up(double value);

/* `value` to so many significant decimal digits. */
double sh_round_digits(double value, int digits);

#endif
