/* spinhydro fit: a decay curve to its rate. */
#include "cli/result.h"
#include "fit/curve.h"
#include "text/text.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { OPTION_X, OPTION_Y, OPTION_ERROR, OPTION_MODEL, OPTION_WINDOW, OPTION_OUTPUT };

static ShStatus parse_model(const char *word, ShFitModel *model, ShError *error) {
  for (*model = SH_FIT_EXP; *model < SH_FIT_MODELS; (*model)++)
    if (!word || strcasecmp(word, sh_fit_model_names[*model]) == 0) return SH_OK;
  return sh_bad_input(error, "--model is exp, exp_offset or damped, not '%.80s'", word);
}

static ShStatus parse_window(const char *text, double window[2], ShError *error) {
  char start[128];
  if (!text) return SH_OK;
  const bool whole = snprintf(start, sizeof start, "%s", text) < (int)sizeof start;
  char *end = strchr(start, ':');
  if (end) *end++ = '\0';
  if (whole && end && (!*start || sh_text_to_number(start, false, &window[0])) &&
      (!*end || sh_text_to_number(end, false, &window[1])) && window[0] < window[1])
    return SH_OK;
  return sh_bad_input(
      error, "--window is T0:T1 with T0 < T1, such as 0:12.5, 5: or :100, not '%.80s'", text);
}

static void print_fit(const ShInvocation *invocation, const ShFit *fit,
                      const ShMeasuredCurve *curve) {
  static const char *const formulas[] = {"amplitude exp(-rate x)",
                                         "amplitude exp(-rate x) + offset",
                                         "amplitude exp(-rate x) cos(omega x + phase) + offset"};
  sh_cli_print(invocation, "y = %s, on %zu points from x = %g to %g\n", formulas[fit->model],
               curve->count, curve->points[0].x, curve->points[curve->count - 1].x);
  for (int role = 0; role < curve->reading_count; role++)
    sh_cli_print(invocation, "  %s: %s\n", curve->readings[role].role,
                 curve->readings[role].sentence);
  if (fit->origin != 0) sh_cli_print(invocation, "  x is counted from %.15g\n", fit->origin);
  const double rate = fit->value[SH_FIT_RATE];
  for (int k = 0; k < fit->parameters; k++) {
    sh_cli_print(invocation, "  %-14s %s\n", sh_fit_parameter_names[k],
                 sh_measure(fit->value[k], fit->error[k]).text);
    if (k == SH_FIT_RATE)
      sh_cli_print(invocation, "  %-14s %s\n", "1/rate",
                   sh_measure(1 / rate, fit->error[k] / rate / rate).text);
  }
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
  ShCurveRequest request = {result->invocation->files[0],
                            {options[OPTION_X], options[OPTION_Y], options[OPTION_ERROR]},
                            {-INFINITY, INFINITY}};
  ShFitModel model;
  SH_TRY(parse_model(options[OPTION_MODEL], &model, error));
  SH_TRY(parse_window(options[OPTION_WINDOW], request.window, error));
  SH_TRY(sh_curve_read(&request, &result->warnings.reporter, curve, error));
  ShFit fit;
  const ShStatus status =
      sh_fit(model, curve->points, curve->count, &result->warnings.reporter, &fit, error);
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
                 "the 1 sigma error of y; else it comes from the scatter"},
                {"--model", NULL, "MODEL", "exp (the default), exp_offset or damped"},
                {"--window", NULL, "T0:T1", "fit only these x; either end may be left open"},
                {"--output", "-o", "FILE.json", "save the result and the data, for tools/plot"}},
    .execute = execute};
