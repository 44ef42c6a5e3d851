#include "fit/mode.h"

#include "base/json.h"
#include "fit/fit.h"

enum { POINTS = 301, FEWEST_ROWS = 12 };

ShStatus sh_oscillation_fit(const ShSeries *curve, const double window[2], ShOscillation *mode,
                            ShError *error) {
  *mode = (ShOscillation){NAN, NAN, {NAN, NAN}};
  if (curve->rows < FEWEST_ROWS) return SH_OK;
  const double opens = window[0],
               closes = fmin(window[1], sh_series_row(curve, curve->rows - 1)[0]);
  if (!(opens < closes)) return SH_OK;
  gsl_spline *spline = sh_series_spline(curve);
  if (!spline) return sh_fail(error, "out of memory for the fit of the mode");
  ShPoint points[POINTS];
  for (int i = 0; i < POINTS; i++) {
    const double time = fmin(opens + (closes - opens) * i / (POINTS - 1), closes);
    points[i] = (ShPoint){time, gsl_spline_eval(spline, time, NULL) - curve->values[1], NAN};
  }
  gsl_spline_free(spline);
  ShFit fit;
  const ShStatus status = sh_fit(SH_FIT_DAMPED, points, POINTS, NULL, &fit, error);
  if (status == SH_OK)
    *mode = (ShOscillation){fit.value[SH_FIT_OMEGA], fit.value[SH_FIT_RATE], {opens, closes}};
  return status == SH_BAD_INPUT ? SH_OK : status; /* a curve that stands still has no mode */
}

json_t *sh_oscillation_to_json(const ShOscillation *mode, const char *observable) {
  return json_pack("{ss so so so}", "observable", observable, "omega", sh_json_number(mode->omega),
                   "damping", sh_json_number(mode->damping), "window",
                   sh_json_pair(mode->window[0], mode->window[1]));
}
