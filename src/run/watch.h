/* What the world outside wants of the run: signals, the stop file, and the wall clock. Each rank
 * watches for itself, and the wishes are agreed in the reduction that ends a step. */
#ifndef SH_RUN_WATCH_H
#define SH_RUN_WATCH_H

#include <spinhydro/run.h>

enum {
  SH_WISH_CHECKPOINT = 1,
  SH_WISH_STOP_SIGNAL = 2,
  SH_WISH_STOP_FILE = 4,
  SH_WISH_STOP_WALLTIME = 8,
  SH_WISH_FAIL = 16 /* rank 0 has an error to share */
};

/* Times are those of MPI_Wtime. */
typedef struct {
  const ShRunOptions *options;
  bool root;                  /* only rank 0 looks at the clock and the directory */
  double started;             /* from when the wall time counts */
  double checkpoint_interval; /* 0 is off */
  double last_checkpoint, last_look, last_call;
  double longest_step;
  double output_seconds; /* the longest that a checkpoint or a snapshot took, or else a guess */
  bool output_measured;
} ShWatch;

/* As the time loop begins, for a model of so many `bytes`. */
void sh_watch_begin(ShWatch *watch, double checkpoint_interval, double bytes, double now);

/* Call it once before each step. */
unsigned sh_watch_wishes(ShWatch *watch, double now);

/* A checkpoint or a snapshot took from `began` to `ended`. */
void sh_watch_wrote(ShWatch *watch, bool checkpoint, double began, double ended);

#endif
