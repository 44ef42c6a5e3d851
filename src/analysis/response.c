#include "analysis/response.h"

#include "models/linear/linear.h"

static const double fine_refinement = 0.5;

static ShStatus run_refined(MPI_Comm comm, const ShParams *params, double refinement,
                            const ShReporter *reporter, ShDecay *decay, ShError *error) {
  ShParams *copy = sh_params_copy(params);
  ShRunResult result;
  SH_TRY(sh_agree(comm, copy ? SH_OK : sh_fail(error, "out of memory"), error));
  copy->linear.refinement *= refinement;
  copy->output.history_every = copy->output.snapshot_every = 0;
  const ShStatus status = sh_run(comm, copy, &(ShRunOptions){.reporter = reporter}, &result, error);
  sh_params_destroy(copy);
  SH_TRY(status);
  *decay = result.decay;
  sh_run_result_release(&result);
  return SH_OK;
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
