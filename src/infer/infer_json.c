/* An inference as JSON. docs/inference.md lists the names. */
#include "base/json.h"
#include "infer/infer.h"
#include "physics/units.h"

static json_t *pair(const double *ends) {
  return json_pack("[oo]", sh_json_number(ends[0]), sh_json_number(ends[1]));
}

static json_t *row_to_json(const ShInference *inference, int index) {
  static const char *const statuses[] = {"ok", "no_decay", "too_fast", "too_slow"};
  const ShMeasurement *row = &inference->measurements->rows[index];
  const ShConditions *at = &inference->conditions[row->setting];
  const ShRowResult *result = &inference->rows[index];
  const bool found = result->status == SH_ROW_FOUND;
  const double relative = isnan(row->relative_error) ? inference->law.scatter : row->relative_error;
  json_t *object =
      json_pack("{sI ss}", "line", (json_int_t)row->line, "status", statuses[result->status]);
  sh_json_put(object, "t_over_tf", at->t_over_tf);
  sh_json_put(object, "temperature_nk", at->temperature_nk);
  sh_json_put(object, "rate_per_s", row->rate);
  sh_json_put(object, "rate_error_per_s", relative * fabs(row->rate));
  sh_json_put(object, "diffusion", result->diffusion);
  sh_json_put(object, "diffusion_error", result->diffusion_error);
  sh_json_put(object, "kinetic_diffusion", SH_KINETIC_BETA_T * at->kinetic_factor);
  sh_json_put(object, "reduced_rate", row->rate / (at->rate_unit * result->diffusion));
  sh_json_put(object, "sensitivity", result->sensitivity);
  sh_json_put(object, "spin_drag_over_ef", found ? at->drag_unit / row->rate : NAN);
  sh_json_put(object, "fitted_rate_per_s", result->fitted_rate);
  sh_json_put(object, "fitted_diffusion", result->fitted_diffusion);
  sh_json_put(object, "rate_limit_per_s", result->rate_limit);
  (void)json_object_set_new(object, "window_ms", found ? pair(result->window_ms) : json_null());
  const ShRowModelError known = sh_model_error_of_row(inference, index);
  (void)json_object_set_new(object, "model_error",
                            json_pack("{so so sb}", "rate_ratio", sh_json_number(known.rate_ratio),
                                      "diffusion_ratio", sh_json_number(known.diffusion_ratio),
                                      "measured", known.measured));
  return object;
}

static void put_law(const ShInference *inference, json_t *object) {
  static const char *const names[][2] = {{"beta", "beta_error"}, {"beta_t", "beta_t_error"}};
  const ShLawFit *law = &inference->law;
  for (int k = 0; k < SH_COEFFICIENTS; k++) {
    sh_json_put(object, names[k][0], law->value[k]);
    sh_json_put(object, names[k][1], sqrt(law->covariance[k][k]));
  }
  const char *source = isnan(law->scatter) ? NULL : "scatter";
  if (!isnan(inference->measurements->rows[0].relative_error)) source = "table";
  (void)json_object_update_new(object, json_pack("{s[oo] ss? ss? si si}", "covariance",
                                                 pair(law->covariance[0]), pair(law->covariance[1]),
                                                 "held", law->held < 0 ? NULL : names[law->held][0],
                                                 "errors_from", source, "rows_fitted", law->rows,
                                                 "degrees_of_freedom", law->degrees_of_freedom));
  sh_json_put(object, "correlation",
              law->covariance[0][1] / sqrt(law->covariance[0][0] * law->covariance[1][1]));
  sh_json_put(object, "chi_squared", law->chi_squared);
  sh_json_put(object, "chi_squared_p", law->chi_squared_p);
  sh_json_put(object, "scatter", law->scatter);
}

json_t *sh_inference_to_json(const ShInference *inference) {
  json_t *object = json_pack("{ss}", "model", inference->model->name);
  put_law(inference, object);
  const ShModelError known = sh_model_error(inference);
  (void)json_object_set_new(
      object, "model_error",
      json_pack("{ss so so sb}", "against", "boltzmann", "rate_ratio", pair(known.rate_ratio),
                "diffusion_ratio", pair(known.diffusion_ratio), "covers_rows", known.covers_rows));
  json_t *rows = json_array();
  for (int i = 0; i < inference->measurements->count; i++)
    (void)json_array_append_new(rows, row_to_json(inference, i));
  (void)json_object_set_new(object, "rows", rows);
  return object;
}
