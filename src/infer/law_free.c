/* The free law: kinetic theory times exp(g), with g a cubic spline in u = ln(1 + scale / (T/T_F)).
 *
 * u is 0 in the hot, dilute gas, where g = 0 joins the law to kinetic theory. Among the rows it is
 * nearly -ln(T/T_F). The rows fix only a few averages of g, so a prior says that it is smooth: its
 * second derivative is white noise of some strength, the "roughness". That makes g a smoothing
 * spline, whose band widens quickly where no row is sensitive. The roughness is not chosen. The
 * result is the mean over all its values, each weighted by how likely it makes the data. */
#include "infer/law.h"
#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <string.h>

enum { MOST = SH_LAW_UNKNOWNS_MAX, ROUGHNESSES = 25 };

static const double knot_spacing = 0.45; /* in u */

/* `scale`, over the hottest row's T/T_F or 1. A row hardly feels the gas that is hotter still. */
static const double join_factor = 10;

/* The range of the roughness, in which its logarithm is uniform beforehand. Over a factor of e in
 * T/T_F, a roughness r bends g by about 0.6 r. */
static const double least_roughness = 0.03, most_roughness = 3, first_roughness = 0.3;

/* Below the coldest row's T/T_F the gas may do anything, however smooth the law is above. */
static const double unseen_roughness = 2;

static const double slope_at_join = 1; /* the standard deviation of dg/du at u = 0, beforehand */
static const double knot_step = 0.02;  /* of g, for a derivative */

typedef struct {
  ShLawFamily family; /* its unknowns are g at the knots after u = 0 */
  double spacing, roughness;
  size_t seen; /* the knots, after u = 0, that lie where some row has gas */
  gsl_spline *spline;
  ShFreeCurve curve;
} Free;

static double position_of(const Free *self, double t_over_tf) {
  return log1p(self->curve.scale / t_over_tf);
}

static ShTrialLaw law_of(ShLawFamily *family, int setting, const double *x) {
  (void)setting;
  Free *self = (Free *)family;
  double u[MOST + 1] = {0}, g[MOST + 1] = {0};
  for (size_t k = 1; k <= family->unknowns; k++) u[k] = (double)k * self->spacing, g[k] = x[k - 1];
  (void)gsl_spline_init(self->spline, u, g, family->unknowns + 1);
  return (ShTrialLaw){.free = &self->curve};
}

static double difference(ShLawFamily *family, const double *x, size_t k) {
  (void)family, (void)x, (void)k;
  return knot_step;
}

/* The slope at the join, and then the second differences, each over its standard deviation. */
static void prior(const ShLawFamily *family, const double *x, double *residuals) {
  const Free *self = (const Free *)family;
  residuals[0] = x[0] / (slope_at_join * self->spacing);
  for (size_t k = 1; k < family->unknowns; k++)
    residuals[k] =
        (x[k] - 2 * x[k - 1] + (k > 1 ? x[k - 2] : 0)) /
        ((k <= self->seen ? self->roughness : unseen_roughness) * pow(self->spacing, 1.5));
}

/* The fit at one roughness, with the rows' residuals taken as linear in g about `fit`. */
typedef struct {
  double x[MOST], covariance[MOST * MOST];
  double log_likelihood;
} Posterior;

/* With A = J^T J, the data's likelihood is exp(-chi^2 / 2) / sqrt(det A), times the prior's own
 * normalisation, which is one over the roughness for each second difference that has it. */
static void solve_linearised(Free *self, const ShLeastSquaresFit *fit, Posterior *result) {
  const size_t p = self->family.unknowns, rows = fit->residuals->size - p;
  double gradient[MOST], column[MOST];
  for (size_t k = 0; k < p; k++) {
    double unit[MOST] = {0};
    unit[k] = 1;
    prior(&self->family, unit, column);
    for (size_t l = 0; l < p; l++) gsl_matrix_set(fit->jacobian, rows + l, k, column[l]);
  }
  prior(&self->family, fit->x->data, fit->residuals->data + rows);
  gsl_matrix_view normal = gsl_matrix_view_array(result->covariance, p, p);
  gsl_vector_view slope = gsl_vector_view_array(gradient, p),
                  step = gsl_vector_view_array(result->x, p);
  (void)gsl_blas_dgemm(CblasTrans, CblasNoTrans, 1, fit->jacobian, fit->jacobian, 0,
                       &normal.matrix);
  (void)gsl_blas_dgemv(CblasTrans, 1, fit->jacobian, fit->residuals, 0, &slope.vector);
  (void)gsl_linalg_cholesky_decomp1(&normal.matrix);
  (void)gsl_linalg_cholesky_solve(&normal.matrix, &slope.vector, &step.vector);
  result->log_likelihood =
      -pow(gsl_blas_dnrm2(fit->residuals), 2) / 2 - (double)self->seen * log(self->roughness);
  for (size_t k = 0; k < p; k++) {
    result->log_likelihood +=
        gradient[k] * result->x[k] / 2 - log(gsl_matrix_get(&normal.matrix, k, k));
    result->x[k] = fit->x->data[k] - result->x[k];
  }
  (void)gsl_linalg_cholesky_invert(&normal.matrix);
}

static double roughness_number(int index) {
  return least_roughness * pow(most_roughness / least_roughness, index / (ROUGHNESSES - 1.0));
}

/* The mean over the roughness. Its covariance includes how much the answers differ. Leaves the
 * likeliest roughness in `self`. */
static void average(Free *self, const ShLeastSquaresFit *fit, Posterior *mean) {
  const size_t p = self->family.unknowns;
  Posterior each[ROUGHNESSES];
  int likeliest = 0;
  for (int i = 0; i < ROUGHNESSES; i++) {
    self->roughness = roughness_number(i);
    solve_linearised(self, fit, &each[i]);
    if (each[i].log_likelihood > each[likeliest].log_likelihood) likeliest = i;
  }
  self->roughness = roughness_number(likeliest);
  double weight[ROUGHNESSES], total = 0;
  for (int i = 0; i < ROUGHNESSES; i++)
    total += weight[i] = exp(each[i].log_likelihood - each[likeliest].log_likelihood);
  memset(mean, 0, sizeof *mean);
  for (int i = 0; i < ROUGHNESSES; i++)
    for (size_t k = 0; k < p; k++) mean->x[k] += weight[i] / total * each[i].x[k];
  for (int i = 0; i < ROUGHNESSES; i++)
    for (size_t k = 0; k < p * p; k++)
      mean->covariance[k] += weight[i] / total *
                             (each[i].covariance[k] + (each[i].x[k / p] - mean->x[k / p]) *
                                                          (each[i].x[k % p] - mean->x[k % p]));
}

/* Each knot starts from the nearest row, under the two terms if those were fitted, and falls to 0
 * beyond the hottest. */
static void guess(const Free *self, double hottest, double *x) {
  const ShInference *inference = self->family.inference;
  for (size_t k = 0; k < self->family.unknowns; k++) {
    const double u = (double)(k + 1) * self->spacing;
    double nearest = INFINITY;
    for (int i = 0; i < inference->request.data->count; i++) {
      const ShRow row = sh_inference_row(inference, i);
      const double distance = fabs(position_of(self, row.cloud->at.t_over_tf) - u);
      if (row.result->status != SH_ROW_FOUND || distance >= nearest) continue;
      const double value =
          row.result->fitted_value > 0 ? row.result->fitted_value : row.result->best.value;
      x[k] = log(value / row.cloud->at.kinetic_value) * fmin(u / position_of(self, hottest), 1);
      nearest = distance;
    }
  }
}

/* g is linear in the unknowns, so its derivatives are the splines through unit vectors. */
static void record(Free *self, const double *x, const ShLawErrors *errors) {
  const size_t p = self->family.unknowns;
  ShLawPoint *points = self->family.inference->law;
  for (ShLawPoint *point = points; point < points + SH_LAW_POINTS; point++) {
    const double u = fmin(position_of(self, point->t_over_tf), (double)p * self->spacing);
    double gradient[MOST], g = 0;
    for (size_t k = 0; k < p; k++) {
      double unit[MOST] = {0};
      unit[k] = 1;
      (void)law_of(&self->family, 0, unit);
      gradient[k] = gsl_spline_eval(self->spline, u, NULL);
      g += gradient[k] * x[k];
    }
    ShBudget budget;
    point->value = point->kinetic * exp(g);
    point->error = point->value * sh_law_error(errors, p, gradient, &budget);
    point->systematic = point->value * sh_budget_total(&budget);
  }
}

/* The second pass linearises about the answer of the first. */
static ShStatus fit_and_record(Free *self, double hottest, ShLeastSquaresFit *fit, ShError *error) {
  const size_t p = self->family.unknowns;
  Posterior mean;
  guess(self, hottest, mean.x);
  for (int pass = 0; pass < 2; pass++) {
    sh_least_squares_release(fit);
    SH_TRY(sh_law_fit(&self->family, mean.x, fit, error));
    if (!fit->converged)
      return sh_fail(error, "the fit of infer.law = free did not converge: look for a row that is "
                            "far from the others");
    average(self, fit, &mean);
  }
  memcpy(fit->x->data, mean.x, p * sizeof(double));
  memcpy(fit->covariance->data, mean.covariance, p * p * sizeof(double));
  ShLawErrors errors;
  SH_TRY(sh_law_adopt(&self->family, fit, &errors, error));
  record(self, mean.x, &errors);
  return SH_OK;
}

ShStatus sh_law_fit_free(ShInference *inference, ShError *error) {
  const ShObservations *data = inference->request.data;
  double coldest = 0, hottest = 0;
  if (sh_law_rows(inference, &coldest, &hottest) == 0) return SH_OK;
  const double scatter = data->has_errors || data->kind == SH_MEASURED_CURVES
                             ? 1
                             : hypot(inference->terms.scatter, 1e-3);
  if (isnan(scatter))
    return sh_bad_input(error, "infer.law = free needs the rows' errors: give a column named "
                               "error, or more rows, whose scatter can stand in");
  Free self = {{inference, 0, law_of, difference, prior, scatter},
               .roughness = first_roughness,
               .curve.scale = join_factor * fmax(hottest, 1)};
  const double span = position_of(&self, inference->law[0].t_over_tf);
  self.family.unknowns = (size_t)fmin(ceil(span / knot_spacing), MOST);
  self.spacing = span / (double)self.family.unknowns;
  self.seen = (size_t)fmin(position_of(&self, coldest) / self.spacing - 0.5,
                           (double)self.family.unknowns - 1);
  self.curve.spline = self.spline = gsl_spline_alloc(gsl_interp_cspline, self.family.unknowns + 1);
  ShLeastSquaresFit fit = {0};
  ShStatus status = sh_agree(inference->request.comm,
                             self.spline ? SH_OK : sh_fail(error, "out of memory"), error);
  if (status == SH_OK) status = fit_and_record(&self, hottest, &fit, error);
  sh_least_squares_release(&fit);
  gsl_spline_free(self.spline);
  return status;
}
