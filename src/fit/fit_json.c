/* A fit as JSON. docs/fit.md lists the names. */
#include "base/json.h"
#include "fit/curve.h"
#include "text/table_file.h"
#include <stdio.h>

enum { FIT_FORMAT = 1, PLOTTED_MAX = 20000 };

static void put_parameters(const ShFit *fit, json_t *object) {
  for (int k = 0; k < SH_FIT_PARAMETERS; k++) {
    if (!sh_fit_model_has(fit->model, k)) continue;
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

/* Null unless x has a unit of time. */
static void put_per_second(const ShFit *fit, const ShMeasuredCurve *curve, json_t *object) {
  const double seconds = sh_curve_unit_in_seconds(curve);
  sh_json_put(object, "rate_per_s", fit->value[SH_FIT_RATE] / seconds);
  sh_json_put(object, "rate_error_per_s", fit->error[SH_FIT_RATE] / seconds);
  if (!sh_fit_model_has(fit->model, SH_FIT_OMEGA)) return;
  sh_json_put(object, "frequency_hz", fit->value[SH_FIT_OMEGA] / (2 * M_PI * seconds));
  sh_json_put(object, "frequency_error_hz", fit->error[SH_FIT_OMEGA] / (2 * M_PI * seconds));
}

static void put_source(const ShMeasuredCurve *curve, json_t *object) {
  json_t *columns = json_array(), *rejected = json_array();
  sh_readings_to_json(NULL, curve->reading_count, curve->readings, columns);
  for (size_t i = 0; i < curve->rejected_count; i++)
    (void)json_array_append_new(rejected, json_integer(curve->rejected[i].line));
  (void)json_object_set_new(object, "columns", columns);
  (void)json_object_set_new(object, "rejected", rejected);
}

json_t *sh_fit_to_json(const ShFit *fit, const ShMeasuredCurve *curve) {
  const char *error = curve->averaged ? "repeats" : curve->readings[SH_CURVE_ERROR].name;
  json_t *object = json_pack(
      "{ss si ss so so so sI s[ff]}", "format", "spinhydro fit", "format_version", FIT_FORMAT,
      "model", sh_fit_forms[fit->model].name, "x", sh_json_text(curve->readings[SH_CURVE_X].name),
      "y", sh_json_text(curve->readings[SH_CURVE_Y].name), "error",
      *error ? sh_json_text(error) : json_null(), "points", (json_int_t)curve->count, "window",
      curve->points[0].x, curve->points[curve->count - 1].x);
  (void)json_object_set_new(object, "formula", json_string(sh_fit_forms[fit->model].formula));
  put_source(curve, object);
  put_parameters(fit, object);
  put_per_second(fit, curve, object);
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

static json_t *points_to_json(const ShPoint *points, size_t count) {
  json_t *x = json_array(), *y = json_array(), *error = json_array();
  const size_t stride = (count + PLOTTED_MAX - 1) / PLOTTED_MAX;
  for (size_t i = 0; i < count; i += stride) {
    (void)json_array_append_new(x, json_real(points[i].x));
    (void)json_array_append_new(y, json_real(points[i].y));
    if (!isnan(points[i].error)) (void)json_array_append_new(error, json_real(points[i].error));
  }
  return json_pack("{so so so}", "x", x, "y", y, "error", error);
}

json_t *sh_curve_to_json(const ShMeasuredCurve *curve) {
  json_t *object = points_to_json(curve->points, curve->count);
  (void)json_object_set_new(object, "rejected",
                            points_to_json(curve->rejected, curve->rejected_count));
  return object;
}
