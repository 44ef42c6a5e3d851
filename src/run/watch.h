/* What the world outside wants of the run: signals, the stop file, and the wall clock. Each rank
 * watches for itself, and the wishes are agreed in the reduction that ends a step. */
#ifndef SH_RUN_WATCH_H
#define SH_RUN_WATCH_H

#include <spinhydro/run.h>

enum {
  SH_WISH_CHECKPOINT = 1,
  SH_WISH_STOP_SIGNAL = 2,
  SH_WISH_STOP_FILE = 4,
  SH_WISH_STOP_WALLTIME = 8
};

/* Times are those of MPI_Wtime. */
typedef struct {
  const ShRunOptions *options;
  bool root;                  /* only rank 0 looks at the clock and the directory */
  double started;             /* from when the wall time counts */
  double checkpoint_interval; /* 0 is off */
  double last_checkpoint, last_look, last_call;
  double longest_step;   /* with its output */
  double output_seconds; /* that a checkpoint takes: a guess at first, and then the longest */
} ShWatch;

/* Call it once before each step. */
unsigned sh_watch_wishes(ShWatch *watch, double now);

void sh_watch_checkpointed(ShWatch *watch, double began, double ended);

#endif
