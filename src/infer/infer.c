/* The inference from start to finish, and its warnings. */
#include "infer/infer_parts.h"
#include <stdlib.h>

static const double UNLIKELY = 3e-3;
static const double INSENSITIVE = 0.25; /* d ln rate / d ln D */
static const double MOST_SCATTER = 0.25;
static const double OTHER_SHAPE = 0.3; /* in ln D at the centre */

/* Every setting is checked before any is solved. What the gas warns of, it does at the ends of the
 * range of T/T_F, so only those two speak. */
static ShStatus describe(ShInference *inference, ShError *error) {
  const ShMeasurements *all = inference->measurements;
  ShConditions *conditions = calloc((size_t)all->setting_count, sizeof *conditions);
  inference->conditions = conditions;
  inference->rows = calloc((size_t)all->count, sizeof *inference->rows);
  inference->forwards = calloc((size_t)all->setting_count, sizeof *inference->forwards);
  if (!conditions || !inference->forwards || !inference->rows)
    return sh_fail(error, "out of memory");
  int ends[2] = {0, 0};
  for (int i = 0; i < all->setting_count; i++) {
    SH_TRY(sh_infer_describe(inference, i, NULL, error));
    if (conditions[i].t_over_tf < conditions[ends[0]].t_over_tf) ends[0] = i;
    if (conditions[i].t_over_tf > conditions[ends[1]].t_over_tf) ends[1] = i;
  }
  for (int end = 0; end < 2; end++)
    SH_TRY(sh_infer_describe(inference, ends[end], inference->reporter, error));
  return SH_OK;
}

static ShStatus solve_rows(ShInference *inference, ShError *error) {
  const ShMeasurements *all = inference->measurements;
  const int ranks = sh_comm_size(inference->comm);
  ShStatus status = SH_OK;
  for (int i = sh_comm_rank(inference->comm); i < all->count && status == SH_OK; i += ranks)
    status = sh_infer_row(inference, &all->rows[i], &inference->rows[i], error);
  SH_TRY(sh_agree(inference->comm, status, error));
  for (int i = 0; i < all->count; i++)
    MPI_Bcast(&inference->rows[i], sizeof(ShRowResult), MPI_BYTE, i % ranks, inference->comm);
  return SH_OK;
}

static void judge_row(const ShInference *inference, const ShMeasurement *row,
                      const ShRowResult *result) {
  const char *path = inference->measurements->path, *model = inference->model->name;
  const ShConditions *conditions = &inference->conditions[row->setting];
  const bool fast = result->status == SH_ROW_TOO_FAST;
  if (result->status != SH_ROW_FOUND && isnan(result->rate_limit))
    sh_warn(inference->reporter,
            "%s:%ld: no D can give a rate of %g /s, so the row is left out of the fit", path,
            row->line, row->rate);
  else if (result->status != SH_ROW_FOUND)
    sh_warn(inference->reporter,
            "%s:%ld: no D can give a rate of %g /s, so the row is left out of the fit; the %s "
            "that %s reaches here is %.4g /s",
            path, row->line, row->rate, fast ? "fastest" : "slowest", model, result->rate_limit);
  else if (result->sensitivity < INSENSITIVE)
    sh_warn(inference->reporter,
            "%s:%ld: in %s the rate hardly depends on D here (d ln rate / d ln D = %.2g), so D "
            "may be much larger than its error suggests",
            path, row->line, model, result->sensitivity);
  else if (row->rate > conditions->omega_z / 2)
    sh_warn(inference->reporter,
            "%s:%ld: the rate is %.2g times omega_z, where the spins slosh instead of diffusing: "
            "the decay is no exponential, so check the rate's unit and window",
            path, row->line, row->rate / conditions->omega_z);
}

/* The corona carries much of the current, so D at the centre depends on the shape of the law. */
static void compare_laws(const ShInference *inference) {
  for (int i = 0; i < inference->measurements->count; i++) {
    const ShMeasurement *row = &inference->measurements->rows[i];
    const ShRowResult *result = &inference->rows[i];
    const double at_fitted_rate =
        result->diffusion * pow(result->fitted_rate / row->rate, 1 / result->sensitivity);
    if (!(fabs(log(result->fitted_diffusion / at_fitted_rate)) > OTHER_SHAPE)) continue;
    sh_note(inference->reporter,
            "%s: on line %ld, D is %.3g with the input's law and %.3g with the fitted one; give "
            "lab.beta and lab.beta_t for the rows to use another law",
            inference->model->name, row->line, result->diffusion, result->fitted_diffusion);
    return;
  }
}

static void judge_law(const ShInference *inference) {
  const ShLawFit *law = &inference->law;
  const char *model = inference->model->name;
  if (law->chi_squared_p < UNLIKELY)
    sh_warn(inference->reporter,
            "%s: poor fit: chi^2 = %.4g for %d degrees of freedom. Either beta and beta_t do not "
            "describe the rows, or the errors are too small",
            model, law->chi_squared, law->degrees_of_freedom);
  if (law->scatter > MOST_SCATTER)
    sh_warn(inference->reporter, "%s: poor fit: the rates scatter by %.0f%% about the fitted law",
            model, 100 * law->scatter);
  if (law->held != SH_BETA_T &&
      law->value[SH_BETA_T] < 1e-3 * sqrt(law->covariance[SH_BETA_T][SH_BETA_T]))
    sh_warn(inference->reporter,
            "%s: beta_t has ended at its bound of 0, where the errors are only a guide", model);
  if (law->value[SH_BETA] < -3 * sqrt(law->covariance[SH_BETA][SH_BETA]) &&
      law->value[SH_BETA] < -0.01)
    sh_warn(inference->reporter,
            "%s: beta is negative beyond its error: the rates fall faster toward low T/T_F than a "
            "physical law of this form allows",
            model);
}

ShStatus sh_infer(ShInference *inference, ShError *error) {
  const ShMeasurements *all = inference->measurements;
  SH_TRY(sh_agree(inference->comm, describe(inference, error), error));
  sh_note(inference->reporter, "%s: solving %d row%s", inference->model->name, all->count,
          all->count == 1 ? "" : "s");
  SH_TRY(solve_rows(inference, error));
  for (int i = 0; i < all->count; i++) judge_row(inference, &all->rows[i], &inference->rows[i]);
  SH_TRY(sh_infer_law(inference, error));
  judge_law(inference);
  compare_laws(inference);
  for (int i = 0; i < all->count; i++) {
    const double stated = all->rows[i].relative_error;
    ShRowResult *row = &inference->rows[i];
    row->diffusion_error =
        row->diffusion * (isnan(stated) ? inference->law.scatter : stated) / row->sensitivity;
  }
  return SH_OK;
}

void sh_inference_release(ShInference *inference) {
  for (int i = 0; inference->forwards && i < inference->measurements->setting_count; i++)
    sh_forward_release(&inference->forwards[i]);
  free(inference->forwards);
  free(inference->conditions);
  free(inference->rows);
}
