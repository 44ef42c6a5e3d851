/* Errors, goodness of fit, and the warnings that they call for. */
#include "fit/fit_parts.h"
#include "numerics/chi_squared.h"
#include <gsl/gsl_blas.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_linalg.h>
#include <math.h>

static const double UNLIKELY = 3e-3; /* a chance below this counts against the model */
static const double SLIGHT = 3e-3;   /* residuals this small, against the data's spread, do not */
static const double STRAIGHT = 0.01, GONE = 10; /* in decay times */

/* The parameters that the model has, and the unit in which each is of order 1. */
typedef struct {
  int index[SH_FIT_PARAMETERS];
  double unit[SH_FIT_PARAMETERS];
} Scaling;

static Scaling find_scaling(const ShFitProblem *problem, const ShFit *fit) {
  double unit[SH_FIT_PARAMETERS] = {
      [SH_FIT_OFFSET] = problem->scale, [SH_FIT_DRIFT] = problem->scale / problem->span};
  for (const ShTermParameters *term = sh_fit_terms; term < sh_fit_terms + SH_FIT_TERMS_MAX;
       term++) {
    unit[term->rate] = 1 / problem->span;
    unit[term->amplitude] = fabs(fit->value[term->amplitude]);
    if (term->omega >= 0) unit[term->omega] = 1 / problem->span, unit[term->phase] = 1;
  }
  Scaling scaling = {0};
  for (int k = 0, count = 0; k < SH_FIT_PARAMETERS; k++)
    if (sh_fit_model_has(fit->model, k)) scaling.index[count] = k, scaling.unit[count++] = unit[k];
  return scaling;
}

static void linearize(const ShFitProblem *problem, const ShFit *fit, gsl_matrix *jacobian,
                      gsl_vector *residual) {
  const Scaling scaling = find_scaling(problem, fit);
  for (size_t i = 0; i < problem->samples.count; i++) {
    const ShPoint point = problem->points[i];
    const double weight = problem->samples.sample[i].weight / problem->scale;
    double slope[SH_FIT_PARAMETERS];
    residual->data[i] = weight * (point.y - sh_fit_gradient(fit, point.x, slope));
    for (int k = 0; k < fit->parameters; k++)
      gsl_matrix_set(jacobian, i, (size_t)k, slope[scaling.index[k]] * scaling.unit[k] * weight);
  }
}

/* The variance of a scaled, weighted residual: as the errors state it, or else as found. */
static double noise_variance(const ShFitProblem *problem, const ShFit *fit) {
  if (problem->weighted) return pow(problem->least_error / problem->scale, 2);
  if (fit->degrees_of_freedom == 0) return NAN;
  return problem->best.shape.misfit / (double)fit->degrees_of_freedom;
}

/* With J = QR, the covariance is that of the noise times R^-1 R^-T. Row k of R^-1 is R^-T e_k. */
static void find_errors(const ShFitProblem *problem, const gsl_matrix *qr, ShFit *fit) {
  const size_t count = (size_t)fit->parameters;
  const Scaling scaling = find_scaling(problem, fit);
  const gsl_matrix_const_view r = gsl_matrix_const_submatrix(qr, 0, 0, count, count);
  for (size_t k = 0; k < count && k < SH_FIT_PARAMETERS; k++) {
    gsl_vector_view row = gsl_vector_view_array(fit->root[scaling.index[k]], count);
    gsl_vector_set_basis(&row.vector, k);
    gsl_blas_dtrsv(CblasUpper, CblasTrans, CblasNonUnit, &r.matrix, &row.vector);
    const double size = scaling.unit[k] * sqrt(noise_variance(problem, fit));
    fit->error[scaling.index[k]] = size * gsl_blas_dnrm2(&row.vector);
    gsl_vector_scale(&row.vector, size);
  }
}

static void find_goodness(const ShFitProblem *problem, const gsl_vector *residual, ShFit *fit) {
  const ShFitSamples *samples = &problem->samples;
  double squares = 0;
  for (size_t i = 0; i < samples->count; i++)
    squares += pow(residual->data[i] / samples->sample[i].weight, 2);
  fit->rms_residual = problem->scale * sqrt(squares / (double)samples->count);
  fit->r_squared = 1 - problem->best.shape.misfit / sh_samples_moments(samples).variation;
  if (!problem->weighted) return;
  fit->chi_squared = problem->best.shape.misfit / noise_variance(problem, fit);
  if (fit->degrees_of_freedom > 0)
    fit->chi_squared_p = sh_chi_squared_chance(fit->chi_squared, (double)fit->degrees_of_freedom);
}

static bool measure(const ShFitProblem *problem, ShFit *fit) {
  gsl_matrix *jacobian = gsl_matrix_alloc(problem->samples.count, (size_t)fit->parameters);
  gsl_vector *residual = gsl_vector_alloc(problem->samples.count);
  gsl_vector *tau = gsl_vector_alloc((size_t)fit->parameters);
  const bool allocated = jacobian && residual && tau;
  if (allocated) {
    linearize(problem, fit, jacobian, residual);
    gsl_linalg_QR_decomp(jacobian, tau);
    find_errors(problem, jacobian, fit);
    find_goodness(problem, residual, fit);
    fit->pattern_p = sh_fit_pattern_chance(&problem->samples, residual, jacobian, tau);
  }
  gsl_matrix_free(jacobian);
  gsl_vector_free(residual);
  gsl_vector_free(tau);
  return allocated;
}

/* The chance that the model gains this much over a constant when the data are only noise. An
 * oscillation has had many frequencies to try. */
static double noise_chance(const ShFitProblem *problem, const ShFit *fit) {
  const double spare = (double)fit->degrees_of_freedom, extra = fit->parameters - 1;
  if (spare == 0 || fit->r_squared > 0.9) return 0;
  if (!(fit->r_squared > 0)) return 1;
  const double ratio = fit->r_squared / extra / ((1 - fit->r_squared) / spare);
  return gsl_cdf_fdist_Q(ratio, extra, spare) * fmax(1, problem->omega_max / M_PI);
}

static bool judge_model(const ShFitProblem *problem, const ShFit *fit, const ShReporter *reporter) {
  static const char *const USUAL[SH_FIT_MODELS] = {
      "try --model exp_offset, or a --window", "try --model damped, or a --window",
      "try --model damped_drift or two_modes, --robust, or a --window"};
  const char *name = sh_fit_forms[fit->model].name, *remedy = problem->remedy;
  const char *usual = USUAL[fit->model] ? USUAL[fit->model] : "try a --window";
  const double unexplained = sqrt(1 - fit->r_squared);
  if (fit->pattern_p < UNLIKELY && unexplained > SLIGHT)
    sh_warn(reporter,
            "poor fit: the model %s does not describe the data. The residuals follow a pattern "
            "(p = %.1g) of %.2g%% of the data's spread, so the errors mean little; %s",
            name, fit->pattern_p, 100 * unexplained, remedy ? remedy : usual);
  else if (fit->chi_squared_p < UNLIKELY)
    sh_warn(reporter,
            "poor fit: chi^2 = %.4g for %zu degrees of freedom. Either the model %s does not "
            "describe the data, or the errors are too small%s%s",
            fit->chi_squared, fit->degrees_of_freedom, name, remedy ? "; " : "",
            remedy ? remedy : "");
  else if (noise_chance(problem, fit) > 0.01)
    sh_warn(reporter,
            "poor fit: the model %s describes the data no better than a constant does%s%s", name,
            remedy ? "; " : "", remedy ? remedy : "");
  else
    return true;
  return false;
}

/* How many decay times pass between the first two different x. */
static double first_fall(const ShFitProblem *problem) {
  const ShFitSample *sample = problem->samples.sample;
  while (sample->u == 0) sample++;
  return problem->best.shape.rate[0] * sample->u;
}

static void judge_parameters(const ShFitProblem *problem, const ShFit *fit,
                             const ShReporter *reporter) {
  const ShShape best = problem->best.shape;
  if (fit->degrees_of_freedom == 0)
    sh_warn(reporter, "there are as many parameters as points, so nothing tests the fit");
  else if (fit->model == SH_FIT_EXP_OFFSET && fabs(best.rate[0]) < STRAIGHT)
    sh_warn(reporter, "the data do not determine the rate: they lie on a straight line; try "
                      "--model exp");
  else if (first_fall(problem) > GONE)
    sh_warn(reporter, "the data do not determine the rate: the curve is gone by the second x");
  else if (!(fit->error[SH_FIT_RATE] < fabs(fit->value[SH_FIT_RATE])))
    sh_warn(reporter, "the data do not determine the rate: its error is larger than itself");
  else if (best.rate[0] < -1e-9)
    sh_warn(reporter, "the rate is negative: the curve grows%s",
            fit->model == SH_FIT_EXP ? "; if it levels off, try --model exp_offset or exp_rise"
                                     : "");
  const ShFitForm *form = &sh_fit_forms[fit->model];
  for (const ShTermParameters *term = sh_fit_terms;
       form->terms > 1 && term < sh_fit_terms + form->terms; term++)
    if (fit->degrees_of_freedom > 0 &&
        !(2 * fit->error[term->amplitude] < fabs(fit->value[term->amplitude]))) {
      sh_warn(reporter, "the data do not determine %s; a model with fewer terms may do",
              sh_fit_parameter_names[term->amplitude]);
      break;
    }
  if (!form->oscillates) return;
  if (best.omega[0] < fmax(M_PI, best.rate[0] / 2))
    sh_warn(reporter, "the data show less than half a period; try --model exp_offset");
  else if (problem->rival.misfit - best.misfit < 6 * noise_variance(problem, fit))
    sh_warn(reporter, "omega = %.4g fits almost as well: the sampling leaves the frequency open",
            problem->rival.omega[0] / problem->span);
}

bool sh_fit_assess(const ShFitProblem *problem, const ShReporter *reporter, ShFit *fit) {
  if (!measure(problem, fit)) return false;
  fit->describes_data = judge_model(problem, fit, reporter);
  /* Where another option is known to do better, this fit's parameters are not worth a word. */
  if (fit->describes_data || !problem->remedy) judge_parameters(problem, fit, reporter);
  return true;
}
