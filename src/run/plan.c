#include "run/plan.h"

#include "model/abilities.h"
#include "model/duration.h"
#include "models/list.h"
#include "numerics/schedule.h"
#include <stdlib.h>

static const double most_rows = 400, fewest_rows = 100, automatic_snapshots = 4;
/* A row costs about a step: a pass over the grid, and half a step lost in landing on it. */
static const double usual_steps_per_row = 25, least_steps_per_row = 4;

/* Without time.end, a decay runs until it is over, and anything else for a time that suits it. */
static void choose_end(ShPlan *plan) {
  ShParams *params = &plan->problem->keys;
  const ShDuration automatic = sh_duration_automatic(plan->kind, plan->problem);
  if (!isnan(params->time.end)) {
    plan->end = plan->expected_end = params->time.end;
    return;
  }
  const double window_end = plan->least_end = sh_window_end(params);
  plan->until_share = automatic.until_decayed ? SH_DECAYED : 0;
  plan->end = fmax(automatic.end, window_end);
  plan->expected_end = fmax(automatic.expected, window_end);
  if (!automatic.until_decayed) params->time.end = plan->end;
}

/* Snapshots fall on rows of the history, so that they shorten no step of their own. */
static void choose_intervals(ShPlan *plan) {
  ShParams *params = &plan->problem->keys;
  const double span = plan->expected_end > 0 ? plan->expected_end : 1;
  const double steps = plan->kind->cost(plan->kind, plan->problem, span).steps;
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
  const ShParams *params = &plan->problem->keys;
  choose_end(plan);
  choose_intervals(plan);
  SH_TRY(check_count(plan, "output.history_every", params->output.history_every, "rows",
                     SH_ROWS_MAX, error));
  return check_count(plan, "output.snapshot_every", params->output.snapshot_every, "snapshots",
                     SH_SNAPSHOTS_MAX, error);
}

ShStatus sh_plan_pose(MPI_Comm comm, const ShParams *params, ShTables *tables,
                      const ShReporter *reporter, ShPlan *plan, ShError *error) {
  *plan = (ShPlan){.kind = sh_model_select(params)};
  SH_TRY(sh_abilities_check(plan->kind, sh_models, params, error));
  SH_TRY(sh_tables_load(comm, params, reporter, tables, error));
  const unsigned can = plan->kind->can;
  SH_TRY(sh_agree(comm,
                  sh_problem_create(params, tables, can & SH_CAN_CROSS_SECTION, reporter,
                                    &plan->problem, error),
                  error));
  if (!plan->problem->cloud.viscosity_follows && can & SH_CAN_LARGE_AMPLITUDE &&
      !(can & SH_CAN_VISCOSITY_LAW))
    sh_warn(reporter,
            "%s does not use the law for the viscosity, which matters at large amplitudes",
            plan->kind->name);
  return SH_OK;
}

/* Lets the model choose its automatic values, and then decides what is watched, for how long, and
 * at what cost. */
static ShStatus settle(ShPlan *plan, int ranks, ShError *error) {
  const ShProblem *problem = plan->problem;
  SH_TRY(plan->kind->resolve(plan->kind, plan->problem, ranks, error));
  plan->oscillates = problem->start.kind->family == SH_STARTS_MODE && problem->start.amplitude != 0;
  plan->window = plan->oscillates ? sh_problem_mode_window(problem) : problem->keys.fit.window;
  if (plan->oscillates || sh_start_has_dipole(&problem->start))
    plan->observable = problem->start.kind->observable;
  if (plan->kind->sampler) {
    const double end = problem->keys.time.end;
    plan->end = INFINITY;
    plan->expected_end = isnan(end) ? sh_duration_automatic(plan->kind, problem).expected : end;
  } else {
    SH_TRY(plan_times(plan, error));
  }
  plan->cost = plan->kind->cost(plan->kind, problem, plan->expected_end);
  return SH_OK;
}

ShStatus sh_plan_settle(MPI_Comm comm, ShPlan *plan, ShError *error) {
  SH_TRY(sh_agree(comm, settle(plan, sh_comm_size(comm), error), error));
  return sh_cost_check(comm, &plan->cost, error);
}

void sh_plan_release(ShPlan *plan) {
  free(plan->problem);
  plan->problem = NULL;
}
