/* An inference as JSON. docs/inference.md lists the names. */
#include "base/json.h"
#include "infer/doubts.h"
#include "infer/row.h"
#include <stdio.h>

/* Puts `value` under the name that `format` makes of `word`. */
static void put_as(json_t *object, const char *format, const char *word, double value) {
  char name[SH_WORD_MAX];
  (void)snprintf(name, sizeof name, format, word);
  sh_json_put(object, name, value);
}

static json_t *list_of(const double *values, size_t count, size_t stride) {
  json_t *list = json_array();
  for (size_t i = 0; i < count; i++)
    (void)json_array_append_new(list, sh_json_number(values[i * stride]));
  return list;
}

/* An entry for each error that is given, with how far it moves each of `count` results. */
static json_t *budget_to_json(const ShBudget *budgets, const char *const *names, int count) {
  json_t *list = json_array();
  for (int entry = 0; entry < SH_UNCERTAIN_KEYS * SH_ERROR_KINDS; entry++) {
    const int key = entry / SH_ERROR_KINDS, kind = entry % SH_ERROR_KINDS;
    json_t *object =
        json_pack("{ss sb}", "key", sh_uncertain_keys[key], "common", kind == SH_COMMON);
    bool moves = false;
    for (int i = 0; i < count; i++) {
      sh_json_put(object, names[i], fabs(budgets[i].of[key][kind]));
      moves |= budgets[i].of[key][kind] != 0;
    }
    if (moves) (void)json_array_append(list, object);
    json_decref(object);
  }
  return list;
}

static json_t *curve_to_json(const ShInference *inference, ShRow row, int index) {
  const size_t shots = row.data->shot_count, drawn = row.curve->drawn_count,
               stride = sizeof(ShPoint) / sizeof(double);
  const bool has_errors = inference->request.data->has_errors;
  json_t *times = json_array();
  for (size_t i = 0; i < drawn; i++)
    (void)json_array_append_new(
        times, json_real(row.data->shots[shots - 1].x * (double)i / (double)(drawn - 1)));
  json_t *object = json_pack("{sI sI sb}", "shots", (json_int_t)shots, "degrees_of_freedom",
                             (json_int_t)shots - sh_curve_unknowns(row.freedom), "describes_data",
                             sh_curve_is_described(inference, index));
  sh_json_put(object, "amplitude", copysign(row.result->swing, row.result->match.amplitude));
  sh_json_put(object, "offset", row.result->match.offset);
  sh_json_put(object, "origin_ms", row.result->match.origin_ms);
  sh_json_put(object, "frequency_ratio", row.result->match.pace);
  sh_json_put(object, "noise", has_errors ? NAN : row.result->noise);
  sh_json_put(object, "chi_squared", has_errors ? row.result->match.squares : NAN);
  (void)json_object_update_new(
      object, json_pack("{so so so so so so}", "x_ms", list_of(&row.data->shots->x, shots, stride),
                        "y", list_of(&row.data->shots->y, shots, stride), "error",
                        list_of(&row.data->shots->error, has_errors ? shots : 0, stride), "model",
                        list_of(row.curve->at_shots, shots, 1), "fine_x_ms", times, "fine_y",
                        list_of(row.curve->drawn, drawn, 1)));
  return object;
}

static void put_rates(const ShInference *inference, ShRow row, json_t *object) {
  const ShRowSolution *best = &row.result->best, *other = &row.result->other;
  const ShMeasurement *measured = &row.data->measured;
  const char *noun = row.cloud->is_mode ? "damping" : "rate";
  const bool found = row.result->status == SH_ROW_FOUND;
  const double rate = row.data->shots ? best->rate : measured->rate;
  double relative =
      isnan(measured->relative_error) ? inference->terms.scatter : measured->relative_error;
  if (row.data->shots) relative = fabs(best->sensitivity / best->slope);
  put_as(object, "%s_per_s", noun, rate);
  put_as(object, "%s_error_per_s", noun, relative * fabs(rate));
  put_as(object, "fitted_%s_per_s", noun, row.result->fitted_rate);
  put_as(object, "%s_limit_per_s", noun, row.result->rate_limit);
  sh_json_put(object, "sensitivity", found ? best->sensitivity : NAN);
  (void)json_object_set_new(object, "window_ms",
                            found ? sh_json_pair(best->window_ms[0], best->window_ms[1])
                                  : json_null());
  if (!row.cloud->is_mode) {
    sh_json_put(object, "reduced_rate", rate / (row.cloud->at.rate_unit * best->value));
    sh_json_put(object, "spin_drag_over_ef", found ? row.cloud->at.drag_unit / rate : NAN);
    return;
  }
  sh_json_put(object, "frequency_hz", found ? best->frequency_hz : NAN);
  sh_json_put(object, "measured_frequency_hz", measured->frequency);
  sh_json_put(object, "other_viscosity", other->value);
  sh_json_put(object, "other_viscosity_error", sh_solution_error(inference, other));
  sh_json_put(object, "other_frequency_hz", isnan(other->value) ? NAN : other->frequency_hz);
}

static json_t *row_to_json(const ShInference *inference, int index) {
  static const char *const statuses[] = {"ok", "no_decay", "too_fast", "too_slow"};
  const ShRow row = sh_inference_row(inference, index);
  const ShRowResult *result = row.result;
  const char *quantity = sh_inference_quantity(inference);
  json_t *object =
      json_pack("{so sI ss}", "file", sh_json_text(row.data->path), "line",
                (json_int_t)row.data->measured.line, "status", statuses[result->status]);
  sh_json_put(object, "t_over_tf", row.cloud->at.t_over_tf);
  sh_json_put(object, "temperature_nk", row.cloud->at.temperature_nk);
  sh_json_put(object, quantity, result->best.value);
  put_as(object, "%s_error", quantity, sh_solution_error(inference, &result->best));
  put_as(object, "%s_systematic", quantity,
         result->status == SH_ROW_FOUND ? sh_budget_total(&result->budget) : NAN);
  (void)json_object_set_new(object, "budget",
                            budget_to_json(&result->budget, (const char *[]){"error"}, 1));
  sh_json_put(object, "sensitive_t_over_tf", result->sensitive_t_over_tf);
  put_as(object, "kinetic_%s", quantity, row.cloud->at.kinetic_value);
  put_as(object, "fitted_%s", quantity, result->fitted_value);
  put_rates(inference, row, object);
  (void)json_object_set_new(object, "model_error",
                            json_pack("{so so sb}", "rate_ratio",
                                      sh_json_number(result->rate_ratio), "diffusion_ratio",
                                      sh_json_number(result->diffusion_ratio), "measured",
                                      !isnan(result->diffusion_ratio)));
  if (row.data->shots)
    (void)json_object_set_new(object, "curve", curve_to_json(inference, row, index));
  return object;
}

static void put_terms(const ShInference *inference, json_t *object) {
  const ShTermsFit *fit = &inference->terms;
  const char *names[SH_TERMS] = {sh_inference_term(inference, 0), sh_inference_term(inference, 1)};
  for (int k = 0; k < SH_TERMS; k++) {
    sh_json_put(object, names[k], fit->value[k]);
    put_as(object, "%s_error", names[k], sqrt(fit->covariance[k][k]));
    put_as(object, "%s_systematic", names[k],
           isnan(fit->value[k]) ? NAN : sh_budget_total(&fit->budget[k]));
  }
  const char *source =
      isnan(fit->scatter) && inference->request.data->kind != SH_MEASURED_CURVES ? NULL : "scatter";
  if (inference->request.data->has_errors) source = "table";
  (void)json_object_update_new(
      object,
      json_pack("{so s[oo] ss? ss? si si}", "budget", budget_to_json(fit->budget, names, SH_TERMS),
                "covariance", list_of(fit->covariance[0], SH_TERMS, 1),
                list_of(fit->covariance[1], SH_TERMS, 1), "held",
                fit->held < 0 ? NULL : names[fit->held], "errors_from", source, "rows_fitted",
                fit->rows, "degrees_of_freedom", fit->degrees_of_freedom));
  sh_json_put(object, "correlation",
              fit->covariance[0][1] / sqrt(fit->covariance[0][0] * fit->covariance[1][1]));
  sh_json_put(object, "chi_squared", fit->chi_squared);
  sh_json_put(object, "chi_squared_p", fit->chi_squared_p);
  sh_json_put(object, "scatter", fit->scatter);
}

static json_t *law_to_json(const ShInference *inference) {
  json_t *list = json_array();
  for (const ShLawPoint *point = inference->law; point < inference->law + SH_LAW_POINTS; point++)
    (void)json_array_append_new(list, json_pack("{sf so so so so}", "t_over_tf", point->t_over_tf,
                                                "value", sh_json_number(point->value), "error",
                                                sh_json_number(point->error), "systematic",
                                                sh_json_number(point->systematic), "kinetic",
                                                sh_json_number(point->kinetic)));
  return list;
}

json_t *sh_inference_to_json(const ShInference *inference) {
  static const char *const kinds[] = {"rates", "dampings", "curves"};
  const ShObservations *data = inference->request.data;
  json_t *object = json_pack("{ss ss ss}", "model", inference->request.model->name, "quantity",
                             sh_inference_quantity(inference), "measured", kinds[data->kind]);
  if (data->kind == SH_MEASURED_CURVES)
    (void)json_object_update_new(
        object, json_pack("{so so so}", "x_name", sh_json_text(data->x.name), "y_name",
                          sh_json_text(data->y.name), "y_unit", sh_json_text(data->y.unit.name)));
  put_terms(inference, object);
  const ShModelError known = sh_inference_model_error(inference);
  (void)json_object_set_new(
      object, "model_error",
      json_pack("{ss so so sb}", "against", inference->request.reference->name, "rate_ratio",
                list_of(known.rate_ratio, 2, 1), "diffusion_ratio",
                list_of(known.diffusion_ratio, 2, 1), "covers_rows", known.covers_rows));
  json_t *rows = json_array();
  for (int i = 0; i < data->count; i++)
    (void)json_array_append_new(rows, row_to_json(inference, i));
  (void)json_object_set_new(object, "rows", rows);
  if (inference->request.input->infer.law == SH_LAW_FREE)
    (void)json_object_set_new(object, "law", law_to_json(inference));
  (void)json_object_set_new(object, "law_curve", law_to_json(inference));
  return object;
}
