/* The least squares of `spinhydro fit --model damped`. A model's curve has no noise and is evenly
 * sampled, so a short scan finds the start that measured shots need a periodogram for. Inference
 * fits thousands of these. */
#include "fit/mode.h"

#include "base/json.h"
#include "fit/fit_parts.h"
#include <stdlib.h>

enum { FEWEST_POINTS = 301, MOST_POINTS = 4001, FEWEST_ROWS = 12 };

/* In radians over the whole window, as fit_parts.h counts: the step of the scan. */
static const double phase_step = 1.5;

/* Fills the samples, with a largest change of 1, and returns how often they turn. 0 if they stand
 * still. */
static int resample(const gsl_spline *spline, double opens, double closes, ShFitSamples *samples) {
  ShFitSample *sample = samples->sample;
  double largest = 0;
  int turns = 1;
  for (size_t i = 0; i < samples->count; i++) {
    const double u = (double)i / (double)(samples->count - 1);
    sample[i] = (ShFitSample){
        u, gsl_spline_eval(spline, fmin(opens + (closes - opens) * u, closes), NULL) - spline->y[0],
        1};
    largest = fmax(largest, fabs(sample[i].y));
    turns += i > 1 && (sample[i].y > sample[i - 1].y) != (sample[i - 1].y > sample[i - 2].y);
  }
  for (size_t i = 0; i < samples->count; i++) sample[i].y /= largest;
  return largest > 0 ? turns : 0;
}

/* A curve turns twice in each period of its fastest part. */
static ShShape best_shape(ShProjector *projector, int turns) {
  static const double rates[] = {1, 6};
  ShShape best = {.misfit = INFINITY};
  for (int step = 1; step * phase_step < M_PI * (turns + 2); step++)
    for (int i = 0; i < SH_COUNT(rates); i++) {
      const ShShape trial =
          sh_projector_solve(projector, (ShShape){{rates[i]}, {step * phase_step}}).shape;
      if (trial.misfit < best.misfit) best = trial;
    }
  return sh_projector_descend(projector, best, 1e-4).shape;
}

ShStatus sh_oscillation_fit(const ShSeries *curve, const double window[2], ShOscillation *mode,
                            ShError *error) {
  *mode = (ShOscillation){NAN, NAN, {NAN, NAN}};
  if (curve->rows < FEWEST_ROWS) return SH_OK;
  const double end = sh_series_row(curve, curve->rows - 1)[0], opens = window[0],
               closes = fmin(window[1], end);
  if (!(opens < closes)) return SH_OK;
  const size_t count =
      (size_t)fmin(fmax(curve->rows * (closes - opens) / end / 2, FEWEST_POINTS), MOST_POINTS);
  ShFitSamples samples = {SH_FIT_DAMPED, count, malloc(count * sizeof(ShFitSample))};
  gsl_spline *spline = samples.sample ? sh_series_spline(curve) : NULL;
  const int turns = spline ? resample(spline, opens, closes, &samples) : 0;
  ShProjector *projector = turns ? sh_projector_create(&samples) : NULL;
  const bool out_of_memory = !spline || (turns && !projector);
  if (projector) {
    const ShShape shape = best_shape(projector, turns);
    *mode = (ShOscillation){
        shape.omega[0] / (closes - opens), shape.rate[0] / (closes - opens), {opens, closes}};
    sh_projector_destroy(projector);
  }
  gsl_spline_free(spline);
  free(samples.sample);
  return out_of_memory ? sh_fail(error, "out of memory for the fit of the mode") : SH_OK;
}

json_t *sh_oscillation_to_json(const ShOscillation *mode, const char *observable) {
  return json_pack("{ss so so so}", "observable", observable, "omega", sh_json_number(mode->omega),
                   "damping", sh_json_number(mode->damping), "window",
                   sh_json_pair(mode->window[0], mode->window[1]));
}
