#include "base/collective.h"
#include "base/guest.h"
#include "base/json.h"
#include "fit/decay.h"
#include "run/state.h"
#include "store/directory.h"
#include <stdlib.h>

/* Says what the run is about to do. */
static void announce(const ShRun *run) {
  const ShPlan *plan = &run->plan;
  if (plan->until_share)
    sh_note(&run->warnings.reporter,
            "running until %s has fallen to %g of its start, or t = %g at most", plan->observable,
            plan->until_share, plan->end);
  if (plan->kind->remark) plan->kind->remark(plan->problem, &run->warnings.reporter);
}

/* Warns of what the user may not have wanted: a run cut short, or a rate that cannot be trusted. */
static void explain(const ShRun *run) {
  if (run->ending == SH_END_CAP)
    sh_warn(&run->warnings.reporter,
            "the run ended at its cap, t = %g, before %s fell to %g of its start: set time.end "
            "and restart to go on",
            run->plan.end, run->plan.observable, run->plan.until_share);
  const bool expects_rate =
      sh_ending_finishes(run->ending) && !run->plan.kind->sampler && !run->plan.oscillates;
  if (!isnan(run->decay.rate) || (run->trace_is_kept && expects_rate))
    sh_decay_explain(sh_problem_decay_rule(run->plan.problem), &run->decay, run->model->time,
                     &run->warnings.reporter);
}

/* The stop file goes last, so that it still stops the next job if this one dies first. */
static ShStatus sign_off(const ShRun *run, const char *summary, ShError *error) {
  SH_TRY(sh_directory_write(run->directory, SH_FILE_SUMMARY, summary, error));
  if (run->ending != SH_STOP_FILE && !sh_ending_finishes(run->ending)) return SH_OK;
  return sh_directory_remove(run->directory, SH_FILE_STOP, error);
}

ShStatus sh_run_carry_out(ShRun *run, ShError *error) {
  run->decay = sh_decay_unknown();
  SH_TRY(sh_run_record_start(run, error));
  SH_TRY(sh_run_loop(run, error));
  return sh_run_record_end(run, error);
}

static ShStatus run_and_report(ShRun *run, char **summary, ShError *error) {
  announce(run);
  SH_TRY(sh_run_carry_out(run, error));
  explain(run);
  SH_TRY(sh_run_summarize(run, summary, error));
  SH_TRY(sh_run_check_directory(run, error));
  const bool writes = run->directory && run->root;
  SH_TRY(sh_agree(run->comm, writes ? sign_off(run, *summary, error) : SH_OK, error));
  return sh_share_text(run->comm, summary, error);
}

/* The summary is all that is known of a run that had finished before this job. */
static void read_result(ShRunResult *result) {
  json_t *summary = json_loads(result->summary, 0, NULL);
  result->finished = sh_summary_says_finished(summary);
  result->time = sh_json_get(summary, "time");
  result->steps = json_integer_value(json_object_get(summary, "steps"));
  result->decay = sh_decay_from_json(json_object_get(summary, "decay"));
  json_decref(summary);
}

/* A half-written checkpoint is removed only while the directory is still ours. */
static void release(ShRun *run) {
  ShError unused;
  if (run->lock && sh_lock_confirm(run->lock, &unused) == SH_OK)
    (void)sh_directory_remove(run->directory, SH_FILE_PARTIAL, &unused);
  sh_lock_release(run->lock);
  sh_model_destroy(run->model);
  sh_records_release(&run->records);
  sh_plan_release(&run->plan);
  sh_tables_release(&run->tables);
  free(run->checksums);
  sh_warnings_release(&run->warnings);
}

ShStatus sh_run(MPI_Comm comm, const ShParams *params, const ShRunOptions *options,
                ShRunResult *result, ShError *error) {
  static const ShRunOptions silent = {0};
  const ShHostSettings host = sh_guest_enter();
  if (!options) options = &silent;
  const bool root = sh_comm_rank(comm) == 0;
  ShRun run = {.comm = comm,
               .root = root,
               .options = options,
               .directory = options->directory,
               .watch = {.options = options, .root = root, .started = MPI_Wtime()}};
  sh_warnings_begin(&run.warnings, options->reporter);
  *result = (ShRunResult){.decay = sh_decay_unknown()};
  ShStatus status = sh_run_open(&run, params, &result->summary, error);
  if (status == SH_OK && !result->summary) status = run_and_report(&run, &result->summary, error);
  if (status == SH_OK)
    read_result(result);
  else
    sh_run_result_release(result);
  release(&run);
  sh_guest_leave(host);
  return status;
}

void sh_run_result_release(ShRunResult *result) {
  free(result->summary);
  result->summary = NULL;
}
