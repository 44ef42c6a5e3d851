#include "infer/forecast.h"

#include "model/abilities.h"
#include "model/duration.h"

/* Whatever the run's own grid and window, the quick curve has the automatic ones. */
static char *const automatic[] = {"model.linear=true",     "grid.geometry=cylindrical",
                                  "grid.cells=auto",       "grid.extent=auto",
                                  "grid.boundary=reflect", "init.axis=auto",
                                  "fit.window=auto",       "lab.window_ms=none"};

/* The prediction ends where its window closes, so the rest is covered at its last rate. */
static double time_to_decay(const ShPrediction *prediction) {
  const double closes = prediction->decay.window[1], earlier = 0.95 * closes;
  const double left = sh_prediction_at(prediction, closes);
  const double rate = log(sh_prediction_at(prediction, earlier) / left) / (closes - earlier);
  return closes + log(left / SH_DECAYED) / rate;
}

static ShStatus predict_end(ShParams params, ShTables *tables, const ShModelKind *kind,
                            ShTransport law, double *end, ShError *error) {
  SH_TRY(sh_params_override(&params, SH_COUNT(automatic), automatic, error));
  SH_TRY(sh_params_set(&params, "model.kind", kind->name, error));
  sh_abilities_drop_foreign_keys(kind, &params);
  ShForward forward;
  ShPrediction prediction = {0};
  ShStatus status = sh_forward_prepare(&params, tables, NULL, &forward, error);
  if (status == SH_OK) status = sh_forward_predict(&forward, law, 0, &prediction, error);
  if (status == SH_OK && prediction.decay.rate > 0) *end = time_to_decay(&prediction);
  sh_prediction_release(&prediction);
  sh_forward_release(&forward);
  return status;
}

void sh_forecast_end(const ShParams *params, ShTables *tables, const ShModelKind *stand_in,
                     int ranks, ShPlan *plan) {
  const ShProblem *problem = plan->problem;
  const bool ends_by_decay = isnan(problem->keys.time.end) && sh_start_has_dipole(&problem->start);
  if (!ends_by_decay || !sh_trap_confines(&problem->cloud.trap)) return;
  const ShModelKind *own = sh_forward_form(plan->kind);
  ShError unused;
  double end = NAN;
  (void)predict_end(*params, tables, own ? own : stand_in, problem->cloud.transport, &end, &unused);
  if (!(end > 0)) return;
  plan->expected_end = fmin(fmax(end, sh_window_end(&problem->keys)), plan->end);
  plan->cost = plan->kind->cost(plan->kind, problem, plan->expected_end);
  plan->cost.bytes += ranks * plan->cost.bytes_on_every_rank;
}
