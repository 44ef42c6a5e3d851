/* beta and beta_T over all rows. The two terms of the law decay at different reduced rates, so a
 * line through the rows' D would be wrong: the fit is to the rates. */
#include "infer/infer_descent.h"
#include "numerics/chi_squared.h"
#include <stdlib.h>

static double weight_of(const ShMeasurement *row) {
  return isnan(row->relative_error) ? 1 : pow(row->relative_error, -2);
}

static void gather_rows(Problem *problem) {
  const ShMeasurements *all = problem->inference->measurements;
  for (int i = 0; i < all->count; i++) {
    if (problem->inference->rows[i].status != SH_ROW_FOUND) continue;
    Group *group = &problem->groups[all->rows[i].setting];
    group->weight += weight_of(&all->rows[i]);
    group->mean +=
        weight_of(&all->rows[i]) / group->weight * (log(all->rows[i].rate) - group->mean);
    problem->inference->law.rows++;
  }
}

static void record(const Problem *problem) {
  ShInference *inference = problem->inference;
  const ShMeasurements *all = inference->measurements;
  ShLawFit *law = &inference->law;
  double sum = 0;
  for (int i = 0; i < all->count; i++) {
    if (inference->rows[i].status != SH_ROW_FOUND) continue;
    const double model = problem->groups[all->rows[i].setting].model;
    inference->rows[i].fitted_rate = exp(model);
    inference->rows[i].fitted_diffusion =
        sh_law_central(problem, all->rows[i].setting, problem->value);
    sum += weight_of(&all->rows[i]) * pow(model - log(all->rows[i].rate), 2);
  }
  const bool stated = !isnan(all->rows[0].relative_error);
  const int freedom = law->degrees_of_freedom = law->rows - problem->free[0] - problem->free[1];
  if (stated) law->chi_squared = sum;
  if (stated && freedom > 0) law->chi_squared_p = sh_chi_squared_chance(sum, freedom);
  if (!stated && freedom > 0) law->scatter = sqrt(sum / freedom);
  const Normal normal = sh_law_solve_normal(problem);
  for (int k = 0; k < SH_COEFFICIENTS; k++) {
    if (!problem->free[k]) continue;
    law->value[k] = problem->value[k];
    for (int l = 0; l < SH_COEFFICIENTS; l++)
      if (problem->free[l])
        law->covariance[k][l] = normal.inverse[k][l] * (stated ? 1 : pow(law->scatter, 2));
  }
}

/* Only a range of T/T_F tells the constant term from the kinetic one. */
static bool can_separate(const Problem *problem) {
  double low = INFINITY, high = 0;
  for (int i = 0; i < problem->count; i++) {
    if (problem->groups[i].weight == 0) continue;
    low = fmin(low, problem->inference->conditions[i].t_over_tf);
    high = fmax(high, problem->inference->conditions[i].t_over_tf);
  }
  return high > 1.02 * low;
}

static ShStatus fit(Problem *problem, ShError *error) {
  const ShInference *inference = problem->inference;
  gather_rows(problem);
  if (inference->law.rows == 0) return SH_OK;
  if (inference->law.held < 0 && !can_separate(problem)) {
    sh_note(inference->reporter,
            "beta and beta_t together need rows at two T/T_F or more; infer.hold=beta fits beta_t "
            "alone");
    return SH_OK;
  }
  bool converged = false;
  SH_TRY(sh_law_minimise(problem, &converged, error));
  if (converged)
    record(problem);
  else
    sh_warn(inference->reporter,
            "%s: the fit of beta and beta_t did not converge; try holding one, with infer.hold",
            sh_infer_model_names[inference->model]);
  return SH_OK;
}

static ShLawFit unknown_law(const ShInference *inference) {
  const int held = inference->input->infer.hold - 1; /* its words are neither, beta and beta_t */
  ShLawFit law = {held, {NAN, NAN}, {{NAN, NAN}, {NAN, NAN}}, 0, 0, NAN, NAN, NAN};
  if (held < 0) return law;
  law.value[held] = inference->conditions[0].coefficients[held];
  for (int i = 0; i < inference->measurements->setting_count; i++)
    if (inference->conditions[i].coefficients[held] != law.value[held]) law.value[held] = NAN;
  law.covariance[held][held] = law.covariance[0][1] = law.covariance[1][0] = 0;
  return law;
}

ShStatus sh_infer_law(ShInference *inference, ShError *error) {
  inference->law = unknown_law(inference);
  const int count = inference->measurements->setting_count, held = inference->law.held;
  Problem problem = {
      inference, count, calloc((size_t)count, sizeof(Group)), {held != SH_BETA, held != SH_BETA_T}};
  ShStatus status =
      sh_agree(inference->comm, problem.groups ? SH_OK : sh_fail(error, "out of memory"), error);
  if (status == SH_OK) status = fit(&problem, error);
  free(problem.groups);
  return status;
}
