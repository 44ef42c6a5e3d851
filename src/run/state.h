/* A run under way, and the stages that sh_run takes it through. All are collective. */
#ifndef SH_RUN_STATE_H
#define SH_RUN_STATE_H

#include "base/events.h"
#include "base/warnings.h"
#include "fit/mode.h"
#include "output/checkpoint.h"
#include "run/plan.h"
#include "run/watch.h"
#include "store/lock.h"

typedef enum {
  SH_RUNNING,
  /* finished */
  SH_END_TIME,
  SH_END_DECAYED,
  SH_END_CAP,
  SH_END_PRECISION,
  /* stopped */
  SH_STOP_MAX_STEPS,
  SH_STOP_FILE,
  SH_STOP_SIGNAL,
  SH_STOP_WALLTIME
} ShEnding;

static inline bool sh_ending_finishes(ShEnding ending) {
  return ending != SH_RUNNING && ending < SH_STOP_MAX_STEPS;
}

/* Of this job's time loop, on this rank. */
typedef struct {
  long long steps;
  double cell_steps, seconds, event_seconds[SH_EVENT_COUNT];
} ShTiming;

typedef struct {
  MPI_Comm comm;
  bool root;
  const ShRunOptions *options;
  const char *directory;
  ShWarnings warnings; /* all messages go to the caller through its reporter */
  ShTables tables;
  ShPlan plan;
  ShModel *model;

  /* What has been recorded on schedule. A row or a snapshot that is written only because the run
   * ends is not here, and so a restart drops it. */
  ShRecords records;
  bool trace_is_kept; /* the model has the plan's observable, and it was sampled from t = 0 */

  /* On rank 0 only. */
  ShLock *lock;
  char *checksums;     /* see sh_continuity_checksums */
  ShError row_failure; /* a row that could not be written, until the ranks next agree */

  ShWatch watch;
  ShEnding ending;
  ShTiming timing;
  ShDecay decay;
  ShOscillation mode;
} ShRun;

/* loop.c: why the run is over in its present state, whatever anyone wishes. */
ShEnding sh_run_ending(const ShRun *run);
ShStatus sh_run_loop(ShRun *run, ShError *error);

/* resume.c: takes the directory, and makes the model, at t = 0 or from a checkpoint. If the run
 * there has finished already, nothing is changed and `*finished_summary` is its summary. */
ShStatus sh_run_open(ShRun *run, const ShParams *params, char **finished_summary, ShError *error);

/* run.c: takes a model that is ready to step to its end, and fits its observable. With no
 * directory, the run stays in memory. */
ShStatus sh_run_carry_out(ShRun *run, ShError *error);

/* record.c */
ShStatus sh_run_record_start(ShRun *run, ShError *error);
ShStatus sh_run_record_row(ShRun *run, ShError *error);
ShStatus sh_run_record_snapshot(ShRun *run, ShError *error);
ShStatus sh_run_record_checkpoint(ShRun *run, ShError *error);
ShStatus sh_run_record_end(ShRun *run, ShError *error);

/* Fails if a row was lost, or if the directory has passed to another job. */
ShStatus sh_run_check_directory(ShRun *run, ShError *error);

/* summary.c: the text of summary.json, on rank 0. */
ShStatus sh_run_summarize(ShRun *run, char **text, ShError *error);
bool sh_summary_says_finished(const json_t *summary);

#endif
