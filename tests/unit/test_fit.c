#include "fit/fit.h"
#include "messages.h"
#include <criterion/criterion.h>
#include <gsl/gsl_randist.h>
#include <math.h>

enum { POINTS = 60 };

static Messages warnings;

static double between(gsl_rng *random, double low, double high) {
  return gsl_ran_flat(random, low, high);
}

/* A curve over 0 <= x <= span, in units that span many decades. */
static ShFit random_truth(gsl_rng *random, ShFitModel model, double span) {
  ShFit truth = {model};
  const double size = pow(10, between(random, -9, 9));
  truth.value[SH_FIT_RATE] = between(random, 1, 5) / span;
  truth.value[SH_FIT_AMPLITUDE] =
      model == SH_FIT_DAMPED || between(random, 0, 1) < 0.7 ? size : -size;
  if (model != SH_FIT_EXP) truth.value[SH_FIT_OFFSET] = size * between(random, -20, 20);
  if (model != SH_FIT_DAMPED) return truth;
  truth.value[SH_FIT_OMEGA] = 2 * M_PI * between(random, 1.5, 15) / span;
  truth.value[SH_FIT_PHASE] = between(random, -3, 3);
  return truth;
}

/* At times in random order. `noise` is a share of the amplitude. */
static ShFit fit_samples(gsl_rng *random, const ShFit *truth, ShFitModel model, double span,
                         double noise, bool weighted) {
  ShPoint points[POINTS];
  const double sigma = noise * fabs(truth->value[SH_FIT_AMPLITUDE]);
  for (int i = 0; i < POINTS; i++) {
    const double x = span * ((i * 7 % POINTS) + between(random, 0, 1)) / POINTS;
    const double own = weighted ? sigma * between(random, 0.5, 2) : sigma;
    points[i] = (ShPoint){x, sh_fit_evaluate(truth, x) + gsl_ran_gaussian(random, own),
                          weighted ? own : NAN};
  }
  const ShReporter reporter = listen_into(&warnings);
  ShFit fit;
  ShError error;
  cr_assert_eq(sh_fit(model, points, POINTS, &reporter, &fit, &error), SH_OK, "%s", error.message);
  return fit;
}

Test(fit, exact_curves_are_found_without_starting_values) {
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  for (int round = 0; round < 90; round++) {
    const ShFitModel model = (ShFitModel)(round % (SH_FIT_DAMPED + 1));
    const double span = pow(10, between(random, -6, 6));
    const ShFit truth = random_truth(random, model, span);
    const ShFit fit = fit_samples(random, &truth, model, span, 0, false);
    for (int k = 0; k < fit.parameters; k++)
      cr_expect_float_eq(fit.value[k] / truth.value[k], 1, 1e-6, "round %d, parameter %d", round,
                         k);
    cr_expect_str_empty(warnings.text, "round %d: %s", round, warnings.text);
  }
  gsl_rng_free(random);
}

/* With 250 trials, a coverage of 68.3% scatters by 2.9%. */
Test(fit, errors_cover_the_truth_and_a_right_model_is_seldom_doubted) {
  enum { TRIALS = 250 };
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  for (ShFitModel model = SH_FIT_EXP; model <= SH_FIT_DAMPED; model++) {
    int covered = 0, doubted = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
      const ShFit truth = random_truth(random, model, 1);
      const ShFit fit = fit_samples(random, &truth, model, 1, 0.02, trial % 2);
      covered += fabs(fit.value[SH_FIT_RATE] - truth.value[SH_FIT_RATE]) < fit.error[SH_FIT_RATE];
      doubted += !fit.describes_data;
    }
    cr_expect_float_eq((double)covered / TRIALS, 0.683, 0.09, "model %d: %d", model, covered);
    cr_expect_leq(doubted, TRIALS / 50, "model %d: %d", model, doubted);
  }
  gsl_rng_free(random);
}

Test(fit, a_wrong_model_is_called_wrong) {
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  const ShFit with_offset = {SH_FIT_EXP_OFFSET, .value = {4, 1, 0.3}};
  const ShFit ringing = {SH_FIT_DAMPED, .value = {1, 1, 0.3, 25, 0}};
  const ShFit flat = {SH_FIT_EXP, .value = {0, 1}};
  const struct {
    const ShFit *truth;
    ShFitModel model;
  } cases[] = {{&with_offset, SH_FIT_EXP}, {&ringing, SH_FIT_EXP_OFFSET}, {&flat, SH_FIT_DAMPED}};
  for (int i = 0; i < 2 * SH_COUNT(cases); i++) {
    const ShFit fit = fit_samples(random, cases[i / 2].truth, cases[i / 2].model, 1, 0.02, i % 2);
    cr_expect_not(fit.describes_data, "case %d", i);
    cr_expect(strstr(warnings.text, "poor fit"), "case %d", i);
  }
  gsl_rng_free(random);
}

Test(fit, clock_times_far_from_zero_lose_nothing) {
  ShPoint points[POINTS];
  for (int i = 0; i < POINTS; i++) points[i] = (ShPoint){1.7e9 + i, 5 * exp(-0.05 * i), NAN};
  ShFit fit;
  ShError error;
  cr_assert_eq(sh_fit(SH_FIT_EXP, points, POINTS, NULL, &fit, &error), SH_OK);
  cr_expect_float_eq(fit.value[SH_FIT_RATE], 0.05, 1e-9);
  cr_expect_float_eq(fit.value[SH_FIT_AMPLITUDE], 5, 1e-7);
  cr_expect_eq(fit.origin, 1.7e9);
}
