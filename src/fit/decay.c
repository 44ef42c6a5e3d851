#include "fit/decay.h"

#include "base/json.h"
#include "numerics/samples.h"
#include <gsl/gsl_fit.h>
#include <stdlib.h>

enum { FIT_SAMPLES = 1000, BISECTIONS = 60 };

/* rate_error / rate, above which a decay is not exponential. A rate that drifts steadily gets there
 * when it differs by 8% between the two halves of the window. */
static const double exponential_within = 0.02;

ShDecay sh_decay_unknown(void) {
  return (ShDecay){.rate = NAN,
                   .rate_error = NAN,
                   .reduced_rate = NAN,
                   .window = {NAN, NAN},
                   .one_over_e_time = NAN};
}

static double first_crossing(const gsl_spline *curve, double level) {
  size_t after = 1;
  while (after < curve->size && curve->y[after] > level) after++;
  if (after == curve->size) return NAN;
  double early = curve->x[after - 1], late = curve->x[after];
  for (int i = 0; i < BISECTIONS; i++) {
    const double middle = (early + late) / 2;
    if (gsl_spline_eval(curve, middle, NULL) > level)
      early = middle;
    else
      late = middle;
  }
  return late;
}

/* Samples sit at the middles of equal intervals, so that the sums stand for integrals over the
 * window. The residuals are a smooth curve and not noise, so more samples must not shrink the
 * error: it is the slope of the straight line that has the residuals' root mean square. */
static void fit_window(const gsl_spline *curve, ShDecay *decay) {
  const double width = decay->window[1] - decay->window[0];
  double share[FIT_SAMPLES], fall[FIT_SAMPLES];
  for (int i = 0; i < FIT_SAMPLES; i++) {
    share[i] = (i + 0.5) / FIT_SAMPLES;
    const double time = fmin(decay->window[0] + share[i] * width, curve->x[curve->size - 1]);
    const double left = gsl_spline_eval(curve, time, NULL);
    if (!(left > 0)) return;
    fall[i] = -log(left);
  }
  double offset = 0, slope = 0, unused[3], squares = 0;
  (void)gsl_fit_linear(share, 1, fall, 1, FIT_SAMPLES, &offset, &slope, &unused[0], &unused[1],
                       &unused[2], &squares);
  decay->rate = slope / width;
  decay->rate_error = sqrt(12 * squares / FIT_SAMPLES) / width;
  decay->exponential = decay->rate_error < exponential_within * decay->rate;
}

static void read_curve(ShDecayRule rule, const gsl_spline *curve, ShDecay *decay) {
  decay->one_over_e_time = first_crossing(curve, exp(-1));
  const bool chosen = !isnan(rule.window[0]);
  const double opens = chosen ? rule.window[0] : first_crossing(curve, SH_DECAY_WINDOW_OPENS);
  const double closes = chosen ? rule.window[1] : first_crossing(curve, SH_DECAY_WINDOW_CLOSES);
  if (!(opens < closes && closes <= curve->x[curve->size - 1] * (1 + 1e-12))) return;
  decay->window[0] = opens;
  decay->window[1] = closes;
  fit_window(curve, decay);
  const double unit = rule.rate_unit;
  if (unit > 0 && isfinite(unit)) decay->reduced_rate = decay->rate / unit;
}

/* d_z / d_z(0), up to the first row that GSL would abort on. Returns the rows taken. */
static size_t normalise(int rows, int width, const double *values, double *time, double *left) {
  size_t count = 0;
  for (const double *row = values; count < (size_t)rows; row += width, count++) {
    time[count] = row[0];
    left[count] = row[1] / values[1];
    if (!isfinite(left[count]) || !(count ? row[0] > time[count - 1] : row[0] == 0)) break;
  }
  return count;
}

ShStatus sh_decay_fit(ShDecayRule rule, int rows, int width, const double *values, ShDecay *decay,
                      ShError *error) {
  *decay = sh_decay_unknown();
  if (rows < 3) return SH_OK;
  double *time = malloc(2 * (size_t)rows * sizeof *time);
  if (!time) return sh_fail(error, "out of memory for the fit of the decay");
  double *left = time + rows;
  const size_t count = normalise(rows, width, values, time, left);
  gsl_spline *curve = count >= 3 ? sh_samples_spline((ShSamples){count, time, left}) : NULL;
  free(time);
  if (!curve) return count < 3 ? SH_OK : sh_fail(error, "out of memory for the fit of the decay");
  read_curve(rule, curve, decay);
  gsl_spline_free(curve);
  return SH_OK;
}

static void explain_missing_rate(ShDecayRule rule, const ShDecay *decay, double end,
                                 const ShReporter *reporter) {
  if (!isnan(decay->window[0]))
    sh_warn(reporter,
            "no decay rate: d_z changes sign between t = %g and %g; for an oscillation use "
            "`spinhydro fit history.csv --x t --y d_z --model damped`",
            decay->window[0], decay->window[1]);
  else if (rule.window[1] > end)
    sh_warn(reporter, "no decay rate: the run ends at t = %g, before fit.window does, at %g", end,
            rule.window[1]);
  else if (!isnan(rule.window[1]))
    sh_warn(reporter, "no decay rate: the run has too few steps to fit");
  else
    sh_note(reporter,
            "no decay rate: d_z has not fallen to %g of its start by t = %g; raise time.end, or "
            "set fit.window",
            SH_DECAY_WINDOW_CLOSES, end);
}

void sh_decay_explain(ShDecayRule rule, const ShDecay *decay, double end,
                      const ShReporter *reporter) {
  if (isnan(decay->rate))
    explain_missing_rate(rule, decay, end, reporter);
  else if (!decay->exponential)
    sh_warn(reporter,
            "the decay is not exponential, so its rate depends on the window, here t = %.4g to "
            "%.4g: compare only with rates fitted over the same window",
            decay->window[0], decay->window[1]);
}

json_t *sh_decay_to_json(const ShDecay *decay) {
  json_t *window = sh_json_pair(decay->window[0], decay->window[1]);
  return json_pack("{so so so so so so}", "rate", sh_json_number(decay->rate), "rate_error",
                   sh_json_number(decay->rate_error), "reduced_rate",
                   sh_json_number(decay->reduced_rate), "window", window, "one_over_e_time",
                   sh_json_number(decay->one_over_e_time), "exponential",
                   isnan(decay->rate) ? json_null() : json_boolean(decay->exponential));
}

ShDecay sh_decay_from_json(const json_t *object) {
  const json_t *window = json_object_get(object, "window");
  return (ShDecay){.rate = sh_json_get(object, "rate"),
                   .rate_error = sh_json_get(object, "rate_error"),
                   .reduced_rate = sh_json_get(object, "reduced_rate"),
                   .window = {sh_json_value(json_array_get(window, 0)),
                              sh_json_value(json_array_get(window, 1))},
                   .one_over_e_time = sh_json_get(object, "one_over_e_time"),
                   .exponential = json_is_true(json_object_get(object, "exponential"))};
}
