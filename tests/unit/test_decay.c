/* The fit of d_z(t), on curves whose answers are known. */
#include "fit/decay.h"
#include "params_fixture.h"

enum { ROWS = 600 };

/* In uneven steps up to t = 10, as a run takes them. */
static ShDecay fit(const char *input, double (*curve)(double)) {
  static double rows[ROWS][2];
  for (int i = 0; i < ROWS; i++) {
    rows[i][0] = 10 * pow(i / (ROWS - 1.0), 1.5);
    rows[i][1] = -3e-5 * curve(rows[i][0]);
  }
  const Posed posed = pose(parsed(input));
  ShDecay decay;
  ShError error;
  cr_assert_eq(sh_decay_fit(sh_problem_decay_rule(posed.problem), ROWS, 2, rows[0], &decay, &error),
               SH_OK);
  release(posed);
  return decay;
}

static double exponential(double time) {
  return exp(-0.3 * time);
}

static double gaussian(double time) {
  return exp(-0.05 * time * time);
}

static double too_slow(double time) {
  return exp(-0.12 * time);
}

static double broken(double time) {
  return time < 2 ? exponential(time) : NAN;
}

Test(decay, an_exponential_gives_its_rate_window_and_times) {
  const ShDecay decay = fit("gas.beta = 0.5\ntrap.lambda = 0.5", exponential);
  cr_expect_float_eq(decay.rate, 0.3, 1e-8);
  cr_expect_lt(decay.rate_error, 1e-7);
  cr_expect_float_eq(decay.reduced_rate, 0.3 * 4 / 0.5, 1e-7);
  cr_expect_float_eq(decay.window[0], -log(0.8) / 0.3, 1e-6);
  cr_expect_float_eq(decay.window[1], -log(0.2) / 0.3, 1e-6);
  cr_expect_float_eq(decay.one_over_e_time, 1 / 0.3, 1e-6);
  cr_expect(decay.exponential);
}

/* For a t^2 over a window of width w, the slope is that at the middle, and the residuals have the
 * root mean square a w^2 / sqrt(180). */
Test(decay, a_gaussian_is_fitted_uniformly_in_time_and_is_not_exponential) {
  const ShDecay decay = fit("fit.window = 1 7", gaussian);
  cr_expect_float_eq(decay.rate, 0.05 * (1 + 7), 1e-6);
  cr_expect_float_eq(decay.rate_error, 0.05 * 6 / sqrt(15), 1e-6);
  cr_expect_not(decay.exponential);
}

Test(decay, the_default_window_is_between_the_first_crossings) {
  const ShDecay decay = fit("", cos);
  cr_expect_float_eq(decay.window[0], acos(0.8), 1e-5);
  cr_expect_float_eq(decay.window[1], acos(0.2), 1e-5);
}

Test(decay, what_the_curve_cannot_give_is_unknown) {
  const ShDecay slow = fit("", too_slow);
  cr_expect(isnan(slow.rate) && isnan(slow.window[0]));
  cr_expect_float_eq(slow.one_over_e_time, 1 / 0.12, 1e-6);
  cr_expect(isnan(fit("fit.window = 0 3", cos).rate));
  cr_expect(isnan(fit("fit.window = 5 11", exponential).rate));
  cr_expect(isnan(fit("", broken).rate));
  cr_expect(isnan(fit("gas.beta = inf", exponential).reduced_rate));
}
