/* The richer models, failed shots and repeated shots, on seeded random curves. */
#include "fit/shots.h"
#include <criterion/criterion.h>
#include <gsl/gsl_randist.h>
#include <math.h>

enum { POINTS_MAX = 200 };

static ShError error;

static double between(gsl_rng *random, double low, double high) {
  return gsl_ran_flat(random, low, high);
}

/* A curve over 0 <= x <= 1, with an amplitude of 1. */
static ShFit random_truth(gsl_rng *random, ShFitModel model) {
  const bool oscillates = sh_fit_forms[model].oscillates;
  const double rate = between(random, 1, 3), omega = 2 * M_PI * between(random, 6, 14);
  const double all[SH_FIT_PARAMETERS] = {
      [SH_FIT_RATE] = rate,
      [SH_FIT_AMPLITUDE] = 1,
      [SH_FIT_OFFSET] = between(random, 2, 30),
      [SH_FIT_OMEGA] = omega,
      [SH_FIT_PHASE] = between(random, 0.5, 3),
      [SH_FIT_DRIFT] = between(random, 1, 20),
      [SH_FIT_RATE_2] = oscillates ? between(random, 0.2, 2) : rate * between(random, 3, 5),
      [SH_FIT_AMPLITUDE_2] = between(random, 0.3, 3),
      [SH_FIT_OMEGA_2] = omega * between(random, 0.1, 0.7),
      [SH_FIT_PHASE_2] = between(random, -3, -0.5),
      [SH_FIT_RATE_3] = rate * between(random, 10, 15),
      [SH_FIT_AMPLITUDE_3] = between(random, 0.3, 3)};
  ShFit truth = {model};
  for (int k = 0; k < SH_FIT_PARAMETERS; k++) truth.value[k] = sh_fit_model_has(model, k) * all[k];
  return truth;
}

static void sample(gsl_rng *random, const ShFit *truth, int count, double noise, ShPoint *points) {
  for (int i = 0; i < count; i++) {
    const double x = (double)i / (count - 1);
    points[i] =
        (ShPoint){x, sh_fit_evaluate(truth, x) + gsl_ran_gaussian(random, noise), NAN, i + 1};
  }
}

Test(shots, richer_models_are_found_without_starting_values) {
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  for (int round = 0; round < 10; round++)
    for (ShFitModel model = SH_FIT_DAMPED_DRIFT; model < SH_FIT_MODELS; model++) {
      const ShFit truth = random_truth(random, model);
      ShPoint points[80];
      ShFit fit;
      sample(random, &truth, SH_COUNT(points), 0, points);
      cr_assert_eq(sh_fit(model, points, SH_COUNT(points), NULL, &fit, &error), SH_OK);
      for (int k = 0; k < SH_FIT_PARAMETERS; k++)
        cr_expect_leq(fabs(fit.value[k] - truth.value[k]), 1e-6 * fabs(truth.value[k]),
                      "round %d, %s, %s", round, sh_fit_forms[model].name,
                      sh_fit_parameter_names[k]);
    }
  gsl_rng_free(random);
}

/* Up to a tenth of the shots give 0, a huge number, or one that is 30 sigma off. */
Test(shots, exactly_the_failed_shots_are_found) {
  static const ShFitModel models[] = {SH_FIT_EXP_OFFSET, SH_FIT_EXP_OFFSET, SH_FIT_DAMPED};
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  for (int round = 0; round < 36; round++) {
    const ShFit truth = random_truth(random, models[round % SH_COUNT(models)]);
    const int count = truth.model == SH_FIT_DAMPED ? 70 : 30;
    ShPoint points[POINTS_MAX];
    bool failed[POINTS_MAX] = {false};
    size_t failures = 0;
    sample(random, &truth, count, 0.02, points);
    for (int n = 0; n < count / 10; n++) {
      const size_t i = 1 + gsl_rng_uniform_int(random, (size_t)count - 1);
      if (failed[i]) continue;
      points[i].y =
          (const double[]){0, 1e9, -4e3, points[i].y + 0.6}[gsl_rng_uniform_int(random, 4)];
      failed[i] = true;
      failures++;
    }
    ShGoodShots good;
    cr_assert_eq(sh_shots_find_good(truth.model, points, (size_t)count, &good, &error), SH_OK);
    cr_expect_eq(good.count, count - failures, "round %d: %zu good", round, good.count);
    for (size_t i = good.count; i < (size_t)count; i++)
      cr_expect(failed[points[i].line - 1], "round %d, line %ld", round, points[i].line);
  }
  gsl_rng_free(random);
}

/* The noise is even, or a share of the signal. */
Test(shots, good_shots_are_kept) {
  enum { ROUNDS = 300 };
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  int losses[2] = {0, 0};
  for (int round = 0; round < 2 * ROUNDS; round++) {
    const ShFit truth = random_truth(random, SH_FIT_EXP);
    const int count = 8 + (int)gsl_rng_uniform_int(random, 50), uneven = round % 2;
    ShPoint points[POINTS_MAX];
    sample(random, &truth, count, uneven ? 0 : 0.02, points);
    for (int i = 0; i < count && uneven; i++) points[i].y *= 1 + gsl_ran_gaussian(random, 0.05);
    ShGoodShots good;
    cr_assert_eq(sh_shots_find_good(SH_FIT_EXP, points, (size_t)count, &good, &error), SH_OK);
    losses[uneven] += good.count < (size_t)count;
  }
  cr_expect_leq(losses[0], ROUNDS / 100);
  cr_expect_leq(losses[1], ROUNDS / 20);
  gsl_rng_free(random);
}

Test(shots, errors_from_three_repeats_cover_the_truth) {
  enum { ROUNDS = 600, TIMES = 12, REPEATS = 3 };
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  int covered = 0;
  for (int round = 0; round < ROUNDS; round++) {
    const ShFit truth = random_truth(random, SH_FIT_EXP);
    ShPoint points[TIMES * REPEATS];
    size_t count = 0;
    for (int time = 0; time < TIMES; time++)
      for (int shot = 0; shot < REPEATS; shot++) {
        const double x = time / (TIMES - 1.0);
        points[count++] =
            (ShPoint){x, sh_fit_evaluate(&truth, x) + gsl_ran_gaussian(random, 0.03), NAN};
      }
    ShFit fit;
    cr_assert_eq(sh_shots_average(points, &count, &error), SH_OK);
    cr_assert_eq(count, TIMES);
    cr_assert_eq(sh_fit(SH_FIT_EXP, points, count, NULL, &fit, &error), SH_OK);
    covered += fabs(fit.value[SH_FIT_RATE] - truth.value[SH_FIT_RATE]) < fit.error[SH_FIT_RATE];
  }
  cr_expect(covered > 0.60 * ROUNDS && covered < 0.76 * ROUNDS, "%d of %d", covered, ROUNDS);
  gsl_rng_free(random);
}
