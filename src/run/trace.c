#include "run/trace.h"

enum { SAMPLES_PER_DOUBLING = 512, SAMPLES_IN_WINDOW = 512 };

/* A sample costs a pass over the grid and a reduction, so the stride doubles with the step count.
 * A window of the user's may be narrow and late, so it has samples of its own. */
bool sh_trace_due(const ShSeries *trace, const ShReals *window, long long steps, double time) {
  long long stride = 1;
  while (steps >= stride * 2 * SAMPLES_PER_DOUBLING) stride *= 2;
  if (steps % stride == 0) return true;
  if (window->count != 2 || time < window->item[0]) return false;
  const double last = sh_series_row(trace, trace->rows - 1)[0];
  const double spacing = (window->item[1] - window->item[0]) / SAMPLES_IN_WINDOW;
  return last < window->item[1] && time >= fmin(last + spacing, window->item[1]);
}

ShStatus sh_trace_sample(ShSeries *trace, ShModel *model, ShError *error) {
  if (sh_series_ends_at(trace, model->time)) return SH_OK;
  double row[2] = {model->time, NAN};
  SH_TRY(model->kind->dipole(model, &row[1], error));
  if (!isfinite(row[1])) return sh_fail(error, "d_z is %g at t = %g", row[1], row[0]);
  /* Only growth can fail, and it comes at the same row on every rank. */
  const bool grows = trace->rows == trace->capacity;
  const ShStatus status = sh_series_append(trace, row, error);
  return grows ? sh_agree(model->comm, status, error) : status;
}

double sh_trace_left(const ShSeries *trace) {
  return sh_series_row(trace, trace->rows - 1)[1] / trace->values[1];
}

double sh_trace_forecast(const ShSeries *trace, double share) {
  const double *then = sh_series_row(trace, (trace->rows - 1) * 7 / 8);
  const double *now = sh_series_row(trace, trace->rows - 1);
  const double left = sh_trace_left(trace), rate = log(then[1] / now[1]) / (now[0] - then[0]);
  if (left <= share) return now[0];
  return rate > 0 ? now[0] + log(left / share) / rate : INFINITY;
}
