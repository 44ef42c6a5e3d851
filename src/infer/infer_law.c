/* beta and beta_T over all rows. The two terms of the law decay at different reduced rates, so a
 * line through the rows' D would be wrong: the fit is to the rates. */
#include "infer/infer_parts.h"
#include "numerics/chi_squared.h"
#include "numerics/least_squares.h"
#include <stdlib.h>

static const double difference_share = 0.02; /* of D at the centre, for a derivative */
static const double rate_tolerance = 1e-3;   /* of ln rate, in the mean */

/* The rows of one setting act as one, with the weighted mean of their ln rates. */
typedef struct {
  double weight, mean;
} Group;

typedef struct {
  ShInference *inference;
  int count;
  Group *groups;
  double *residuals; /* sqrt(weight) (ln of the model's rate - mean), by group */
  size_t unknowns;
  int coefficient[SH_COEFFICIENTS]; /* that each unknown stands for */
} Problem;

/* A held coefficient is each row's own. beta may be negative, as noise about 0 needs. beta_T may
 * not, since D would then be negative in the corona, so its sign is dropped. */
static ShTrialLaw law_of(const Problem *problem, int setting, const double *x) {
  const double *input = problem->inference->conditions[setting].coefficients;
  ShTrialLaw law = {0, {input[SH_BETA], input[SH_BETA_T]}};
  for (size_t k = 0; k < problem->unknowns; k++) law.coefficients[problem->coefficient[k]] = x[k];
  law.coefficients[SH_BETA_T] = fabs(law.coefficients[SH_BETA_T]);
  return law;
}

static double central(const Problem *problem, int setting, const double *x) {
  const ShTrialLaw law = law_of(problem, setting, x);
  return law.coefficients[SH_BETA] +
         law.coefficients[SH_BETA_T] * problem->inference->conditions[setting].kinetic_factor;
}

/* The rate is steep in a small beta_T, so that step shrinks with it. */
static double difference(void *context, const double *x, size_t k) {
  const Problem *problem = context;
  double least = INFINITY;
  for (int i = 0; i < problem->count; i++) {
    const double whole = central(problem, i, x) / problem->inference->conditions[i].kinetic_factor;
    if (problem->groups[i].weight > 0)
      least = fmin(least, problem->coefficient[k] == SH_BETA
                              ? central(problem, i, x)
                              : fmin(fmax(fabs(x[k]), whole / 100), whole));
  }
  return difference_share * (problem->coefficient[k] == SH_BETA ? least : copysign(least, x[k]));
}

/* Collective: the settings are dealt out to the ranks. */
static ShStatus evaluate(void *context, const double *x, double *residuals, ShError *error) {
  const Problem *problem = context;
  MPI_Comm comm = problem->inference->comm;
  ShStatus status = SH_OK;
  for (int i = 0; i < problem->count; i++) {
    const Group *group = &problem->groups[i];
    ShPrediction prediction = {NAN};
    const bool mine = group->weight > 0 && i % sh_comm_size(comm) == sh_comm_rank(comm);
    if (mine && status == SH_OK && central(problem, i, x) > 0)
      status = sh_infer_predict(problem->inference, i, law_of(problem, i, x), &prediction, error);
    residuals[i] = mine ? sqrt(group->weight) * (prediction.log_rate - group->mean) : 0;
  }
  MPI_Allreduce(MPI_IN_PLACE, residuals, problem->count, MPI_DOUBLE, MPI_SUM, comm);
  return sh_agree(comm, status, error);
}

/* What one coefficient alone would need to be, roughly, from the rows' own D. */
static double first_guess(const ShInference *inference, int k) {
  double sum = 0;
  for (int i = 0; i < inference->measurements->count; i++) {
    if (inference->rows[i].status != SH_ROW_FOUND) continue;
    const ShConditions *at = &inference->conditions[inference->measurements->rows[i].setting];
    const double unit =
        k == SH_BETA ? sh_infer_rough_rate(0) : sh_infer_rough_rate(1) * at->kinetic_factor;
    sum += log(inference->rows[i].diffusion * sh_infer_rough_rate(at->kinetic_share) / unit);
  }
  return exp(sum / inference->law.rows);
}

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

static void record(const Problem *problem, const double *x, const double *covariance) {
  ShInference *inference = problem->inference;
  const ShMeasurements *all = inference->measurements;
  ShLawFit *law = &inference->law;
  double sum = 0;
  for (int i = 0; i < all->count; i++) {
    if (inference->rows[i].status != SH_ROW_FOUND) continue;
    const Group *group = &problem->groups[all->rows[i].setting];
    const double model =
        group->mean + problem->residuals[all->rows[i].setting] / sqrt(group->weight);
    inference->rows[i].fitted_rate = exp(model);
    inference->rows[i].fitted_diffusion = central(problem, all->rows[i].setting, x);
    sum += weight_of(&all->rows[i]) * pow(model - log(all->rows[i].rate), 2);
  }
  const bool stated = !isnan(all->rows[0].relative_error);
  const int freedom = law->degrees_of_freedom = law->rows - (int)problem->unknowns;
  if (stated) law->chi_squared = sum;
  if (stated && freedom > 0) law->chi_squared_p = sh_chi_squared_chance(sum, freedom);
  if (!stated && freedom > 0) law->scatter = sqrt(sum / freedom);
  for (size_t k = 0; k < problem->unknowns; k++) {
    const int row = problem->coefficient[k];
    law->value[row] = law_of(problem, 0, x).coefficients[row];
    for (size_t l = 0; l < problem->unknowns; l++)
      law->covariance[row][problem->coefficient[l]] = covariance[k * problem->unknowns + l] *
                                                      (stated ? 1 : pow(law->scatter, 2)) *
                                                      (k != l && x[1] < 0 ? -1 : 1);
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
  double x[SH_COEFFICIENTS] = {0}, covariance[SH_COEFFICIENTS * SH_COEFFICIENTS], weight = 0;
  x[problem->unknowns - 1] = first_guess(inference, problem->coefficient[problem->unknowns - 1]);
  for (int i = 0; i < problem->count; i++) weight += problem->groups[i].weight;
  const ShLeastSquares squares = {problem->unknowns, (size_t)problem->count,
                                  evaluate,          difference,
                                  problem,           rate_tolerance * sqrt(weight)};
  SH_TRY(sh_least_squares(&squares, x, problem->residuals, covariance, &converged, error));
  if (converged)
    record(problem, x, covariance);
  else
    sh_warn(inference->reporter,
            "%s: the fit of beta and beta_t did not converge; try holding one, with infer.hold",
            inference->model->name);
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
  const size_t count = (size_t)inference->measurements->setting_count;
  Problem problem = {inference, (int)count, calloc(count, sizeof(Group)),
                     calloc(count, sizeof(double))};
  for (int k = 0; k < SH_COEFFICIENTS; k++)
    if (k != inference->law.held) problem.coefficient[problem.unknowns++] = k;
  ShStatus status = sh_agree(
      inference->comm,
      problem.groups && problem.residuals ? SH_OK : sh_fail(error, "out of memory"), error);
  if (status == SH_OK) status = fit(&problem, error);
  free(problem.groups);
  free(problem.residuals);
  return status;
}
