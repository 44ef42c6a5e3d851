#include "infer/forward.h"

#include "run/state.h"
#include "run/trace.h"
#include <stdio.h>

/* Of the finer of two coarse runs. Extrapolating from those is both quicker than one run at the
 * model's own resolution, and closer to the converged rate. */
static const double coarsening = 0.5;

/* Over a run's own cap. Steps grow with the time, so a decay that never comes costs little. */
static const double patience = 100;

const ShModelKind *sh_forward_form(const ShModelKind *model) {
  const ShModelKind *kind = model->linear ? model->linear : model;
  return kind->can & SH_CAN_ANY_LAW && !(kind->can & SH_CAN_LARGE_AMPLITUDE) ? kind : NULL;
}

ShStatus sh_forward_prepare(const ShParams *params, ShTables *tables, const ShReporter *reporter,
                            ShForward *forward, ShError *error) {
  *forward = (ShForward){0};
  return sh_plan_pose(MPI_COMM_SELF, params, tables, reporter, &forward->posed, error);
}

static void keep_warning(void *context, const char *message) {
  ShPrediction *prediction = context;
  (void)snprintf(prediction->warning, sizeof prediction->warning, "%s", message);
}

static ShProblem trial_problem(const ShForward *forward, ShTransport law, double until) {
  ShProblem trial = *forward->posed.problem;
  ShParams *keys = &trial.keys;
  keys->time.end = keys->fit.window.count ? fmax(sh_window_end(keys), until) : NAN;
  keys->time.max_steps = -1;
  keys->output.history_every = keys->output.snapshot_every = keys->output.checkpoint_every = 0;
  if (sh_forward_is_mode(forward)) {
    trial.cloud.viscosity = law;
    trial.cloud.viscosity_follows = false;
    keys->time.end = fmax(sh_problem_mode_window(&trial).item[1], until);
    keys->output.history_every = sh_trace_mode_spacing(&trial.start); /* no step passes a row */
  } else {
    trial.cloud.transport = law;
    trial.cloud.bare_collisions = false;
  }
  return trial;
}

static ShStatus start_model(ShForward *forward, ShRun *run, const ShReporter *reporter,
                            ShError *error) {
  const ShModelKind *kind = run->plan.kind;
  if (kind->prepare && !forward->prepared)
    SH_TRY(kind->prepare(run->plan.problem, &forward->prepared, error));
  SH_TRY(sh_model_create(
      (ShModelSetup){kind, run->comm, run->plan.problem, reporter, forward->prepared}, &run->model,
      error));
  run->records = sh_records_empty(run->model);
  return SH_OK;
}

/* The curve is kept in the form of sh_prediction_at. */
static ShStatus keep_results(ShRun *run, ShPrediction *prediction, ShError *error) {
  ShSeries *trace = &run->records.trace;
  prediction->decay = run->decay;
  prediction->mode = run->mode;
  if (trace->rows < 3)
    return sh_fail(error, "%s took too few steps to give a curve", run->plan.kind->name);
  const double first = trace->values[1];
  for (double *value = trace->values + 1; value < trace->values + 2 * trace->rows; value += 2)
    *value = run->plan.oscillates ? *value - first : *value / first;
  prediction->curves[0] = sh_series_spline(trace);
  return prediction->curves[0] ? SH_OK : sh_fail(error, "out of memory");
}

static ShStatus run_trial(ShForward *forward, ShProblem trial, double until,
                          ShPrediction *prediction, ShError *error) {
  static const ShRunOptions silent = {0};
  const ShReporter reporter = {.warning = keep_warning, .context = prediction};
  ShRun run = {.comm = MPI_COMM_SELF,
               .options = &silent,
               .plan = {forward->posed.kind, &trial},
               .watch.options = &silent};
  const bool until_decayed = isnan(trial.keys.time.end);
  SH_TRY(sh_plan_settle(run.comm, &run.plan, error));
  if (until_decayed) {
    run.plan.until_share = 0.98 * SH_DECAY_WINDOW_CLOSES;
    run.plan.least_end = until;
    run.plan.end = fmax(patience * run.plan.end, until);
  }
  ShStatus status = start_model(forward, &run, &reporter, error);
  if (status == SH_OK) status = sh_run_carry_out(&run, error);
  if (status == SH_OK) status = keep_results(&run, prediction, error);
  sh_records_release(&run.records);
  sh_model_destroy(run.model);
  return status;
}

/* Near the onset of oscillation only the finer grid may have a rate. */
static void extrapolate(double *fine, double coarse) {
  if (!isnan(coarse)) *fine = sh_extrapolate(*fine, coarse, 2);
}

ShStatus sh_forward_predict(ShForward *forward, ShTransport law, double until,
                            ShPrediction *prediction, ShError *error) {
  const ShModelKind *kind = forward->posed.kind;
  ShProblem trial = trial_problem(forward, law, until);
  *prediction = (ShPrediction){0};
  const bool coarsened = kind->coarsen && kind->coarsen(&trial.keys, coarsening);
  SH_TRY(run_trial(forward, trial, until, prediction, error));
  if (!coarsened) return SH_OK;
  ShPrediction coarse = {0};
  (void)kind->coarsen(&trial.keys, 0.5);
  SH_TRY(run_trial(forward, trial, until, &coarse, error));
  ShDecay *decay = &prediction->decay;
  prediction->curves[1] = coarse.curves[0];
  extrapolate(&decay->rate, coarse.decay.rate);
  extrapolate(&decay->reduced_rate, coarse.decay.reduced_rate);
  extrapolate(&decay->one_over_e_time, coarse.decay.one_over_e_time);
  for (int end = 0; end < 2; end++) extrapolate(&decay->window[end], coarse.decay.window[end]);
  return SH_OK;
}

static double curve_at(const gsl_spline *curve, double time) {
  return gsl_spline_eval(curve, fmin(fmax(time, 0), curve->x[curve->size - 1]), NULL);
}

double sh_prediction_at(const ShPrediction *prediction, double time) {
  double value = curve_at(prediction->curves[0], time);
  if (prediction->curves[1]) extrapolate(&value, curve_at(prediction->curves[1], time));
  return value;
}

void sh_prediction_release(ShPrediction *prediction) {
  for (int grid = 0; grid < 2; grid++) {
    gsl_spline_free(prediction->curves[grid]);
    prediction->curves[grid] = NULL;
  }
}

void sh_forward_forget(ShForward *forward) {
  if (forward->prepared && !forward->borrows) forward->posed.kind->discard(forward->prepared);
  forward->prepared = NULL;
  forward->borrows = false;
}

void sh_forward_release(ShForward *forward) {
  sh_forward_forget(forward);
  sh_plan_release(&forward->posed);
}
