/* What a run records as it goes. */
#include "analysis/decay.h"
#include "io/directory.h"
#include "io/history.h"
#include "run/state.h"
#include "run/trace.h"
#include <stdlib.h>

static ShStatus write_history(const ShRun *run, int rows, const double *values, ShError *error) {
  const ShHistory history = {run->model->column_count, run->model->column_names, rows, values};
  return sh_agree(run->comm, run->root ? sh_history_write(run->directory, &history, error) : SH_OK,
                  error);
}

static ShStatus store_row(ShRun *run, const double *row, ShError *error) {
  if (sh_series_ends_at(&run->history, row[0])) return SH_OK;
  SH_TRY(sh_series_append(&run->history, row, error));
  return sh_history_append(run->directory, row, run->history.width, error);
}

ShStatus sh_run_record_row(ShRun *run, ShError *error) {
  if (!run->directory) return SH_OK;
  double row[1 + SH_COLUMNS_MAX] = {run->model->time};
  SH_TRY(run->plan.kind->observe(run->model, row + 1, error));
  sh_event_begin(SH_EVENT_OUTPUT);
  const ShStatus status =
      sh_agree(run->comm, run->root ? store_row(run, row, error) : SH_OK, error);
  sh_event_end(SH_EVENT_OUTPUT);
  return status;
}

static ShStatus write_input(const ShRun *run, ShError *error) {
  char *text = sh_params_to_ini(run->plan.params);
  if (!text) return sh_fail(error, "out of memory for %s", SH_FILE_INPUT);
  const ShStatus status = sh_directory_write(run->directory, SH_FILE_INPUT, text, error);
  free(text);
  return status;
}

ShStatus sh_run_record_start(ShRun *run, ShError *error) {
  if (run->directory) {
    SH_TRY(sh_agree(run->comm, run->root ? write_input(run, error) : SH_OK, error));
    SH_TRY(write_history(run, run->history.rows, run->history.values, error));
  }
  if (run->plan.samples) return SH_OK;
  if (run->plan.has_dipole) SH_TRY(sh_trace_sample(&run->trace, run->model, error));
  return sh_run_record_row(run, error);
}

static ShStatus record_curve(ShRun *run, ShError *error) {
  ShCurve curve = {0};
  SH_TRY(run->plan.kind->curve(run->model, &curve, &run->decay, error));
  return run->directory ? write_history(run, curve.rows, curve.values, error) : SH_OK;
}

ShStatus sh_run_record_end(ShRun *run, ShError *error) {
  if (run->plan.samples) return record_curve(run, error);
  SH_TRY(sh_run_record_row(run, error));
  if (!run->plan.has_dipole) return SH_OK;
  ShSeries *trace = &run->trace;
  SH_TRY(sh_trace_sample(trace, run->model, error));
  return sh_agree(
      run->comm,
      sh_decay_fit(run->plan.params, trace->rows, trace->width, trace->values, &run->decay, error),
      error);
}
