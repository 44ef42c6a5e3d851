/* spinhydro fit: a decay curve to its rate. */
#include "cli/result.h"
#include "fit/curve.h"
#include "text/cell.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
  OPTION_X,
  OPTION_Y,
  OPTION_ERROR,
  OPTION_MODEL,
  OPTION_WINDOW,
  OPTION_ROBUST,
  OPTION_OUTPUT
};

static ShStatus parse_model(const char *word, ShFitModel *model, ShError *error) {
  for (*model = SH_FIT_EXP; *model < SH_FIT_MODELS; (*model)++)
    if (!word || sh_names_agree(word, sh_fit_forms[*model].name)) return SH_OK;
  return sh_bad_input(error,
                      "--model is exp, exp_offset or damped, or else damped_drift, two_modes, "
                      "exp_rise, two_exp or three_exp; not '%.80s'",
                      word);
}

/* An end that is left out, or infinite, stays open. */
static bool parse_end(const char *text, double *end, ShUnit *unit) {
  if (!*text || sh_name_is_among(text, "inf|-inf|+inf|infinity|-infinity")) return true;
  const ShCell cell = sh_cell_read(text);
  *end = sh_times_ten_to(cell.value, cell.power);
  *unit = cell.unit;
  return cell.kind == SH_CELL_NUMBER && !strchr(text, ',') && !cell.prefixed && isnan(cell.error);
}

static ShStatus parse_window(const char *text, ShCurveRequest *request, ShError *error) {
  char start[128];
  double *window = request->window;
  ShUnit *unit = request->window_unit;
  if (!text) return SH_OK;
  const bool whole = snprintf(start, sizeof start, "%s", text) < (int)sizeof start;
  char *end = strchr(start, ':');
  if (end) *end++ = '\0';
  if (whole && end && parse_end(start, &window[0], &unit[0]) &&
      parse_end(end, &window[1], &unit[1])) {
    if (unit[0].dimension == SH_NO_UNIT) unit[0] = unit[1];
    if (unit[1].dimension == SH_NO_UNIT) unit[1] = unit[0];
    if (window[0] < (sh_units_equal(unit[0], unit[1])
                         ? window[1]
                         : sh_unit_convert(window[1], unit[1], unit[0])))
      return SH_OK;
  }
  return sh_bad_input(
      error, "--window is T0:T1 with T0 < T1, such as 0:12.5, 5: or :100ms, not '%.80s'", text);
}

static void print_source(const ShInvocation *invocation, const ShMeasuredCurve *curve) {
  for (const ShReading *read = curve->readings; read < curve->readings + curve->reading_count;
       read++)
    sh_cli_print(invocation, "  %-14s %s\n", read->role, read->sentence);
  if (curve->averaged)
    sh_cli_print(invocation, "  %-14s %s\n", "error", "from the scatter of the shots at each x");
  if (curve->rejected_count == 0) return;
  sh_cli_print(invocation, "  %-14s line%s", "failed shots", curve->rejected_count > 1 ? "s" : "");
  for (size_t i = 0; i < curve->rejected_count; i++)
    sh_cli_print(invocation, "%s %ld", i ? "," : "", curve->rejected[i].line);
  sh_cli_print(invocation, "\n");
}

static void print_parameters(const ShInvocation *invocation, const ShFit *fit, double seconds) {
  for (int k = 0; k < SH_FIT_PARAMETERS; k++) {
    const double value = fit->value[k], error = fit->error[k];
    if (!sh_fit_model_has(fit->model, k)) continue;
    sh_cli_print(invocation, "  %-14s %s\n", sh_fit_parameter_names[k],
                 sh_measure(value, error).text);
    if (k == SH_FIT_RATE)
      sh_cli_print(invocation, "  %-14s %s\n", "1/rate",
                   sh_measure(1 / value, error / value / value).text);
    if (isnan(seconds) || (k != SH_FIT_RATE && k != SH_FIT_OMEGA)) continue;
    const double unit = k == SH_FIT_RATE ? seconds : 2 * M_PI * seconds;
    sh_cli_print(invocation, "  %-14s %s\n", k == SH_FIT_RATE ? "rate_per_s" : "frequency_hz",
                 sh_measure(value / unit, error / unit).text);
  }
}

static void print_fit(const ShInvocation *invocation, const ShFit *fit,
                      const ShMeasuredCurve *curve) {
  sh_cli_print(invocation, "y = %s, on %zu points from x = %g to %g\n",
               sh_fit_forms[fit->model].formula, curve->count, curve->points[0].x,
               curve->points[curve->count - 1].x);
  print_source(invocation, curve);
  if (fit->origin != 0) sh_cli_print(invocation, "  x is counted from %.15g\n", fit->origin);
  print_parameters(invocation, fit, sh_curve_unit_in_seconds(curve));
  sh_cli_print(invocation, "  %-14s %.3g, R^2 = %.5f\n", "rms residual", fit->rms_residual,
               fit->r_squared);
  if (isfinite(fit->chi_squared_p))
    sh_cli_print(invocation, "  %-14s %.4g for %zu degrees of freedom, p = %.2g\n", "chi^2",
                 fit->chi_squared, fit->degrees_of_freedom, fit->chi_squared_p);
  if (!fit->describes_data) sh_cli_print(invocation, "  The model does not describe the data.\n");
}

static ShStatus report(const ShResult *result, const ShFit *fit, const ShMeasuredCurve *curve,
                       ShError *error) {
  json_t *object = sh_fit_to_json(fit, curve);
  if (!object) return sh_fail(error, "out of memory");
  print_fit(result->invocation, fit, curve);
  sh_result_print(result, object);
  if (result->path) (void)json_object_set_new(object, "data", sh_curve_to_json(curve));
  const ShStatus status = sh_result_save(result, object, error);
  json_decref(object);
  return status;
}

static ShStatus fit_file(const ShResult *result, ShMeasuredCurve *curve, ShError *error) {
  const char *const *options = result->invocation->options;
  const char *errors = options[OPTION_ERROR];
  ShFitOptions how = {.robust = options[OPTION_ROBUST] != NULL,
                      .repeats = errors && strcasecmp(errors, "repeats") == 0};
  ShCurveRequest request = {result->invocation->files[0],
                            {options[OPTION_X], options[OPTION_Y], how.repeats ? "none" : errors},
                            {-INFINITY, INFINITY}};
  SH_TRY(parse_model(options[OPTION_MODEL], &how.model, error));
  SH_TRY(parse_window(options[OPTION_WINDOW], &request, error));
  SH_TRY(sh_curve_read(&request, &result->warnings.reporter, curve, error));
  ShFit fit;
  const ShStatus status = sh_curve_fit(curve, how, &result->warnings.reporter, &fit, error);
  if (status == SH_OK) return report(result, &fit, curve, error);
  sh_error_format(error, "%s: %s", request.path, error->message);
  return status;
}

static ShStatus execute(const ShInvocation *invocation, ShError *error) {
  if (sh_comm_rank(invocation->comm) != 0) return SH_OK;
  ShResult result;
  ShMeasuredCurve curve = {0};
  ShStatus status = sh_result_begin(invocation, invocation->options[OPTION_OUTPUT], &result, error);
  if (status == SH_OK) status = fit_file(&result, &curve, error);
  free(curve.points);
  sh_result_release(&result);
  return status;
}

const ShCommand sh_fit_command = {
    .name = "fit",
    .help = "fit an exponential or a damped oscillation to two columns of a table",
    .files = {"FILE"},
    .options = {{"--x", NULL, "COLUMN", "the time, by name or number; by default t, or the first"},
                {"--y", NULL, "COLUMN", "the signal; by default d_z, or the column after x"},
                {"--error", NULL, "COLUMN",
                 "the 1 sigma error of y, or none, or repeats; by default y_err or the like"},
                {"--model", NULL, "MODEL",
                 "exp (default), exp_offset, exp_rise, two_exp, three_exp, damped, damped_drift, "
                 "two_modes"},
                {"--window", NULL, "T0:T1", "fit only these x; either end may be left open"},
                {"--robust", NULL, NULL, "leave out failed shots, and list their lines"},
                {"--output", "-o", "FILE.json",
                 "save the result and the data, for spinhydro plot"}},
    .execute = execute};
