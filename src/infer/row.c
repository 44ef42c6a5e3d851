#include "infer/row.h"

#include <stdlib.h>
#include <string.h>

/* The change of ln D by which the sensitivity is probed, and how well its middle is located. */
static const double nudge = 0.05, median_tolerance = 0.004;
enum { MEDIAN_STEPS_MAX = 12 };

ShRow sh_inference_row(const ShInference *inference, int index) {
  const ShObservation *data = &inference->request.data->rows[index];
  ShCurveFreedom freedom = inference->request.freedom;
  freedom.offset |= inference->of_viscosity;
  return (ShRow){data, &inference->cases[data->measured.setting], freedom, &inference->rows[index],
                 &inference->curves[index]};
}

double sh_row_guess(const ShConditions *at, double rate) {
  const double guess = rate / at->rate_unit / sh_rough_reduced_rate(at->kinetic_share);
  return log(fmin(fmax(guess, SH_LEAST_KNUDSEN / at->knudsen), SH_MOST_KNUDSEN / at->knudsen));
}

void sh_row_describe(ShRow row, const ShPrediction *prediction, ShRowSolution *solution) {
  const double ms = row.cloud->at.time_unit_ms;
  const double *window = row.cloud->is_mode ? prediction->mode.window : prediction->decay.window;
  solution->rate = sh_case_rate(row.cloud, prediction);
  solution->frequency_hz =
      row.cloud->is_mode ? 1e3 * prediction->mode.omega / (2 * M_PI * ms) : NAN;
  for (int end = 0; end < 2; end++) solution->window_ms[end] = ms * window[end];
  memcpy(row.result->model_warning, prediction->warning, sizeof prediction->warning);
}

ShStatus sh_row_solve(ShRow row, bool prepares, ShError *error) {
  const ShRowSolution none = {NAN, NAN, NAN, NAN, NAN, {NAN, NAN}, NAN};
  *row.result = (ShRowResult){.best = none,
                              .other = none,
                              .rate_limit = NAN,
                              .sensitive_t_over_tf = NAN,
                              .rate_ratio = NAN,
                              .diffusion_ratio = NAN,
                              .fitted_value = NAN,
                              .fitted_rate = NAN,
                              .match = {NAN, NAN, NAN, 1, NAN},
                              .noise = NAN,
                              .chance = NAN};
  if (row.data->shots) return sh_row_solve_curve(row, error);
  const double rate = row.data->measured.rate;
  if (rate > 0 && isfinite(rate))
    return (row.cloud->is_mode ? sh_row_solve_damping : sh_row_solve_rate)(row, prepares, error);
  row.result->status = rate > 0 ? SH_ROW_TOO_FAST : SH_ROW_NO_DECAY;
  return SH_OK;
}

ShStatus sh_row_score(ShRow row, const ShPrediction *prediction, double *score, ShError *error) {
  const ShMeasurement *measured = &row.data->measured;
  if (!row.data->shots) {
    *score = log(sh_case_rate(row.cloud, prediction) / measured->rate) /
             (isnan(measured->relative_error) ? 1 : measured->relative_error);
    return SH_OK;
  }
  double *residuals = malloc(row.data->shot_count * sizeof *residuals);
  if (!residuals) return sh_fail(error, "out of memory");
  (void)sh_curve_match(row.data, prediction, row.cloud->at.time_unit_ms, row.freedom, residuals);
  *score = 0;
  for (size_t i = 0; i < row.data->shot_count; i++)
    *score += row.curve->direction[i] * residuals[i] / row.result->noise;
  free(residuals);
  return SH_OK;
}

ShStatus sh_row_try(ShRow row, ShTrialLaw law, double *score, double *rate, ShError *error) {
  ShPrediction prediction;
  ShStatus status = sh_case_predict(row.cloud, law, &prediction, error);
  if (status == SH_OK) status = sh_row_score(row, &prediction, score, error);
  *rate = sh_case_rate(row.cloud, &prediction);
  sh_prediction_release(&prediction);
  return status;
}

/* What responds to the coefficient: a dipole's ln rate, or the score of a mode's row, since a
 * mode's curve tells by its frequency too. The law is nudged below the T/T_F of `x` = ln(it / the
 * centre's). */
static ShStatus respond(ShRow row, double size, double x, double *response, ShError *error) {
  double score = NAN, rate = NAN;
  SH_TRY(sh_row_try(row,
                    (ShTrialLaw){row.result->best.value, .nudge = size,
                                 .nudge_below = row.cloud->at.t_over_tf * exp(x)},
                    &score, &rate, error));
  *response = row.cloud->is_mode ? score : log(rate);
  return SH_OK;
}

/* The share of the response that comes from below x rises from 0 at the centre to 1. Where it is
 * one half is found by secants, within the bracket so far. */
ShStatus sh_row_locate_sensitivity(ShRow row, ShError *error) {
  double plain = NAN, whole = NAN, low = 0, high = 12, x = 0.8, last_x = 0, last_share = 0;
  SH_TRY(respond(row, 0, 0, &plain, error));
  SH_TRY(respond(row, nudge, INFINITY, &whole, error));
  for (int step = 0; step < MEDIAN_STEPS_MAX; step++) {
    double part = NAN;
    SH_TRY(respond(row, nudge, x, &part, error));
    const double share = (part - plain) / (whole - plain);
    if (!isfinite(share)) break;
    *(share < 0.5 ? &low : &high) = x;
    const double next = x + (0.5 - share) * (x - last_x) / (share - last_share);
    last_x = x, last_share = share;
    x = next > low && next < high ? next : (low + high) / 2;
    if (fabs(share - 0.5) > median_tolerance) continue;
    row.result->sensitive_t_over_tf =
        row.cloud->at.t_over_tf * exp(next > low && next < high ? next : last_x);
    break;
  }
  return SH_OK;
}
