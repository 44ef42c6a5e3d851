/* From a directory to a model that is ready to step. Nothing in the directory changes until the job
 * is known to be able to go on. docs/restart.md gives the rules. */
#include "base/collective.h"
#include "numerics/schedule.h"
#include "run/continuity.h"
#include "run/state.h"
#include "store/shared_file.h"
#include "text/text.h"
#include <spinhydro/version.h>
#include <stdlib.h>
#include <string.h>

static const size_t largest_text = (size_t)1 << 20U;

typedef enum { FOUND_NOTHING, FOUND_DAMAGE, FOUND_STATE, FOUND_OUTGROWN } Finding;

typedef struct {
  ShRun *run;
  ShParams *given; /* as the caller has them, but with tables that have moved found again */
  ShParams *saved; /* of the run in the directory, once it is known to have one */
  Finding finding;
  bool newest_damaged;
  long long summary_steps; /* how far the directory's summary says that the run got, or -1 */
} Restart;

static ShStatus make_model(ShRun *run, ShError *error) {
  SH_TRY(sh_model_create(
      (ShModelSetup){run->plan.kind, run->comm, run->plan.problem, &run->warnings.reporter},
      &run->model, error));
  run->records = sh_records_empty(run->model);
  return SH_OK;
}

static void drop_model(ShRun *run) {
  sh_model_destroy(run->model);
  run->model = NULL;
  sh_records_release(&run->records);
}

static ShStatus claim_directory(ShRun *run, ShError *error) {
  const ShRunOptions *options = run->options;
  if (options->restart && options->overwrite)
    return sh_bad_input(error, "--restart continues a run and --overwrite replaces it: give one");
  SH_TRY(sh_directory_create(run->directory, error));
  SH_TRY(sh_lock_acquire(run->directory, &run->warnings.reporter, &run->lock, error));
  SH_TRY(sh_continuity_checksums(run->plan.problem, &run->tables, &run->checksums, error));
  ShPath found;
  if (options->restart || options->overwrite || !sh_directory_holds_run(run->directory, &found))
    return SH_OK;
  return sh_bad_input(error,
                      "%s already holds a run (%s): continue it with --restart, replace it with "
                      "--overwrite, or choose another directory with -o",
                      run->directory, found.text);
}

static ShStatus plan(ShRun *run, const ShParams *params, ShError *error) {
  sh_plan_release(&run->plan);
  SH_TRY(sh_plan_pose(run->comm, params, &run->tables, &run->warnings.reporter, &run->plan, error));
  return sh_plan_settle(run->comm, &run->plan, error);
}

/* Takes up the run whose resolved input is `input`, or refuses to. */
static ShStatus adopt(Restart *restart, const char *input, const char *origin, ShError *error) {
  ShRun *run = restart->run;
  sh_params_destroy(restart->saved);
  restart->saved = sh_params_create();
  SH_TRY(sh_agree(run->comm,
                  restart->saved ? sh_params_parse(restart->saved, input, origin, error)
                                 : sh_fail(error, "out of memory"),
                  error));
  ShParams params = *restart->given;
  sh_continuity_inherit(&params, restart->saved, &run->plan);
  SH_TRY(plan(run, &params, error));
  bool resample = false;
  SH_TRY(sh_agree(run->comm, sh_continuity_check(restart->saved, &run->plan, &resample, error),
                  error));
  if (resample) restart->finding = FOUND_OUTGROWN;
  return SH_OK;
}

static ShStatus note_damage(Restart *restart, const char *path, const ShError *reason) {
  sh_warn(&restart->run->warnings.reporter, "the checkpoint %s is damaged: %s", path,
          reason->message);
  restart->finding = FOUND_DAMAGE;
  drop_model(restart->run);
  return SH_OK;
}

static ShStatus load(Restart *restart, const char *path, const ShCheckpointHeader *header,
                     ShError *error) {
  ShRun *run = restart->run;
  SH_TRY(adopt(restart, header->input, path, error));
  SH_TRY(sh_agree(run->comm,
                  run->root ? sh_continuity_check_tables(header->tables, run->checksums, error)
                            : SH_OK,
                  error));
  if (restart->finding == FOUND_OUTGROWN) return SH_OK;
  SH_TRY(make_model(run, error));
  bool damaged = false;
  if (sh_checkpoint_read(run->model, &run->records, path, header, &damaged, error) != SH_OK)
    return damaged ? note_damage(restart, path, error)
                   : sh_fail(error, "cannot continue from %s: %s", path, error->message);
  restart->finding = FOUND_STATE;
  sh_note(&run->warnings.reporter, "read %s, at t = %g, step %lld", path, header->time,
          header->steps);
  if (strcmp(header->version, sh_version()) != 0)
    sh_note(&run->warnings.reporter,
            "spinhydro %s wrote it, and this is %s: the last digits may differ", header->version,
            sh_version());
  return run->plan.kind->restored ? run->plan.kind->restored(run->model, error) : SH_OK;
}

/* A file that may not be read is not damaged, and must not be set aside. */
static ShStatus look_for(const char *path, int *exists, ShError *error) {
  *exists = sh_path_exists(path);
  FILE *file = *exists ? fopen(path, "r") : NULL;
  if (*exists && !file) return sh_fail_errno(error, "read", path);
  if (file) (void)fclose(file);
  return SH_OK;
}

static ShStatus try_checkpoint(Restart *restart, const char *name, ShError *error) {
  ShRun *run = restart->run;
  const ShPath path = sh_path(run->directory, "%s", name);
  int exists = 0;
  SH_TRY(sh_agree(run->comm, run->root ? look_for(path.text, &exists, error) : SH_OK, error));
  MPI_Bcast(&exists, 1, MPI_INT, 0, run->comm);
  if (!exists) return SH_OK;
  ShCheckpointHeader header;
  ShStatus status = sh_checkpoint_read_header(run->comm, path.text, &header, error);
  if (status == SH_OK)
    status = load(restart, path.text, &header, error);
  else if (status == SH_FAILED)
    status = note_damage(restart, path.text, error);
  else
    sh_error_format(error, "cannot continue from %s: %s", path.text, error->message);
  sh_checkpoint_header_release(&header);
  return status;
}

/* A run writes its input first and removes it last, so files without one are someone else's. */
static ShStatus read_input(const ShRun *run, const char *path, char **input, ShError *error) {
  ShPath found;
  if (!sh_directory_holds_run(run->directory, &found)) return SH_OK;
  if (sh_path_exists(path)) SH_TRY(sh_text_read_as_typed(path, largest_text, input, error));
  if (*input && strstr(*input, "as spinhydro ")) return SH_OK;
  return sh_bad_input(error,
                      "%s is not part of a run that can be continued, and would be replaced: allow "
                      "that with --overwrite, or choose another directory with -o",
                      *input ? path : found.text);
}

/* A run that has no checkpoint starts again, but another run must not take its place. */
static ShStatus try_input(Restart *restart, ShError *error) {
  const ShRun *run = restart->run;
  const ShPath path = sh_path(run->directory, SH_FILE_INPUT);
  char *input = NULL;
  ShStatus status =
      sh_agree(run->comm, run->root ? read_input(run, path.text, &input, error) : SH_OK, error);
  if (status == SH_OK) status = sh_share_text(run->comm, &input, error);
  if (status == SH_OK && *input) status = adopt(restart, input, path.text, error);
  free(input);
  return status;
}

static ShStatus search(Restart *restart, ShError *error) {
  SH_TRY(try_checkpoint(restart, SH_FILE_CHECKPOINT, error));
  restart->newest_damaged = restart->finding == FOUND_DAMAGE;
  if (restart->finding == FOUND_NOTHING || restart->newest_damaged)
    SH_TRY(try_checkpoint(restart, SH_FILE_PREVIOUS, error));
  if (restart->finding == FOUND_DAMAGE)
    return sh_fail(
        error,
        "every checkpoint in %s is damaged, so the run is left as it is: put back a good "
        "%s, or start again with --overwrite",
        restart->run->directory, SH_FILE_CHECKPOINT);
  return restart->finding == FOUND_NOTHING ? try_input(restart, error) : SH_OK;
}

/* The summary is the last file of a run, and counts only if it is that of the checkpoint. */
static bool stays_finished(const Restart *restart, const json_t *summary) {
  const ShRun *run = restart->run;
  if (!sh_summary_says_finished(summary) || restart->newest_damaged) return false;
  const bool extends = sh_continuity_extends(restart->saved, &run->plan, summary);
  if (!run->model) return !extends;
  return json_integer_value(json_object_get(summary, "steps")) == run->model->steps &&
         sh_ending_finishes(sh_run_ending(run)) && !(run->plan.kind->sampler && extends);
}

/* `*text` is NULL unless the run has finished, and is to be left as it is. */
static ShStatus read_finished_summary(Restart *restart, char **text, ShError *error) {
  const ShRun *run = restart->run;
  if (run->root && restart->saved &&
      sh_text_read(sh_path(run->directory, SH_FILE_SUMMARY).text, largest_text, text, error) ==
          SH_OK) {
    json_t *summary = json_loads(*text, 0, NULL);
    restart->summary_steps = json_integer_value(json_object_get(summary, "steps"));
    if (!stays_finished(restart, summary)) **text = '\0';
    json_decref(summary);
  }
  MPI_Bcast(&restart->summary_steps, 1, MPI_LONG_LONG, 0, run->comm);
  SH_TRY(sh_share_text(run->comm, text, error));
  if (**text) return SH_OK;
  free(*text);
  *text = NULL;
  return SH_OK;
}

/* A restart that goes back behind the directory's results may never get that far again. */
static ShStatus keep_results(const Restart *restart, ShError *error) {
  const ShRun *run = restart->run;
  const bool from_start = restart->finding != FOUND_STATE;
  if (!restart->saved || (!from_start && restart->summary_steps <= run->model->steps)) return SH_OK;
  ShPath folder;
  SH_TRY(from_start ? sh_directory_set_run_aside(run->directory, &folder, error)
                    : sh_directory_set_results_aside(run->directory, run->records.snapshots.rows,
                                                     &folder, error));
  sh_note(&run->warnings.reporter, "the results that this run will write again are kept in %s",
          sh_path(run->directory, "%s", folder.text).text);
  return SH_OK;
}

/* A damaged checkpoint must not become the previous one, in the place of a good one. */
static ShStatus make_way(const Restart *restart, ShError *error) {
  const ShRun *run = restart->run;
  if (run->options->overwrite) return sh_directory_clear(run->directory, error);
  SH_TRY(keep_results(restart, error));
  if (!restart->newest_damaged) return SH_OK;
  SH_TRY(sh_directory_remove(run->directory, SH_FILE_SUMMARY, error));
  return sh_directory_rename(run->directory, SH_FILE_CHECKPOINT, SH_FILE_DAMAGED, error);
}

static void remark(const Restart *restart) {
  const ShRun *run = restart->run;
  if (restart->finding == FOUND_OUTGROWN)
    sh_warn(&run->warnings.reporter,
            "the new time.end or fit.window needs times that were not sampled, so the sampling "
            "starts again; %s to leave room",
            run->plan.kind->sampler->how_to_leave_room);
  else if (run->options->restart && restart->finding == FOUND_NOTHING)
    sh_note(&run->warnings.reporter, "%s has no checkpoint yet: starting from t = 0",
            run->directory);
  else if (!sh_time_reached(run->plan.end, run->model->time))
    sh_warn(&run->warnings.reporter,
            "the run is at t = %g, past time.end = %g, and ends where it is", run->model->time,
            run->plan.end);
}

static void explain_finished(const Restart *restart) {
  const ShRun *run = restart->run;
  const char *hint =
      run->plan.kind->sampler ? run->plan.kind->sampler->how_to_refine : "raise time.end";
  if (restart->finding == FOUND_NOTHING)
    sh_note(&run->warnings.reporter,
            "the run in %s has finished, and is left as it is; it has no checkpoint to go on from",
            run->directory);
  else
    sh_note(&run->warnings.reporter,
            "the run in %s has finished, and is left as it is: %s to go on", run->directory, hint);
}

static ShStatus enter(Restart *restart, char **finished_summary, ShError *error) {
  ShRun *run = restart->run;
  SH_TRY(sh_agree(run->comm, run->root ? claim_directory(run, error) : SH_OK, error));
  SH_TRY(sh_shared_file_rehearse(run->comm, run->directory, error));
  if (run->options->restart) {
    SH_TRY(search(restart, error));
    SH_TRY(read_finished_summary(restart, finished_summary, error));
  }
  if (*finished_summary) {
    explain_finished(restart);
    return SH_OK;
  }
  if (restart->finding == FOUND_NOTHING && restart->summary_steps >= 0)
    return sh_bad_input(error,
                        "the run in %s has results, but no checkpoint to go on from: put back its "
                        "%s, choose another directory with -o, or replace it with --overwrite",
                        run->directory, SH_FILE_CHECKPOINT);
  if (!run->model) SH_TRY(make_model(run, error));
  remark(restart);
  return sh_agree(run->comm, run->root ? make_way(restart, error) : SH_OK, error);
}

ShStatus sh_run_open(ShRun *run, const ShParams *params, char **finished_summary, ShError *error) {
  ShParams given = *params;
  if (run->directory && run->options->restart)
    sh_continuity_find_tables(run->comm, run->directory, &run->warnings.reporter, &given);
  SH_TRY(plan(run, &given, error));
  if (!run->directory) return make_model(run, error);
  Restart restart = {.run = run, .given = &given, .summary_steps = -1};
  const ShStatus status = enter(&restart, finished_summary, error);
  sh_params_destroy(restart.saved);
  return status;
}
