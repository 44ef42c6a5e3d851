#include "base/collective.h"
#include "base/json.h"
#include "fit/decay.h"
#include "run/duration.h"
#include "run/state.h"
#include "store/directory.h"
#include <stdlib.h>

/* A restart may plan and make the model twice, and each would warn again. */
static void keep_warning(void *context, const char *message) {
  ShRun *run = context;
  json_t *warning = sh_json_text(message);
  bool known = false;
  for (size_t i = 0; i < json_array_size(run->warnings); i++)
    known = known || json_equal(warning, json_array_get(run->warnings, i));
  if (!known) {
    json_array_append(run->warnings, warning);
    sh_warn(run->options->reporter, "%s", message);
  }
  json_decref(warning);
}

static void pass_note(void *context, const char *message) {
  const ShRun *run = context;
  sh_note(run->options->reporter, "%s", message);
}

static void announce(const ShRun *run) {
  const ShPlan *plan = &run->plan;
  if (plan->until_decayed)
    sh_note(&run->reporter, "running until d_z has fallen to %g of its start, or t = %g at most",
            SH_DECAYED, plan->end);
  if (plan->params->model.kind == SH_MODEL_SPIN && plan->has_dipole &&
      plan->params->trap.kind != SH_TRAP_NONE && sh_kinetic_share(plan->params) > 0)
    sh_note(&run->reporter,
            "with D growing as 1/n, the spin model decays faster than the Boltzmann equation; to "
            "compare with an experiment, see \"Which model?\" in docs/models.md");
}

static void explain(const ShRun *run) {
  if (run->ending == SH_END_CAP)
    sh_warn(&run->reporter,
            "the run ended at its cap, t = %g, before d_z fell to %g of its start: set time.end "
            "and restart to go on",
            run->plan.end, SH_DECAYED);
  const bool expects_rate = sh_ending_finishes(run->ending) && !run->plan.samples;
  if (!isnan(run->decay.rate) || (run->plan.has_dipole && expects_rate))
    sh_decay_explain(run->plan.params, &run->decay, run->model->time, &run->reporter);
}

/* The stop file goes last, so that it still stops the next job if this one dies first. */
static ShStatus sign_off(const ShRun *run, const char *summary, ShError *error) {
  SH_TRY(sh_directory_write(run->directory, SH_FILE_SUMMARY, summary, error));
  if (run->ending != SH_STOP_FILE && !sh_ending_finishes(run->ending)) return SH_OK;
  return sh_directory_remove(run->directory, SH_FILE_STOP, error);
}

static ShStatus carry_out(ShRun *run, char **summary, ShError *error) {
  announce(run);
  SH_TRY(sh_run_record_start(run, error));
  SH_TRY(sh_run_loop(run, error));
  SH_TRY(sh_run_record_end(run, error));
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

static void release(ShRun *run) {
  ShError unused;
  if (run->lock && sh_lock_confirm(run->lock, &unused) == SH_OK)
    (void)sh_directory_remove(run->directory, SH_FILE_PARTIAL, &unused);
  sh_lock_release(run->lock);
  if (run->model) run->plan.kind->destroy(run->model);
  sh_records_release(&run->records);
  sh_plan_release(&run->plan);
  free(run->tables);
  json_decref(run->warnings);
}

ShStatus sh_run(MPI_Comm comm, const ShParams *params, const ShRunOptions *options,
                ShRunResult *result, ShError *error) {
  static const ShRunOptions silent = {0};
  if (!options) options = &silent;
  const bool root = sh_comm_rank(comm) == 0;
  ShRun run = {.comm = comm,
               .root = root,
               .options = options,
               .directory = options->directory,
               .reporter = {.warning = keep_warning, .note = pass_note, .context = &run},
               .warnings = json_array(),
               .watch = {.options = options, .root = root, .started = MPI_Wtime()},
               .decay = sh_decay_unknown()};
  *result = (ShRunResult){.decay = sh_decay_unknown()};
  ShStatus status = sh_run_open(&run, params, &result->summary, error);
  if (status == SH_OK && !result->summary) status = carry_out(&run, &result->summary, error);
  if (status == SH_OK)
    read_result(result);
  else
    sh_run_result_release(result);
  release(&run);
  return status;
}

void sh_run_result_release(ShRunResult *result) {
  free(result->summary);
  result->summary = NULL;
}
