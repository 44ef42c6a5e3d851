#include "infer/setting.h"

#include "config/keys.h"
#include "model/abilities.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *const sh_uncertain_keys[SH_UNCERTAIN_KEYS] = {
    "atoms",     "temperature_nk", "t_over_tf", "t_over_tf_trap",
    "radial_hz", "x_hz",           "y_hz",      "axial_hz"};

/* The relative change of a key from which its effect is scaled to its error. The phase of a mode's
 * curve is linear in a trap frequency only over far less. */
static const double key_step = 0.04, mode_frequency_step = 1e-3;

/* A prepared model may take some megabytes, so with more settings than this none is kept. */
enum { SETTINGS_KEPT_MAX = 200 };

/* In radians of the trap. A longer curve of a mode has its hold times in the wrong unit. */
static const double longest_mode = 2e4;

/* Rows of one setting whose coefficients differ by less than this share their sensitivity. */
static const double same_sensitivity = 0.1;

/* The next row of the setting after `index`, or -1. The first is that after -1. */
static int next_row(const ShInference *inference, int setting, int index) {
  const ShObservations *data = inference->request.data;
  while (++index < data->count)
    if (data->rows[index].measured.setting == setting) return index;
  return -1;
}

/* The same among the rows that have a coefficient. */
static int next_found(const ShInference *inference, int setting, int index) {
  do index = next_row(inference, setting, index);
  while (index >= 0 && inference->rows[index].status != SH_ROW_FOUND);
  return index;
}

static ShStatus leave(ShInference *inference, int setting, ShStatus status, ShError *error) {
  const ShObservation *first = &inference->request.data->rows[next_row(inference, setting, -1)];
  if (inference->request.data->setting_count > SETTINGS_KEPT_MAX)
    sh_forward_forget(&inference->cases[setting].forward);
  if (status != SH_OK)
    sh_error_format(error, "%s:%ld: %s", first->path, first->measured.line, error->message);
  return status;
}

static ShStatus keys_of(const ShInference *inference, int setting, const ShModelKind *model,
                        ShParams *params, ShError *error) {
  const ShSetting *columns = &inference->request.data->settings[setting];
  *params = *inference->request.input;
  SH_TRY(sh_params_override(params, columns->count, columns->assignments, error));
  params->model.linear = true;
  if (inference->request.for_comparison || model != inference->request.model)
    sh_abilities_drop_foreign_keys(model, params);
  return sh_params_set(params, "model.kind", model->name, error);
}

static const ShKey *lab_key(const ShParams *params, int key, const char *suffix) {
  char path[SH_WORD_MAX];
  (void)snprintf(path, sizeof path, "lab.%s%s", sh_uncertain_keys[key], suffix);
  return sh_key_find(params->table, path);
}

static double *lab_value(const ShParams *params, int key, const char *suffix) {
  return (double *)((const char *)params + lab_key(params, key, suffix)->offset);
}

/* The common error is the input's key, and the setting's own is its column. */
static void errors_of(const ShInference *inference, int setting, int key,
                      double errors[SH_ERROR_KINDS]) {
  const ShSetting *columns = &inference->request.data->settings[setting];
  const ShParams *keys = &inference->cases[setting].forward.posed.problem->keys;
  const char *path = lab_key(keys, key, "_error")->path;
  errors[SH_COMMON] = *lab_value(inference->request.input, key, "_error");
  errors[SH_OWN] = 0;
  for (int i = 0; i < columns->count; i++)
    if (strncmp(columns->assignments[i], path, strlen(path)) == 0)
      errors[SH_OWN] = *lab_value(keys, key, "_error");
}

static ShStatus check_errors(const ShInference *inference, int setting, ShError *error) {
  for (int key = 0; key < SH_UNCERTAIN_KEYS; key++) {
    const double value =
        *lab_value(&inference->cases[setting].forward.posed.problem->keys, key, "");
    double errors[SH_ERROR_KINDS];
    errors_of(inference, setting, key, errors);
    const double larger = fmax(errors[SH_COMMON], errors[SH_OWN]);
    const char *name = sh_uncertain_keys[key];
    if (larger > 0 && isnan(value))
      return sh_bad_input(
          error,
          "lab.%s_error is given, but lab.%s is not: give the error of the key that is in use",
          name, name);
    if (larger >= value)
      return sh_bad_input(
          error, "lab.%s_error = %g is as large as lab.%s = %g: it must be in the same unit", name,
          larger, name, value);
  }
  return SH_OK;
}

static ShStatus check_curve(ShRow row, ShError *error) {
  const ShPoint *shots = row.data->shots;
  int times = 0;
  for (size_t i = 0; i < row.data->shot_count; i++) times += i == 0 || shots[i].x != shots[i - 1].x;
  const int unknowns = sh_curve_unknowns(row.freedom);
  if (times < unknowns || row.data->shot_count <= (size_t)unknowns)
    return sh_bad_input(
        error,
        "this curve has %zu shots at %d hold times, too few for its %d unknowns. Rows are one "
        "curve only if they agree in every lab column: if one of those changes from shot to shot, "
        "give its mean as a key, and rename the column",
        row.data->shot_count, times, unknowns);
  const double latest = shots[row.data->shot_count - 1].x,
               phase = 1e-3 * latest * row.cloud->at.omega;
  if (!(phase > 1e-3) || phase > (row.cloud->is_mode ? longest_mode : 1 / SH_LEAST_KNUDSEN))
    return sh_bad_input(error,
                        "the last hold time, %g ms, is %.3g periods of the trap: if the times are "
                        "not in ms, put their unit in the column's name, as in hold_s",
                        latest, phase / (2 * M_PI));
  row.cloud->until_ms = latest * (row.freedom.origin ? 1 + SH_ORIGIN_REACH : 1) *
                        (row.freedom.pace ? 1 + SH_PACE_REACH : 1);
  return SH_OK;
}

static ShStatus create(ShInference *inference, int setting, const ShReporter *reporter,
                       ShError *error) {
  ShCase *cloud = &inference->cases[setting];
  ShParams params;
  sh_case_release(cloud);
  SH_TRY(keys_of(inference, setting, inference->request.model, &params, error));
  SH_TRY(sh_case_create(&params, inference->request.tables, reporter, cloud, error));
  SH_TRY(check_errors(inference, setting, error));
  return inference->request.data->kind == SH_MEASURED_CURVES
             ? check_curve(sh_inference_row(inference, setting), error)
             : SH_OK;
}

ShStatus sh_setting_create(ShInference *inference, int setting, const ShReporter *reporter,
                           ShError *error) {
  return leave(inference, setting, create(inference, setting, reporter, error), error);
}

/* The setting with one key a little larger, which `*step` says by how much. */
static ShStatus create_shifted(const ShInference *inference, int setting, int key, ShCase *shifted,
                               double *step, ShError *error) {
  const ShCase *cloud = &inference->cases[setting];
  ShParams params;
  SH_TRY(keys_of(inference, setting, inference->request.model, &params, error));
  double *value = lab_value(&params, key, "");
  const bool sets_phase = cloud->is_mode && strstr(sh_uncertain_keys[key], "_hz");
  *step = *value * (sets_phase ? mode_frequency_step : key_step);
  *value += *step;
  SH_TRY(sh_case_create(&params, inference->request.tables, NULL, shifted, error));
  shifted->until_ms = cloud->until_ms;
  shifted->prepared_value = cloud->prepared_value * shifted->at.input_value / cloud->at.input_value;
  const ShCloud *before = &cloud->forward.posed.problem->cloud,
                *after = &shifted->forward.posed.problem->cloud;
  const bool was_round = before->trap.frequency[SH_Y] == 1,
             is_round = after->trap.frequency[SH_Y] == 1;
  if (before->t_over_tf == after->t_over_tf && was_round == is_round && cloud->forward.prepared) {
    shifted->forward.prepared = cloud->forward.prepared;
    shifted->forward.borrows = true;
  }
  return SH_OK;
}

/* One row in a shifted setting. `law` is NULL for the row's own: the input's times its factor. */
typedef struct {
  double score, log_value; /* the changes, for a change of the key by 1 */
} Shift;

static ShStatus shift_row(ShRow row, ShCase *shifted, double step, const ShTrialLaw *law,
                          Shift *shift, ShError *error) {
  const double value = row.result->best.value,
               growth = shifted->at.input_value / row.cloud->at.input_value;
  double before = NAN, after = NAN, rate = NAN;
  SH_TRY(sh_row_try(row, law ? *law : (ShTrialLaw){value}, &before, &rate, error));
  row.cloud = shifted;
  SH_TRY(sh_row_try(row, law ? *law : (ShTrialLaw){value * growth}, &after, &rate, error));
  *shift = (Shift){(after - before) / step,
                   (log(growth) - (after - before) / row.result->best.slope) / step};
  return SH_OK;
}

/* With a `law`, fills `shifts`. Without, fills each row's own budget. */
static ShStatus shift_key(ShInference *inference, int setting, int key, const ShTrialLaw *law,
                          ShBudget *shifts, ShError *error) {
  double errors[SH_ERROR_KINDS], step = 0;
  errors_of(inference, setting, key, errors);
  if (errors[SH_COMMON] + errors[SH_OWN] == 0 || next_found(inference, setting, -1) < 0)
    return SH_OK;
  /* Scores are nearly straight in the logarithm of a key, so the step is measured in that. */
  const double size = *lab_value(&inference->cases[setting].forward.posed.problem->keys, key, "");
  ShCase shifted = {0};
  ShStatus status = create_shifted(inference, setting, key, &shifted, &step, error);
  for (int i = next_found(inference, setting, -1); status == SH_OK && i >= 0;
       i = next_found(inference, setting, i)) {
    const ShRow row = sh_inference_row(inference, i);
    Shift shift = {0};
    status = shift_row(row, &shifted, size * log1p(step / size), law, &shift, error);
    for (int kind = 0; kind < SH_ERROR_KINDS; kind++)
      (law ? &shifts[i] : &row.result->budget)->of[key][kind] =
          errors[kind] * (law ? shift.score : shift.log_value * row.result->best.value);
    if (!law) row.result->own_variance += pow(errors[SH_OWN] * shift.score, 2);
  }
  sh_case_release(&shifted);
  return status;
}

/* Solves the row again with the reference model, and the same shape of the law. */
static ShStatus compare_row(ShRow row, ShCase *reference, bool prepares, ShError *error) {
  const size_t shots = row.data->shot_count;
  double *room = calloc(2 * shots + 2, sizeof *room), score = NAN, rate = NAN;
  if (!room) return sh_fail(error, "out of memory");
  ShRowResult result;
  ShRowCurve curve = {room, room + shots, room + 2 * shots, 2};
  ShStatus status =
      sh_row_solve((ShRow){row.data, reference, row.freedom, &result, &curve}, prepares, error);
  free(room);
  if (status != SH_OK || result.status != SH_ROW_FOUND) return status;
  SH_TRY(sh_row_try(row, (ShTrialLaw){result.best.value}, &score, &rate, error));
  row.result->rate_ratio = rate / result.best.rate;
  row.result->diffusion_ratio = row.result->best.value / result.best.value;
  return SH_OK;
}

/* An input that the reference model refuses has no stated error. */
static ShStatus compare_with_reference(ShInference *inference, int setting, ShError *error) {
  const ShCase *cloud = &inference->cases[setting];
  const int first = next_found(inference, setting, -1);
  if (inference->request.model == inference->request.reference) {
    for (int i = first; i >= 0; i = next_found(inference, setting, i))
      inference->rows[i].rate_ratio = inference->rows[i].diffusion_ratio = 1;
    return SH_OK;
  }
  ShParams params;
  ShCase reference = {0};
  ShStatus status = keys_of(inference, setting, inference->request.reference, &params, error);
  if (status == SH_OK)
    status = sh_case_create(&params, inference->request.tables, NULL, &reference, error);
  reference.input_law = cloud->input_law;
  reference.at = cloud->at;
  reference.until_ms = cloud->until_ms;
  for (int i = first; status == SH_OK && i >= 0; i = next_found(inference, setting, i))
    status = compare_row(sh_inference_row(inference, i), &reference, i == first, error);
  sh_case_release(&reference);
  return status == SH_BAD_INPUT ? SH_OK : status;
}

static ShStatus solve(ShInference *inference, int setting, ShError *error) {
  const ShRowResult *located = NULL;
  for (int i = next_row(inference, setting, -1); i >= 0; i = next_row(inference, setting, i)) {
    const ShRow row = sh_inference_row(inference, i);
    SH_TRY(sh_row_solve(row, !located, error));
    if (row.result->status != SH_ROW_FOUND) continue;
    if (located && fabs(log(row.result->best.value / located->best.value)) < same_sensitivity) {
      row.result->sensitive_t_over_tf = located->sensitive_t_over_tf;
      continue;
    }
    SH_TRY(sh_row_locate_sensitivity(row, error));
    located = row.result;
  }
  for (int key = 0; key < SH_UNCERTAIN_KEYS; key++)
    SH_TRY(shift_key(inference, setting, key, NULL, NULL, error));
  return located ? compare_with_reference(inference, setting, error) : SH_OK;
}

ShStatus sh_setting_solve(ShInference *inference, int setting, ShError *error) {
  return leave(inference, setting, solve(inference, setting, error), error);
}

ShStatus sh_setting_score(ShInference *inference, int setting, ShTrialLaw law, double *scores,
                          double *rates, ShError *error) {
  ShCase *cloud = &inference->cases[setting];
  const int first = next_found(inference, setting, -1);
  const bool physical = sh_case_law_at(cloud, &law, cloud->at.t_over_tf) > 0;
  ShPrediction prediction = {0};
  ShStatus status =
      first >= 0 && physical ? sh_case_predict(cloud, law, &prediction, error) : SH_OK;
  for (int i = first; status == SH_OK && i >= 0; i = next_found(inference, setting, i)) {
    scores[i] = NAN;
    if (physical)
      status = sh_row_score(sh_inference_row(inference, i), &prediction, &scores[i], error);
    if (rates) rates[i] = sh_case_rate(cloud, &prediction) * inference->rows[i].match.pace;
  }
  sh_prediction_release(&prediction);
  return leave(inference, setting, status, error);
}

ShStatus sh_setting_shift_scores(ShInference *inference, int setting, ShTrialLaw law,
                                 ShBudget *shifts, ShError *error) {
  ShStatus status = SH_OK;
  for (int key = 0; status == SH_OK && key < SH_UNCERTAIN_KEYS; key++)
    status = shift_key(inference, setting, key, &law, shifts, error);
  return leave(inference, setting, status, error);
}
