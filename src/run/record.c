/* What a run records as it goes. Each row and snapshot is recorded once, however often it is asked
 * for, so the start and the end need not know what the schedule has done. */
#include "fit/decay.h"
#include "output/history.h"
#include "output/snapshot.h"
#include "output/xdmf.h"
#include "run/state.h"
#include "run/trace.h"
#include "store/directory.h"
#include <stdlib.h>

ShStatus sh_run_check_directory(ShRun *run, ShError *error) {
  if (!run->directory) return SH_OK;
  ShStatus status = run->root ? sh_lock_confirm(run->lock, error) : SH_OK;
  if (*run->row_failure.message) status = sh_fail(error, "%s", run->row_failure.message);
  return sh_agree(run->comm, status, error);
}

static ShStatus write_history(const ShRun *run, int rows, const double *values, ShError *error) {
  const ShHistory history = {run->model->column_count, run->model->column_names, rows, values};
  return sh_history_write(run->directory, &history, error);
}

static ShStatus store_row(ShRun *run, const double *row, ShError *error) {
  ShSeries *history = &run->records.history;
  if (sh_series_ends_at(history, row[0])) return SH_OK;
  SH_TRY(sh_series_append(history, row, error));
  SH_TRY(sh_lock_confirm(run->lock, error));
  return sh_history_append(run->directory, row, history->width, error);
}

/* The other ranks do not wait for the file: they hear of a failure with the next step. */
ShStatus sh_run_record_row(ShRun *run, ShError *error) {
  if (!run->directory) return SH_OK;
  double row[1 + SH_COLUMNS_MAX] = {run->model->time};
  SH_TRY(run->plan.kind->observe(run->model, row + 1, error));
  sh_event_begin(SH_EVENT_OUTPUT);
  if (run->root) (void)store_row(run, row, &run->row_failure);
  sh_event_end(SH_EVENT_OUTPUT);
  return SH_OK;
}

static ShStatus write_snapshot(ShRun *run, ShError *error) {
  ShSeries *times = &run->records.snapshots;
  if (run->plan.kind->take_fields) SH_TRY(run->plan.kind->take_fields(run->model, error));
  SH_TRY(sh_snapshot_write(run->model, run->directory, times->rows, error));
  ShStatus status = sh_series_append(times, &run->model->time, error);
  if (status == SH_OK && run->root)
    status = sh_xdmf_extend(run->model, run->directory, times->rows, times->values, error);
  return sh_agree(run->comm, status, error);
}

static ShStatus write_checkpoint(ShRun *run, ShError *error) {
  return sh_checkpoint_write(run->model, &run->records, run->root ? run->checksums : "",
                             run->directory, error);
}

static ShStatus write_timed(ShRun *run, ShStatus (*write)(ShRun *, ShError *), ShError *error) {
  if (!run->directory) return SH_OK;
  const double began = MPI_Wtime();
  sh_event_begin(SH_EVENT_OUTPUT);
  ShStatus status = sh_run_check_directory(run, error);
  if (status == SH_OK) status = write(run, error);
  sh_event_end(SH_EVENT_OUTPUT);
  sh_watch_wrote(&run->watch, write == write_checkpoint, began, MPI_Wtime());
  return status;
}

ShStatus sh_run_record_snapshot(ShRun *run, ShError *error) {
  const bool wanted =
      run->model->field_count > 0 && run->plan.problem->keys.output.snapshot_every > 0;
  if (!wanted || sh_series_ends_at(&run->records.snapshots, run->model->time)) return SH_OK;
  return write_timed(run, write_snapshot, error);
}

ShStatus sh_run_record_checkpoint(ShRun *run, ShError *error) {
  return write_timed(run, write_checkpoint, error);
}

static ShStatus write_input(const ShRun *run, ShError *error) {
  char *text = sh_params_to_ini(&run->plan.problem->keys);
  if (!text) return sh_fail(error, "out of memory for %s", SH_FILE_INPUT);
  const ShStatus status = sh_directory_write(run->directory, SH_FILE_INPUT, text, error);
  free(text);
  return status;
}

/* Takes the directory back to what the records hold. The summary goes first, because it says that
 * the other files are complete. */
static ShStatus rewind_directory(const ShRun *run, ShError *error) {
  const ShSeries *history = &run->records.history, *snapshots = &run->records.snapshots;
  SH_TRY(sh_directory_remove(run->directory, SH_FILE_SUMMARY, error));
  SH_TRY(write_input(run, error));
  SH_TRY(write_history(run, history->rows, history->values, error));
  SH_TRY(snapshots->rows > 0
             ? sh_xdmf_write(run->model, run->directory, snapshots->rows, snapshots->values, error)
             : sh_directory_remove(run->directory, SH_FILE_XDMF, error));
  return sh_directory_remove_snapshots(run->directory, snapshots->rows, error);
}

ShStatus sh_run_record_start(ShRun *run, ShError *error) {
  run->trace_is_kept = run->plan.observable &&
                       sh_model_column(run->model, run->plan.observable) >= 0 &&
                       (run->model->steps == 0 || run->records.trace.rows > 0);
  if (run->directory)
    SH_TRY(sh_agree(run->comm, run->root ? rewind_directory(run, error) : SH_OK, error));
  if (run->plan.kind->sampler || run->model->steps > 0) return SH_OK;
  if (run->trace_is_kept)
    SH_TRY(sh_trace_sample(&run->records.trace, run->model, run->plan.observable, error));
  SH_TRY(sh_run_record_row(run, error));
  return sh_run_record_snapshot(run, error);
}

static ShStatus record_curve(ShRun *run, ShError *error) {
  ShCurve curve = {0};
  SH_TRY(run->plan.kind->sampler->curve(run->model, &curve, &run->decay, error));
  const bool writes = run->directory && run->root;
  return sh_agree(run->comm, writes ? write_history(run, curve.rows, curve.values, error) : SH_OK,
                  error);
}

/* The checkpoint comes first: time may be short, and it must not hold what follows. A run that was
 * told to stop spends no time on a snapshot. */
ShStatus sh_run_record_end(ShRun *run, ShError *error) {
  SH_TRY(sh_run_record_checkpoint(run, error));
  if (run->plan.kind->sampler) return record_curve(run, error);
  SH_TRY(sh_run_record_row(run, error));
  if (sh_ending_finishes(run->ending) || run->ending == SH_STOP_MAX_STEPS)
    SH_TRY(sh_run_record_snapshot(run, error));
  if (!run->trace_is_kept) return SH_OK;
  ShSeries *trace = &run->records.trace;
  SH_TRY(sh_trace_sample(trace, run->model, run->plan.observable, error));
  if (run->plan.oscillates)
    return sh_agree(run->comm, sh_oscillation_fit(trace, run->plan.window.item, &run->mode, error),
                    error);
  return sh_agree(run->comm,
                  sh_decay_fit(sh_problem_decay_rule(run->plan.problem), trace->rows, trace->width,
                               trace->values, &run->decay, error),
                  error);
}
