#include "run/plan.h"

#include "base/memory.h"
#include "numerics/schedule.h"
#include "physics/start.h"
#include "run/duration.h"

static const double most_rows = 400, fewest_rows = 100, automatic_snapshots = 4;
/* A row costs about a step: a pass over the grid, and half a step lost in landing on it. */
static const double usual_steps_per_row = 25, least_steps_per_row = 4;

static ShStatus check_window(const ShReals *window, ShError *error) {
  if (window->count == 0 || (window->count == 2 && window->item[0] < window->item[1])) return SH_OK;
  return sh_bad_input(error, "fit.window needs two times, the earlier first, such as 0 10");
}

static void choose_end(ShPlan *plan) {
  ShParams *params = plan->params;
  const ShDuration automatic = sh_duration_automatic(params);
  if (!isnan(params->time.end)) {
    plan->end = plan->expected_end = params->time.end;
    return;
  }
  const double window_end = params->fit.window.count ? params->fit.window.item[1] : 0;
  plan->until_decayed = automatic.until_decayed;
  plan->end = fmax(automatic.end, window_end);
  plan->expected_end = fmax(automatic.expected, window_end);
  if (!plan->until_decayed) params->time.end = plan->end;
}

/* Snapshots fall on rows of the history, so that they shorten no step of their own. */
static void choose_intervals(ShPlan *plan) {
  ShParams *params = plan->params;
  const double span = plan->expected_end > 0 ? plan->expected_end : 1;
  const double steps = plan->kind->cost(params, span).steps;
  const double affordable = fmax(steps / usual_steps_per_row, fewest_rows);
  const double rows = fmax(fmin(fmin(affordable, most_rows), steps / least_steps_per_row), 1);
  if (isnan(params->output.history_every)) params->output.history_every = sh_round_up(span / rows);
  if (!isnan(params->output.snapshot_every)) return;
  const double row = params->output.history_every, every = sh_round_up(span / automatic_snapshots);
  params->output.snapshot_every =
      row > 0 ? sh_round_digits(row * ceil(every / row * (1 - 1e-9)), 15) : every;
}

static ShStatus check_count(const ShPlan *plan, const char *key, double interval, const char *what,
                            int most, ShError *error) {
  if (interval == 0 || plan->expected_end / interval < most) return SH_OK;
  return sh_bad_input(error, "%s = %g would write %.3g %s by t = %g, and the limit is %d", key,
                      interval, plan->expected_end / interval + 1, what, plan->expected_end, most);
}

static ShStatus plan_times(ShPlan *plan, ShError *error) {
  const ShParams *params = plan->params;
  choose_end(plan);
  choose_intervals(plan);
  SH_TRY(check_count(plan, "output.history_every", params->output.history_every, "rows",
                     SH_ROWS_MAX, error));
  return check_count(plan, "output.snapshot_every", params->output.snapshot_every, "snapshots",
                     SH_SNAPSHOTS_MAX, error);
}

static ShStatus resolve(ShPlan *plan, int ranks, const ShReporter *reporter, ShError *error) {
  ShParams *params = plan->params;
  if (!params) return sh_fail(error, "out of memory for the parameters");
  SH_TRY(sh_params_resolve(params, reporter, error));
  SH_TRY(check_window(&params->fit.window, error));
  if (!isnan(params->model.cutoff) && params->model.kind != SH_MODEL_DIFFUSION)
    return sh_bad_input(error, "model.cutoff is a wall for model.kind = diffusion and for modes: "
                               "remove it for any other model");
  plan->kind = sh_model_select(params);
  SH_TRY(plan->kind->resolve(params, ranks, error));
  plan->samples = plan->kind->completion != NULL;
  plan->has_dipole = sh_start_has_dipole(params);
  if (plan->samples) {
    plan->end = INFINITY;
    plan->expected_end =
        isnan(params->time.end) ? sh_duration_automatic(params).expected : params->time.end;
  } else {
    SH_TRY(plan_times(plan, error));
  }
  plan->cost = plan->kind->cost(params, plan->expected_end);
  return SH_OK;
}

ShStatus sh_plan_create(MPI_Comm comm, const ShParams *params, const ShReporter *reporter,
                        ShPlan *plan, ShError *error) {
  *plan = (ShPlan){.params = sh_params_copy(params)};
  SH_TRY(sh_agree(comm, resolve(plan, sh_comm_size(comm), reporter, error), error));
  return sh_memory_check(comm, plan->cost.bytes, error);
}

void sh_plan_release(ShPlan *plan) {
  sh_params_destroy(plan->params);
  plan->params = NULL;
}
