#include "run/trace.h"

/* A sample costs a pass over the grid and a reduction, so there are only as many as the curve
 * needs: 240 or more between 0.8 and 0.2 of d_z(0), and fewer once an oscillation has used up many.
 */
static const double finest_change = 0.0025;
enum { SAMPLES_PER_COARSENING = 2048, SAMPLES_IN_WINDOW = 256 };

double sh_trace_mode_spacing(const ShStart *start) {
  return 0.1 / start->shape.frequency[start->kind->slow_axis];
}

/* The slope says nothing at the start or at a turning point, so the spacing grows only slowly. */
static double spacing_wanted(const ShSeries *trace) {
  if (trace->rows < 2) return 0;
  const double *last = sh_series_row(trace, trace->rows - 1);
  const double *earlier = sh_series_row(trace, trace->rows - 2);
  const double change = fabs((last[1] - earlier[1]) / trace->values[1]);
  const double allowed = ldexp(finest_change, trace->rows / SAMPLES_PER_COARSENING);
  return fmin((last[0] - earlier[0]) * fmin(allowed / change, 4), last[0] / 4);
}

/* A mode is sampled evenly. A decay is sampled as it changes, and also within a window of the
 * user's, which may be narrow and late. */
bool sh_trace_due(const ShSeries *trace, const ShPlan *plan, double time, double step) {
  const ShReals *window = &plan->window;
  const double last = sh_series_row(trace, trace->rows - 1)[0], next = time + step;
  if (plan->oscillates)
    return next - last > fmin((window->item[1] - window->item[0]) / SAMPLES_IN_WINDOW,
                              sh_trace_mode_spacing(&plan->problem->start));
  if (next - last > spacing_wanted(trace)) return true;
  if (window->count != 2 || next <= window->item[0] || last >= window->item[1]) return false;
  return next - last > (window->item[1] - window->item[0]) / SAMPLES_IN_WINDOW ||
         time >= window->item[1];
}

ShStatus sh_trace_sample(ShSeries *trace, ShModel *model, const char *observable, ShError *error) {
  if (sh_series_ends_at(trace, model->time)) return SH_OK;
  double row[2] = {model->time, NAN};
  SH_TRY(sh_model_measure(model, observable, &row[1], error));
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
