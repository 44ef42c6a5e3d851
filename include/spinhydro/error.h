/* Errors and warnings. The library never prints and never exits: it hands both to its caller. */
#ifndef SPINHYDRO_ERROR_H
#define SPINHYDRO_ERROR_H

/* The values are the program's exit statuses. */
typedef enum { SH_OK = 0, SH_FAILED = 1, SH_BAD_INPUT = 2 } ShStatus;

enum { SH_MESSAGE_MAX = 2048 };

/* Filled by any function that returns something other than SH_OK. A collective function returns
 * the same status and message on every rank. */
typedef struct {
  char message[SH_MESSAGE_MAX];
} ShError;

typedef struct {
  double time;         /* simulation time; NaN for a model that samples all times at once */
  long long steps;     /* counted from t = 0 */
  double fraction;     /* best estimate of the share of the run that is done, 0 to 1 */
  double seconds_left; /* wall-clock estimate; NaN until there is one */
} ShProgress;

/* Where messages go. The reporter, or any of its callbacks, may be NULL. Collective functions call
 * it on every rank, in the C locale, so a program usually installs one on rank 0 only. */
typedef struct {
  void (*warning)(void *context, const char *message);
  void (*note)(void *context, const char *message);
  void (*progress)(void *context, const ShProgress *progress);
  void *context;
} ShReporter;

#endif
