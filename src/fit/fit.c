/* The fit from start to finish: scale, search, return to the user's units. */
#include "fit/fit_parts.h"
#include <gsl/gsl_errno.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

const char *const sh_fit_model_names[] = {"exp", "exp_offset", "damped"};
const char *const sh_fit_parameter_names[] = {"rate", "amplitude", "offset", "omega", "phase"};

/* Repeated x are ordered by a hash of y: the same for any order of rows, yet with no trend that
 * the tests of the residuals could mistake for a pattern. */
static uint64_t scramble(const ShPoint *point) {
  uint64_t x, y;
  memcpy(&x, &point->x, sizeof x);
  memcpy(&y, &point->y, sizeof y);
  uint64_t hash = y ^ (x * 0x9E3779B97F4A7C15U);
  for (int round = 0; round < 2; round++) hash = (hash ^ (hash >> 32)) * 0xD6E8FEB86659FD93U;
  return hash;
}

static int compare_points(const void *one, const void *other) {
  const ShPoint *a = one, *b = other;
  if (a->x != b->x) return a->x < b->x ? -1 : 1;
  return (scramble(a) > scramble(b)) - (scramble(a) < scramble(b));
}

static ShStatus check_points(const ShFit *fit, const ShPoint *points, size_t count,
                             ShError *error) {
  size_t distinct = count > 0;
  bool varies = false;
  for (size_t i = 1; i < count; i++) {
    distinct += points[i].x != points[i - 1].x;
    varies = varies || points[i].y != points[0].y;
  }
  if (distinct < (size_t)fit->parameters)
    return sh_bad_input(error, "the model %s needs points at %d different x or more, and has %zu",
                        sh_fit_model_names[fit->model], fit->parameters, distinct);
  if (!varies) return sh_bad_input(error, "y is %g in every row: nothing decays", points[0].y);
  if (!isfinite(points[count - 1].x - points[0].x))
    return sh_bad_input(error, "the range of x is too wide to compute with");
  return SH_OK;
}

static void scale_points(ShFitProblem *problem) {
  const ShPoint *points = problem->points;
  const size_t count = problem->samples.count;
  double low = INFINITY, high = -INFINITY;
  problem->least_error = problem->weighted ? INFINITY : 1;
  for (size_t i = 0; i < count; i++) {
    low = fmin(low, points[i].y);
    high = fmax(high, points[i].y);
    problem->least_error = fmin(problem->least_error, points[i].error);
  }
  problem->first = points[0].x;
  problem->span = points[count - 1].x - points[0].x;
  problem->centre = problem->samples.model == SH_FIT_EXP ? 0 : low / 2 + high / 2;
  problem->scale = fmax(high - problem->centre, problem->centre - low);
  for (size_t i = 0; i < count; i++)
    problem->samples.sample[i] =
        (ShSample){(points[i].x - problem->first) / problem->span,
                   (points[i].y - problem->centre) / problem->scale,
                   problem->weighted ? fmax(problem->least_error / points[i].error, 1e-100) : 1};
}

/* Two frequencies are different fits once they drift apart by a radian while the signal lasts. */
static bool is_other_frequency(ShShape a, ShShape b) {
  return fabs(a.omega - b.omega) > fmax(M_PI, fmin(fabs(a.rate), fabs(b.rate)));
}

static void choose_best(ShFitProblem *problem, const ShSolution *found, int count) {
  problem->best = found[0];
  problem->rival = (ShShape){.misfit = INFINITY};
  for (int i = 1; i < count; i++)
    if (found[i].shape.misfit < problem->best.shape.misfit) problem->best = found[i];
  for (int i = 0; i < count; i++)
    if (is_other_frequency(found[i].shape, problem->best.shape) &&
        found[i].shape.misfit < problem->rival.misfit)
      problem->rival = found[i].shape;
}

/* With many points the scan's favourite is safe, and descending from the others is slow. */
static bool search(ShFitProblem *problem) {
  ShStarts starts;
  if (!sh_fit_find_starts(&problem->samples, &starts)) return false;
  ShProjector *projector = sh_projector_create(&problem->samples);
  if (!projector) return false;
  const int affordable = 1 + (int)(100000 / problem->samples.count);
  ShSolution found[SH_FIT_STARTS_MAX] = {0};
  int count = 0;
  for (; count < starts.count && count < affordable; count++) {
    found[count] = sh_projector_descend(projector, starts.shape[count]);
    if (found[count].shape.omega > 1.02 * starts.omega_max) /* it has run off to an alias */
      found[count] = sh_projector_solve(projector, starts.shape[count]);
  }
  sh_projector_destroy(projector);
  problem->omega_max = starts.omega_max;
  choose_best(problem, found, count);
  return true;
}

static void to_user_units(const ShFitProblem *problem, ShFit *fit) {
  const ShShape shape = problem->best.shape;
  const double *linear = problem->best.linear, zero = -problem->first / problem->span;
  const bool near = fabs(zero) <= 10 && fabs(shape.rate * zero) <= 30;
  const double peak = sh_fit_peak(shape.rate), start = shape.rate < -300 ? 1 : 0;
  const double origin = near && start == 0 ? zero : start;
  const bool damped = fit->model == SH_FIT_DAMPED;
  fit->origin = origin == zero ? 0 : problem->first + problem->span * origin;
  fit->value[SH_FIT_RATE] = shape.rate / problem->span;
  fit->value[SH_FIT_AMPLITUDE] = problem->scale * exp(-shape.rate * (origin - peak)) *
                                 (damped ? hypot(linear[0], linear[2]) : linear[0]);
  fit->value[SH_FIT_OFFSET] = problem->centre + problem->scale * linear[1];
  fit->value[SH_FIT_OMEGA] = shape.omega / problem->span;
  if (damped)
    fit->value[SH_FIT_PHASE] =
        remainder(shape.omega * origin - atan2(linear[2], linear[0]), 2 * M_PI);
}

double sh_fit_evaluate(const ShFit *fit, double x) {
  const double *value = fit->value, s = x - fit->origin;
  return value[SH_FIT_AMPLITUDE] * exp(-value[SH_FIT_RATE] * s) *
             cos(value[SH_FIT_OMEGA] * s + value[SH_FIT_PHASE]) +
         value[SH_FIT_OFFSET];
}

static ShStatus solve(ShFitProblem *problem, const ShReporter *reporter, ShFit *fit,
                      ShError *error) {
  scale_points(problem);
  if (!search(problem)) return sh_fail(error, "out of memory in the fit");
  to_user_units(problem, fit);
  for (int k = 0; k < fit->parameters; k++)
    if (!isfinite(fit->value[k]))
      return sh_bad_input(error, "the fit's %s overflows; rescale x or y",
                          sh_fit_parameter_names[k]);
  return sh_fit_assess(problem, reporter, fit) ? SH_OK : sh_fail(error, "out of memory in the fit");
}

ShStatus sh_fit(ShFitModel model, ShPoint *points, size_t count, const ShReporter *reporter,
                ShFit *fit, ShError *error) {
  *fit = (ShFit){model, sh_fit_linear_count(model) + sh_fit_shape_count(model), .chi_squared = NAN,
                 .chi_squared_p = NAN};
  qsort(points, count, sizeof *points, compare_points);
  SH_TRY(check_points(fit, points, count, error));
  fit->degrees_of_freedom = count - (size_t)fit->parameters;
  ShFitProblem problem = {
      points, {model, count, malloc(count * sizeof(ShSample))}, !isnan(points[0].error)};
  if (!problem.samples.sample) return sh_fail(error, "out of memory in the fit");
  gsl_error_handler_t *callers = gsl_set_error_handler_off(); /* GSL's own would abort */
  const ShStatus status = solve(&problem, reporter, fit, error);
  gsl_set_error_handler(callers);
  free(problem.samples.sample);
  return status;
}
