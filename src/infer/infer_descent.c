/* Gauss-Newton on ln rate, through the forward model. beta may be negative, as noise about 0 needs.
 * beta_T may not: D would be, in the corona. */
#include "infer/infer_descent.h"

enum { ITERATIONS_MAX = 40, HALVINGS_MAX = 6 };

static const double DIFFERENCE = 0.03; /* of D at the centre, for a derivative */
static const double CONVERGED = 1e-3;  /* the most that a last step changes any ln rate */
static const double NEAR = 0.03;       /* after a step this small, the derivatives still hold */

/* A held coefficient is each row's own. */
static ShTrialLaw law_of(const Problem *problem, int setting, const double *value) {
  ShTrialLaw law = {0};
  for (int k = 0; k < SH_COEFFICIENTS; k++)
    law.coefficients[k] =
        problem->free[k] ? value[k] : problem->inference->conditions[setting].coefficients[k];
  return law;
}

double sh_law_central(const Problem *problem, int setting, const double *value) {
  const ShTrialLaw law = law_of(problem, setting, value);
  return law.coefficients[SH_BETA] +
         law.coefficients[SH_BETA_T] * problem->inference->conditions[setting].kinetic_factor;
}

/* The change of coefficient `k` for its derivative. The rate is steep in a small beta_T. */
static double difference(const Problem *problem, int setting, int k) {
  const double diffusion = sh_law_central(problem, setting, problem->value);
  if (k == SH_BETA) return DIFFERENCE * diffusion;
  const double whole = diffusion / problem->inference->conditions[setting].kinetic_factor;
  return DIFFERENCE * fmin(fmax(problem->value[SH_BETA_T], whole / 100), whole);
}

/* Every group's `trial`, at `value`, moved for a derivative by coefficient `k` unless that is -1.
 */
static ShStatus predict(Problem *problem, const double *value, int k, ShError *error) {
  const MPI_Comm comm = problem->inference->comm;
  const int ranks = sh_comm_size(comm), rank = sh_comm_rank(comm);
  ShStatus status = SH_OK;
  for (int i = 0, turn = 0; i < problem->count && status == SH_OK; i++) {
    if (problem->groups[i].weight == 0 || turn++ % ranks != rank) continue;
    ShTrialLaw law = law_of(problem, i, value);
    if (k >= 0) law.coefficients[k] += difference(problem, i, k);
    ShPrediction prediction = {NAN};
    status = sh_infer_predict(problem->inference, i, law, &prediction, error);
    problem->groups[i].trial = prediction.log_rate;
  }
  SH_TRY(sh_agree(comm, status, error));
  for (int i = 0, turn = 0; i < problem->count; i++)
    if (problem->groups[i].weight > 0)
      MPI_Bcast(&problem->groups[i].trial, 1, MPI_DOUBLE, turn++ % ranks, comm);
  return SH_OK;
}

static ShStatus differentiate(Problem *problem, ShError *error) {
  for (int k = 0; k < SH_COEFFICIENTS; k++) {
    if (!problem->free[k]) continue;
    SH_TRY(predict(problem, problem->value, k, error));
    for (int i = 0; i < problem->count; i++) {
      Group *group = &problem->groups[i];
      if (group->weight == 0) continue;
      /* The rate is nearer to a straight line than its logarithm is. */
      group->slope[k] = expm1(group->trial - group->model) / difference(problem, i, k);
    }
  }
  return SH_OK;
}

static double misfit(const Problem *problem, bool of_trial) {
  double sum = 0;
  for (const Group *group = problem->groups; group < problem->groups + problem->count; group++)
    sum += group->weight * pow((of_trial ? group->trial : group->model) - group->mean, 2);
  return sum;
}

/* A held coefficient has no slope, and a 1 on the diagonal keeps it still. */
Normal sh_law_solve_normal(const Problem *problem) {
  double a[2][2] = {{!problem->free[0], 0}, {0, !problem->free[1]}}, b[2] = {0, 0};
  for (const Group *group = problem->groups; group < problem->groups + problem->count; group++)
    for (int k = 0; k < 2; k++) {
      b[k] += group->weight * group->slope[k] * (group->mean - group->model);
      for (int l = 0; l < 2; l++) a[k][l] += group->weight * group->slope[k] * group->slope[l];
    }
  const double det = a[0][0] * a[1][1] - a[0][1] * a[1][0];
  Normal normal = {.inverse = {{a[1][1] / det, -a[0][1] / det}, {-a[1][0] / det, a[0][0] / det}}};
  for (int k = 0; k < 2; k++)
    normal.step[k] = normal.inverse[k][0] * b[0] + normal.inverse[k][1] * b[1];
  if (problem->free[SH_BETA_T] && problem->value[SH_BETA_T] + normal.step[SH_BETA_T] < 0) {
    normal.step[SH_BETA_T] = -problem->value[SH_BETA_T];
    normal.step[SH_BETA] = (b[0] - a[0][1] * normal.step[SH_BETA_T]) / a[0][0];
  }
  return normal;
}

static double change_of(const Group *group, const double *step) {
  return group->slope[SH_BETA] * step[SH_BETA] + group->slope[SH_BETA_T] * step[SH_BETA_T];
}

static double largest_change(const Problem *problem, const double *step) {
  double largest = 0;
  for (int i = 0; i < problem->count; i++)
    largest = fmax(largest, fabs(change_of(&problem->groups[i], step)));
  return isfinite(step[SH_BETA] + step[SH_BETA_T]) ? largest : NAN;
}

/* The share of a step that leaves D at the centre a tenth of what it was, at least. */
static double safe_share(const Problem *problem, const double *step) {
  const double moved[] = {problem->value[0] + step[0], problem->value[1] + step[1]};
  double share = 1;
  for (int i = 0; i < problem->count; i++) {
    const double fall =
        1 - sh_law_central(problem, i, moved) / sh_law_central(problem, i, problem->value);
    if (problem->groups[i].weight > 0 && fall > 0.9) share = fmin(share, 0.9 / fall);
  }
  return share;
}

static void accept(Problem *problem, const double *value) {
  for (int k = 0; k < SH_COEFFICIENTS; k++) problem->value[k] = value[k];
  for (int i = 0; i < problem->count; i++) problem->groups[i].model = problem->groups[i].trial;
}

/* Shortens the step until it lowers the misfit. `*share` is 0 if none does. */
static ShStatus descend(Problem *problem, const double *step, double *share, ShError *error) {
  *share = safe_share(problem, step);
  for (int halvings = 0; halvings < HALVINGS_MAX; halvings++) {
    const double moved[] = {problem->value[0] + *share * step[0],
                            problem->value[1] + *share * step[1]};
    SH_TRY(predict(problem, moved, -1, error));
    if (misfit(problem, true) < misfit(problem, false)) {
      accept(problem, moved);
      return SH_OK;
    }
    if (*share * largest_change(problem, step) < 2 * CONVERGED) break;
    *share /= 2;
  }
  *share = 0;
  return SH_OK;
}

/* What one coefficient alone would need to be, roughly, from the rows' own D. */
static double first_guess(const Problem *problem, int k) {
  const ShInference *inference = problem->inference;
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

/* Under a fixed window, too large a guess may leave a row with no rate. */
static ShStatus start(Problem *problem, ShError *error) {
  const int k = problem->free[SH_BETA_T] ? SH_BETA_T : SH_BETA;
  double value[SH_COEFFICIENTS] = {0};
  value[k] = first_guess(problem, k);
  for (int tries = 0; tries < HALVINGS_MAX; tries++) {
    SH_TRY(predict(problem, value, -1, error));
    accept(problem, value);
    if (isfinite(misfit(problem, false))) break;
    value[k] /= 3;
  }
  return SH_OK;
}

/* The last step is too small to need a solve. */
static void finish(Problem *problem, const double *step) {
  for (int k = 0; k < SH_COEFFICIENTS; k++) problem->value[k] += step[k];
  for (int i = 0; i < problem->count; i++)
    problem->groups[i].model += change_of(&problem->groups[i], step);
}

ShStatus sh_law_minimise(Problem *problem, bool *converged, ShError *error) {
  SH_TRY(start(problem, error));
  double moved = INFINITY; /* since the derivatives were taken */
  for (int iteration = 0; iteration < ITERATIONS_MAX; iteration++) {
    if (moved > NEAR) {
      SH_TRY(differentiate(problem, error));
      moved = 0;
    }
    const Normal normal = sh_law_solve_normal(problem);
    const double change = largest_change(problem, normal.step);
    if (isnan(change)) return SH_OK;
    if (change < CONVERGED) finish(problem, normal.step);
    double share = 0;
    if (change >= CONVERGED) SH_TRY(descend(problem, normal.step, &share, error));
    /* No gain even from a short step: this is the minimum, as far as the solver can show it. */
    *converged = change < CONVERGED || (share == 0 && moved == 0);
    if (*converged) return SH_OK;
    moved = share == 0 ? INFINITY : moved + share * change;
  }
  return SH_OK;
}
