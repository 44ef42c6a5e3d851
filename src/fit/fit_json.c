/* A fit as JSON. docs/inference.md lists the names. */
#include "base/json.h"
#include "fit/curve.h"
#include "text/table_file.h"
#include <stdio.h>

enum { FIT_FORMAT = 1, PLOTTED_MAX = 20000 };

static void put_parameters(const ShFit *fit, json_t *object) {
  for (int k = 0; k < fit->parameters; k++) {
    char name[32];
    (void)snprintf(name, sizeof name, "%s_error", sh_fit_parameter_names[k]);
    sh_json_put(object, sh_fit_parameter_names[k], fit->value[k]);
    sh_json_put(object, name, fit->error[k]);
  }
  const double rate = fit->value[SH_FIT_RATE];
  sh_json_put(object, "origin", fit->origin);
  sh_json_put(object, "decay_time", 1 / rate);
  sh_json_put(object, "decay_time_error", fit->error[SH_FIT_RATE] / rate / rate);
}

json_t *sh_fit_to_json(const ShFit *fit, const ShMeasuredCurve *curve) {
  const char *error = curve->readings[SH_CURVE_ERROR].name;
  json_t *object = json_pack(
      "{ss si ss so so so sI s[ff]}", "format", "spinhydro fit", "format_version", FIT_FORMAT,
      "model", sh_fit_model_names[fit->model], "x", sh_json_text(curve->readings[SH_CURVE_X].name),
      "y", sh_json_text(curve->readings[SH_CURVE_Y].name), "error",
      *error ? sh_json_text(error) : json_null(), "points", (json_int_t)curve->count, "window",
      curve->points[0].x, curve->points[curve->count - 1].x);
  json_t *columns = json_array();
  sh_readings_to_json(NULL, curve->reading_count, curve->readings, columns);
  (void)json_object_set_new(object, "columns", columns);
  put_parameters(fit, object);
  (void)json_object_set_new(object, "degrees_of_freedom",
                            json_integer((json_int_t)fit->degrees_of_freedom));
  sh_json_put(object, "rms_residual", fit->rms_residual);
  sh_json_put(object, "r_squared", fit->r_squared);
  sh_json_put(object, "chi_squared", fit->chi_squared);
  sh_json_put(object, "reduced_chi_squared", fit->chi_squared / (double)fit->degrees_of_freedom);
  sh_json_put(object, "chi_squared_p", fit->chi_squared_p);
  sh_json_put(object, "pattern_p", fit->pattern_p);
  (void)json_object_set_new(object, "describes_data", json_boolean(fit->describes_data));
  return object;
}

json_t *sh_curve_to_json(const ShMeasuredCurve *curve) {
  json_t *x = json_array(), *y = json_array(), *error = json_array();
  const size_t stride = (curve->count + PLOTTED_MAX - 1) / PLOTTED_MAX;
  for (size_t i = 0; i < curve->count; i += stride) {
    const ShPoint point = curve->points[i];
    (void)json_array_append_new(x, json_real(point.x));
    (void)json_array_append_new(y, json_real(point.y));
    if (!isnan(point.error)) (void)json_array_append_new(error, json_real(point.error));
  }
  return json_pack("{so so so}", "x", x, "y", y, "error", error);
}
