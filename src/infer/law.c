#include "infer/law.h"

#include <stdlib.h>
#include <string.h>

/* Of the logarithm of a row's value: how closely a fit is followed, and how well a model knows it.
 * The second matters only for curves that have no noise to speak of. */
static const double fit_tolerance = 5e-4, model_noise = 1e-3;

int sh_law_rows(const ShInference *inference, double *coldest, double *hottest) {
  int found = 0;
  *coldest = INFINITY, *hottest = 0;
  for (int i = 0; i < inference->request.data->count; i++) {
    if (inference->rows[i].status != SH_ROW_FOUND) continue;
    const double t_over_tf = sh_inference_row(inference, i).cloud->at.t_over_tf;
    *coldest = fmin(*coldest, t_over_tf);
    *hottest = fmax(*hottest, t_over_tf);
    found++;
  }
  return found;
}

/* A row's own errors of the lab keys add to that of its score. Where the rows' scatter stands in
 * for their errors, it holds those already. */
static double added_variance(const ShLawFamily *family, int index) {
  const ShObservations *data = family->inference->request.data;
  const ShRowResult *row = &family->inference->rows[index];
  if (data->kind == SH_MEASURED_CURVES)
    return row->own_variance + pow(model_noise * row->best.slope, 2);
  return data->has_errors ? row->own_variance : 0;
}

/* What turns a row's score into its residual. */
static double weight_of(const ShLawFamily *family, int index) {
  if (family->inference->rows[index].status != SH_ROW_FOUND) return 0;
  return 1 / (family->scatter * sqrt(1 + added_variance(family, index)));
}

/* Each number comes from one rank and is 0 on the others, so the sum is exact. */
static ShStatus gather(const ShLawFamily *family, ShStatus status, double *values, size_t count,
                       ShError *error) {
  MPI_Comm comm = family->inference->request.comm;
  if (values) MPI_Allreduce(MPI_IN_PLACE, values, (int)count, MPI_DOUBLE, MPI_SUM, comm);
  return sh_agree(comm, status, error);
}

static ShStatus score_rows(ShLawFamily *family, const double *x, double *scores, double *rates,
                           ShError *error) {
  ShInference *inference = family->inference;
  const size_t rows = (size_t)inference->request.data->count;
  ShStatus status = SH_OK;
  memset(scores, 0, rows * sizeof *scores);
  for (int i = 0; status == SH_OK && i < inference->request.data->setting_count; i++)
    if (sh_setting_is_here(inference, i))
      status = sh_setting_score(inference, i, family->law(family, i, x), scores, rates, error);
  return gather(family, gather(family, status, rates, rows, error), scores, rows, error);
}

static ShStatus evaluate(void *context, const double *x, double *residuals, ShError *error) {
  ShLawFamily *family = context;
  const int rows = family->inference->request.data->count;
  SH_TRY(score_rows(family, x, residuals, NULL, error));
  for (int i = 0; i < rows; i++) residuals[i] *= weight_of(family, i);
  if (family->prior) family->prior(family, x, residuals + rows);
  return SH_OK;
}

static double difference(void *context, const double *x, size_t k) {
  return ((ShLawFamily *)context)->difference(context, x, k);
}

ShStatus sh_law_fit(ShLawFamily *family, const double *start, ShLeastSquaresFit *fit,
                    ShError *error) {
  const int rows = family->inference->request.data->count;
  double steepness = 0;
  for (int i = 0; i < rows; i++)
    if (weight_of(family, i) > 0)
      steepness = hypot(steepness, weight_of(family, i) * family->inference->rows[i].best.slope);
  const ShLeastSquares problem = {
      family->unknowns, (size_t)rows + (family->prior ? family->unknowns : 0),
      evaluate,         difference,
      family,           fit_tolerance * steepness};
  return sh_least_squares(&problem, start, fit, error);
}

static ShStatus allocate(const ShLawFamily *family, size_t doubles_a_row, double **room,
                         ShError *error) {
  *room =
      calloc(doubles_a_row * (size_t)family->inference->request.data->count + SH_LAW_UNKNOWNS_MAX,
             sizeof **room);
  return sh_agree(family->inference->request.comm, *room ? SH_OK : sh_fail(error, "out of memory"),
                  error);
}

ShStatus sh_law_misfit(ShLawFamily *family, const double *x, double *misfit, ShError *error) {
  double *residuals = NULL;
  ShStatus status = allocate(family, 1, &residuals, error);
  if (status == SH_OK) status = evaluate(family, x, residuals, error);
  *misfit = 0;
  for (int i = 0; status == SH_OK && i < family->inference->request.data->count; i++)
    *misfit += residuals[i] * residuals[i];
  free(residuals);
  return status;
}

/* A change s of a row's score moves the unknowns by -s times the gain, covariance J^T weight. The
 * fit's covariance holds the rows' own errors of the lab keys, which go to the budget instead. */
static void add_row_errors(const ShLawFamily *family, const ShLeastSquaresFit *fit, int row,
                           const ShBudget *shifts, ShLawErrors *errors) {
  const size_t unknowns = family->unknowns;
  const bool counts_own = added_variance(family, row) > 0;
  double gain[SH_LAW_UNKNOWNS_MAX] = {0};
  for (size_t k = 0; k < unknowns; k++)
    for (size_t l = 0; l < unknowns; l++)
      gain[k] += gsl_matrix_get(fit->covariance, k, l) *
                 gsl_matrix_get(fit->jacobian, (size_t)row, l) * weight_of(family, row);
  for (size_t k = 0; k < unknowns; k++) {
    for (size_t l = 0; l < unknowns; l++)
      errors->statistical[k][l] -= gain[k] * gain[l] * added_variance(family, row);
    for (int key = 0; key < SH_UNCERTAIN_KEYS; key++) {
      errors->common[key][k] -= gain[k] * shifts->of[key][SH_COMMON];
      for (size_t l = 0; counts_own && l < unknowns; l++)
        errors->own[key][k][l] += gain[k] * gain[l] * pow(shifts->of[key][SH_OWN], 2);
    }
  }
}

static ShStatus adopt(ShLawFamily *family, const ShLeastSquaresFit *fit, double *room,
                      ShLawErrors *errors, ShError *error) {
  ShInference *inference = family->inference;
  const ShObservations *data = inference->request.data;
  const size_t rows = (size_t)data->count;
  const double *x = fit->x->data;
  double *rates = room + rows;
  ShBudget *shifts = (ShBudget *)(rates + rows);
  ShStatus status = score_rows(family, x, room, rates, error);
  for (int i = 0; status == SH_OK && i < data->setting_count; i++)
    if (sh_setting_is_here(inference, i))
      status = sh_setting_shift_scores(inference, i, family->law(family, i, x), shifts, error);
  SH_TRY(gather(family, status, (double *)shifts, rows * sizeof *shifts / sizeof(double), error));
  memset(errors, 0, sizeof *errors);
  for (size_t k = 0; k < family->unknowns; k++)
    for (size_t l = 0; l < family->unknowns; l++)
      errors->statistical[k][l] = gsl_matrix_get(fit->covariance, k, l);
  for (int i = 0; i < data->count; i++) {
    const ShRow row = sh_inference_row(inference, i);
    if (row.result->status != SH_ROW_FOUND) continue;
    const ShTrialLaw law = family->law(family, row.data->measured.setting, x);
    row.result->fitted_value = sh_case_law_at(row.cloud, &law, row.cloud->at.t_over_tf);
    row.result->fitted_rate = rates[i];
    add_row_errors(family, fit, i, &shifts[i], errors);
  }
  return SH_OK;
}

ShStatus sh_law_adopt(ShLawFamily *family, const ShLeastSquaresFit *fit, ShLawErrors *errors,
                      ShError *error) {
  double *room = NULL;
  ShStatus status = allocate(family, 2 + sizeof(ShBudget) / sizeof(double), &room, error);
  if (status == SH_OK) status = adopt(family, fit, room, errors, error);
  free(room);
  return status;
}

static double spread(const double covariance[][SH_LAW_UNKNOWNS_MAX], size_t unknowns,
                     const double *gradient) {
  double variance = 0;
  for (size_t k = 0; k < unknowns; k++)
    for (size_t l = 0; l < unknowns; l++) variance += gradient[k] * covariance[k][l] * gradient[l];
  return variance < 0 ? 0 : sqrt(variance);
}

double sh_law_error(const ShLawErrors *errors, size_t unknowns, const double *gradient,
                    ShBudget *budget) {
  *budget = (ShBudget){0};
  for (int key = 0; key < SH_UNCERTAIN_KEYS; key++) {
    for (size_t k = 0; k < unknowns; k++)
      budget->of[key][SH_COMMON] += gradient[k] * errors->common[key][k];
    budget->of[key][SH_OWN] = spread(errors->own[key], unknowns, gradient);
  }
  return spread(errors->statistical, unknowns, gradient);
}
