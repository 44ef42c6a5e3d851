#include "analysis/decay.h"
#include "io/directory.h"
#include "run/duration.h"
#include "run/state.h"
#include <stdlib.h>
#include <string.h>

/* A message may quote a path that is not UTF-8, which JSON cannot hold. */
static json_t *message_to_json(const char *message) {
  json_t *string = json_string(message);
  if (string) return string;
  ShError ascii;
  sh_error_format(&ascii, "%s", message);
  for (char *letter = ascii.message; *letter; letter++)
    if ((unsigned char)*letter > 127) *letter = '?';
  return json_string(ascii.message);
}

static void keep_warning(void *context, const char *message) {
  ShRun *run = context;
  json_array_append_new(run->warnings, message_to_json(message));
  sh_warn(run->options->reporter, "%s", message);
}

static void pass_note(void *context, const char *message) {
  const ShRun *run = context;
  sh_note(run->options->reporter, "%s", message);
}

static ShStatus claim_directory(const ShRun *run, ShError *error) {
  SH_TRY(sh_directory_create(run->directory, error));
  ShPath found;
  if (!sh_directory_holds_run(run->directory, &found)) return SH_OK;
  if (run->options->overwrite) return sh_directory_clear(run->directory, error);
  return sh_bad_input(error,
                      "%s already holds a run: continue it with --restart, replace it with "
                      "--overwrite, or choose another directory with -o",
                      run->directory);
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

/* Rank 0's text, on every rank. */
static ShStatus share_text(const ShRun *run, char **text, ShError *error) {
  int size = run->root ? (int)strlen(*text) + 1 : 0;
  MPI_Bcast(&size, 1, MPI_INT, 0, run->comm);
  if (!run->root) *text = malloc((size_t)size);
  SH_TRY(sh_agree(run->comm, *text ? SH_OK : sh_fail(error, "out of memory"), error));
  MPI_Bcast(*text, size, MPI_CHAR, 0, run->comm);
  return SH_OK;
}

static ShStatus conclude(ShRun *run, char **summary, ShError *error) {
  SH_TRY(sh_run_record_end(run, error));
  explain(run);
  SH_TRY(sh_run_summarize(run, summary, error));
  ShStatus status = SH_OK;
  if (run->directory && run->root)
    status = sh_directory_write(run->directory, SH_FILE_SUMMARY, *summary, error);
  return sh_agree(run->comm, status, error);
}

static ShStatus carry_out(ShRun *run, const ShParams *params, ShRunResult *result, ShError *error) {
  SH_TRY(sh_plan_create(run->comm, params, &run->reporter, &run->plan, error));
  if (run->directory)
    SH_TRY(sh_agree(run->comm, run->root ? claim_directory(run, error) : SH_OK, error));
  SH_TRY(run->plan.kind->create(run->comm, run->plan.params, &run->reporter, &run->model, error));
  run->history.width = 1 + run->model->column_count;
  announce(run);
  SH_TRY(sh_run_record_start(run, error));
  SH_TRY(sh_run_loop(run, error));
  SH_TRY(conclude(run, &result->summary, error));
  result->finished = sh_ending_finishes(run->ending);
  result->time = run->model->time;
  result->steps = run->model->steps;
  result->decay = run->decay;
  return share_text(run, &result->summary, error);
}

static void release(ShRun *run) {
  if (run->model) run->plan.kind->destroy(run->model);
  sh_series_release(&run->trace);
  sh_series_release(&run->history);
  sh_series_release(&run->snapshots);
  sh_plan_release(&run->plan);
  json_decref(run->warnings);
}

ShStatus sh_run(MPI_Comm comm, const ShParams *params, const ShRunOptions *options,
                ShRunResult *result, ShError *error) {
  static const ShRunOptions silent = {0};
  if (!options) options = &silent;
  const bool root = sh_comm_rank(comm) == 0;
  ShRun run = {
      .comm = comm,
      .root = root,
      .options = options,
      .directory = options->directory,
      .reporter = {.warning = keep_warning, .note = pass_note, .context = &run},
      .warnings = json_array(),
      .trace = {.width = 2},
      .snapshots = {.width = 1},
      .watch = {.options = options, .root = root, .started = MPI_Wtime(), .last_look = -INFINITY},
      .decay = sh_decay_unknown()};
  *result = (ShRunResult){.decay = sh_decay_unknown()};
  const ShStatus status = carry_out(&run, params, result, error);
  if (status != SH_OK) sh_run_result_release(result);
  release(&run);
  return status;
}

void sh_run_result_release(ShRunResult *result) {
  free(result->summary);
  result->summary = NULL;
}
