#include "infer/response.h"

#include "fit/decay.h"
#include "models/linear/linear.h"
#include "run/duration.h"
#include "run/plan.h"
#include "run/trace.h"

static const double fine_refinement = 0.5;

/* Over a run's own cap. Steps grow with the time, so a decay that never comes costs little. */
static const double patience = 100;

static ShStatus follow(ShModel *model, ShSeries *trace, ShError *error) {
  const ShReals *window = &model->params->fit.window;
  const bool chosen = window->count == 2;
  const double end = chosen ? window->item[1] : patience * sh_duration_automatic(model->params).end;
  SH_TRY(sh_trace_sample(trace, model, error));
  while (model->time < end && (chosen || sh_trace_left(trace) > 0.98 * SH_DECAY_WINDOW_CLOSES)) {
    SH_TRY(model->kind->step(model, end, error));
    SH_TRY(sh_trace_sample(trace, model, error));
  }
  return SH_OK;
}

static ShStatus fit_plan(MPI_Comm comm, const ShPlan *plan, const ShReporter *reporter,
                         ShDecay *decay, ShError *error) {
  ShModel *model = NULL;
  ShSeries trace = {.width = 2};
  if (plan->kind != &sh_linear_model || !plan->has_dipole)
    return sh_bad_input(error, "a response needs a linear model, and an init.kind of dipole or "
                               "shifted whose size is not 0");
  SH_TRY(plan->kind->create(comm, plan->params, reporter, &model, error));
  ShStatus status = follow(model, &trace, error);
  if (status == SH_OK)
    status = sh_decay_fit(plan->params, trace.rows, trace.width, trace.values, decay, error);
  sh_series_release(&trace);
  plan->kind->destroy(model);
  return sh_agree(comm, status, error);
}

static ShStatus run_refined(MPI_Comm comm, const ShParams *params, double refinement,
                            const ShReporter *reporter, ShDecay *decay, ShError *error) {
  ShParams *copy = sh_params_copy(params);
  ShPlan plan;
  if (copy) {
    copy->linear.refinement *= refinement;
    copy->output.history_every = copy->output.snapshot_every = 0;
  }
  SH_TRY(sh_agree(comm, copy ? SH_OK : sh_fail(error, "out of memory"), error));
  ShStatus status = sh_plan_create(comm, copy, reporter, &plan, error);
  if (status == SH_OK) status = fit_plan(comm, &plan, reporter, decay, error);
  sh_plan_release(&plan);
  sh_params_destroy(copy);
  return status;
}

/* Near the onset of oscillation only the finer grid may have a rate. */
static void extrapolate(double *fine, double coarse) {
  if (!isnan(coarse)) *fine = sh_linear_extrapolate(*fine, coarse, 2);
}

ShStatus sh_response_decay(MPI_Comm comm, const ShParams *params, const ShReporter *reporter,
                           ShDecay *decay, ShError *error) {
  if (params->grid.cells.count > 0 || params->grid.geometry != SH_CYLINDRICAL)
    return run_refined(comm, params, 1, reporter, decay, error);
  SH_TRY(run_refined(comm, params, fine_refinement, reporter, decay, error));
  ShDecay coarse;
  SH_TRY(run_refined(comm, params, fine_refinement / 2, NULL, &coarse, error));
  extrapolate(&decay->rate, coarse.rate);
  extrapolate(&decay->reduced_rate, coarse.reduced_rate);
  extrapolate(&decay->one_over_e_time, coarse.one_over_e_time);
  for (int end = 0; end < 2; end++) extrapolate(&decay->window[end], coarse.window[end]);
  return SH_OK;
}
