/* The fit from start to finish: scale, search, return to the user's units. */
#include "fit/fit_parts.h"
#include <gsl/gsl_errno.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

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

void sh_points_sort(ShPoint *points, size_t count) {
  qsort(points, count, sizeof *points, compare_points);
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
                        sh_fit_forms[fit->model].name, fit->parameters, distinct);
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
  problem->centre = sh_fit_forms[problem->samples.model].baseline > 0 ? low / 2 + high / 2 : 0;
  problem->samples.zero = -problem->first / problem->span;
  problem->scale = fmax(high - problem->centre, problem->centre - low);
  for (size_t i = 0; i < count; i++)
    problem->samples.sample[i] =
        (ShFitSample){(points[i].x - problem->first) / problem->span,
                      (points[i].y - problem->centre) / problem->scale,
                      problem->weighted ? fmax(problem->least_error / points[i].error, 1e-100) : 1};
}

/* Two frequencies are different fits once they drift apart by a radian while the signal lasts. */
static bool is_other_frequency(ShShape a, ShShape b) {
  return fabs(a.omega[0] - b.omega[0]) > fmax(M_PI, fmin(fabs(a.rate[0]), fabs(b.rate[0])));
}

static void choose_best(ShFitProblem *problem, const ShFitSolution *found, int count) {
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
  ShFitSolution found[SH_FIT_STARTS_MAX] = {0};
  int count = 0;
  for (; count < starts.count && count < affordable; count++) {
    found[count] = sh_projector_descend(projector, starts.shape[count], 1e-4);
    if (found[count].shape.omega[0] > 1.02 * starts.omega_max) /* it has run off to an alias */
      found[count] = sh_projector_solve(projector, starts.shape[count]);
  }
  problem->omega_max = starts.omega_max;
  choose_best(problem, found, count);
  /* The last digits, which only certified values ask for. */
  if (affordable > 1 && count > 0) {
    const ShFitSolution exact = sh_projector_descend(projector, problem->best.shape, 0);
    if (exact.shape.omega[0] <= 1.02 * starts.omega_max) problem->best = exact;
  }
  sh_projector_destroy(projector);
  return true;
}

/* The u from which x is counted: that of x = 0, unless the curve would overflow on the way there.
 */
static double choose_origin(const ShFitProblem *problem) {
  const ShFitForm *form = &sh_fit_forms[problem->samples.model];
  const double zero = problem->samples.zero;
  bool near = fabs(zero) <= 10;
  for (int k = 0; k < form->terms && !form->rises; k++) {
    if (problem->best.shape.rate[k] < -300) return 1;
    near = near && fabs(problem->best.shape.rate[k] * zero) <= 30;
  }
  return near || form->rises ? zero : 0;
}

static void to_user_units(const ShFitProblem *problem, ShFit *fit) {
  const ShFitForm *form = &sh_fit_forms[fit->model];
  const ShFitSolution *best = &problem->best;
  const double origin = choose_origin(problem);
  fit->origin = origin == problem->samples.zero ? 0 : problem->first + problem->span * origin;
  fit->value[SH_FIT_OFFSET] =
      problem->centre + problem->scale * (best->line[0] + best->line[1] * origin);
  fit->value[SH_FIT_DRIFT] = problem->scale * best->line[1] / problem->span;
  for (int k = 0; k < form->terms; k++) {
    const ShTermParameters *term = &sh_fit_terms[k];
    const double rate = best->shape.rate[k], omega = best->shape.omega[k];
    const double size = form->oscillates ? hypot(best->cosine[k], best->sine[k]) : best->cosine[k];
    fit->value[term->rate] = rate / problem->span;
    fit->value[term->amplitude] =
        problem->scale * (form->rises ? 1 : exp(-rate * (origin - sh_fit_peak(rate)))) * size;
    if (!form->oscillates) continue;
    fit->value[term->omega] = omega / problem->span;
    fit->value[term->phase] =
        remainder(omega * origin - atan2(best->sine[k], best->cosine[k]), 2 * M_PI);
  }
}

static ShStatus solve(ShFitProblem *problem, const ShReporter *reporter, ShFit *fit,
                      ShError *error) {
  scale_points(problem);
  if (!search(problem)) return sh_fail(error, "out of memory in the fit");
  to_user_units(problem, fit);
  for (int k = 0; k < SH_FIT_PARAMETERS; k++)
    if (!isfinite(fit->value[k]))
      return sh_bad_input(error, "the fit's %s overflows; rescale x or y",
                          sh_fit_parameter_names[k]);
  return sh_fit_assess(problem, reporter, fit) ? SH_OK : sh_fail(error, "out of memory in the fit");
}

ShStatus sh_fit_with_remedy(ShFitModel model, ShPoint *points, size_t count, const char *remedy,
                            const ShReporter *reporter, ShFit *fit, ShError *error) {
  *fit = (ShFit){model, sh_fit_parameter_count(model), .chi_squared = NAN, .chi_squared_p = NAN};
  sh_points_sort(points, count);
  SH_TRY(check_points(fit, points, count, error));
  fit->degrees_of_freedom = count - (size_t)fit->parameters;
  ShFitProblem problem = {points,
                          {model, count, malloc(count * sizeof(ShFitSample))},
                          !isnan(points[0].error),
                          .remedy = remedy};
  if (!problem.samples.sample) return sh_fail(error, "out of memory in the fit");
  gsl_error_handler_t *callers = gsl_set_error_handler_off(); /* GSL's own would abort */
  const ShStatus status = solve(&problem, reporter, fit, error);
  gsl_set_error_handler(callers);
  free(problem.samples.sample);
  return status;
}

ShStatus sh_fit(ShFitModel model, ShPoint *points, size_t count, const ShReporter *reporter,
                ShFit *fit, ShError *error) {
  return sh_fit_with_remedy(model, points, count, NULL, reporter, fit, error);
}
