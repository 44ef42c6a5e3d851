#include "infer/forward.h"

#include "run/state.h"

/* Of the finer of two coarse runs. Extrapolating from those is both quicker than one run at the
 * model's own resolution, and closer to the converged rate. */
static const double coarsening = 0.5;

/* Over a run's own cap. Steps grow with the time, so a decay that never comes costs little. */
static const double patience = 100;

ShStatus sh_forward_prepare(const ShParams *params, ShTables *tables, const ShReporter *reporter,
                            ShForward *forward, ShError *error) {
  *forward = (ShForward){0};
  return sh_plan_pose(MPI_COMM_SELF, params, tables, reporter, &forward->posed, error);
}

static ShStatus run_trial(const ShForward *forward, ShProblem trial, ShDecay *decay,
                          ShError *error) {
  static const ShRunOptions silent = {0};
  ShRun run = {.comm = MPI_COMM_SELF,
               .options = &silent,
               .plan = {forward->posed.kind, &trial},
               .watch.options = &silent};
  SH_TRY(sh_plan_settle(run.comm, &run.plan, error));
  if (trial.keys.fit.window.count == 0) {
    run.plan.until_share = 0.98 * SH_DECAY_WINDOW_CLOSES;
    run.plan.end *= patience;
  }
  ShStatus status = sh_model_create(
      (ShModelSetup){run.plan.kind, run.comm, &trial, NULL, forward->prepared}, &run.model, error);
  if (status == SH_OK) run.records = sh_records_empty(run.model);
  if (status == SH_OK) status = sh_run_carry_out(&run, error);
  *decay = run.decay;
  sh_records_release(&run.records);
  sh_model_destroy(run.model);
  return status;
}

/* Near the onset of oscillation only the finer grid may have a rate. */
static void extrapolate(double *fine, double coarse) {
  if (!isnan(coarse)) *fine = sh_extrapolate(*fine, coarse, 2);
}

ShStatus sh_forward_predict(ShForward *forward, ShTransport law, ShDecay *decay, ShError *error) {
  const ShModelKind *kind = forward->posed.kind;
  if (kind->prepare && !forward->prepared)
    SH_TRY(kind->prepare(forward->posed.problem, &forward->prepared, error));
  ShProblem trial = *forward->posed.problem;
  trial.cloud.transport = law;
  trial.keys.time.end = trial.keys.fit.window.count ? sh_window_end(&trial.keys) : NAN;
  trial.keys.time.max_steps = -1;
  trial.keys.output.history_every = trial.keys.output.snapshot_every =
      trial.keys.output.checkpoint_every = 0;
  const bool coarsened = kind->coarsen && kind->coarsen(&trial.keys, coarsening);
  SH_TRY(run_trial(forward, trial, decay, error));
  if (!coarsened) return SH_OK;
  ShDecay coarse;
  (void)kind->coarsen(&trial.keys, 0.5);
  SH_TRY(run_trial(forward, trial, &coarse, error));
  extrapolate(&decay->rate, coarse.rate);
  extrapolate(&decay->reduced_rate, coarse.reduced_rate);
  extrapolate(&decay->one_over_e_time, coarse.one_over_e_time);
  for (int end = 0; end < 2; end++) extrapolate(&decay->window[end], coarse.window[end]);
  return SH_OK;
}

void sh_forward_release(ShForward *forward) {
  if (forward->prepared) forward->posed.kind->discard(forward->prepared);
  sh_plan_release(&forward->posed);
  forward->prepared = NULL;
}
