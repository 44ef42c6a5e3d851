/* spinhydro infer: measured rates to D. */
#include "infer/infer.h"
#include "cli/result.h"
#include "models/list.h"
#include "physics/units.h"
#include <stdio.h>

enum { OPTION_COMPARE, OPTION_OUTPUT };
enum { INFER_FORMAT = 1, MODELS = 8 };

/* The chosen model comes first. */
typedef struct {
  int count;
  ShInference by_model[MODELS];
} Inferences;

static void print_rows(const ShInvocation *invocation, const Inferences *all) {
  const ShInference *first = &all->by_model[0];
  sh_cli_print(invocation, "D at the centre in hbar/m, with its statistical error:\n%6s %8s %11s",
               "line", "T/T_F", "rate (1/s)");
  for (int m = 0; m < all->count; m++)
    sh_cli_print(invocation, "  %-21s", all->by_model[m].model->name);
  sh_cli_print(invocation, "  kinetic theory\n");
  for (int i = 0; i < first->measurements->count; i++) {
    const ShMeasurement *row = &first->measurements->rows[i];
    const ShConditions *at = &first->conditions[row->setting];
    sh_cli_print(invocation, "%6ld %8.4g %11.5g", row->line, at->t_over_tf, row->rate);
    for (int m = 0; m < all->count; m++) {
      const ShRowResult *result = &all->by_model[m].rows[i];
      const ShMeasure measure = sh_measure(result->diffusion, result->diffusion_error);
      sh_cli_print(invocation, "  %-21s",
                   result->status == SH_ROW_FOUND ? measure.text : "no D gives this rate");
    }
    sh_cli_print(invocation, "  %.4g\n", SH_KINETIC_BETA_T * at->kinetic_factor);
  }
}

static void print_law(const ShInvocation *invocation, const ShInference *inference) {
  const ShLawFit *law = &inference->law;
  const double(*covariance)[SH_COEFFICIENTS] = law->covariance;
  sh_cli_print(invocation, "\nModel %s, D m/hbar = beta + beta_t (m T)^(3/2) / n over %d row%s:\n",
               inference->model->name, law->rows, law->rows == 1 ? "" : "s");
  for (int k = 0; k < SH_COEFFICIENTS; k++)
    sh_cli_print(invocation, "  %-12s %s%s%s\n", k == SH_BETA ? "beta" : "beta_t",
                 sh_measure(law->value[k], sqrt(covariance[k][k])).text,
                 k == law->held ? ", held" : "", k == SH_BETA ? "" : " (kinetic theory: 0.1058)");
  const double correlation = covariance[0][1] / sqrt(covariance[0][0] * covariance[1][1]);
  if (isfinite(correlation)) sh_cli_print(invocation, "  %-12s %.3f\n", "correlation", correlation);
  if (isfinite(law->chi_squared_p))
    sh_cli_print(invocation, "  %-12s %.4g for %d degrees of freedom, p = %.2g\n", "chi^2",
                 law->chi_squared, law->degrees_of_freedom, law->chi_squared_p);
  if (isfinite(law->scatter))
    sh_cli_print(invocation, "  %-12s %.2g%% of the rate, which stands in for the rows' errors\n",
                 "scatter", 100 * law->scatter);
}

/* To the two digits that the Boltzmann runs support. */
static ShMeasure format_range(const double ends[2]) {
  ShMeasure range;
  const bool narrow = ends[1] - ends[0] < 0.01 * ends[1];
  const int decimals = (int)fmin(fmax(1 - floor(log10(ends[0] / 2)), 0), 6);
  if (narrow)
    (void)snprintf(range.text, sizeof range.text, "%.*f", decimals, (ends[0] + ends[1]) / 2);
  else
    (void)snprintf(range.text, sizeof range.text, "%.*f to %.*f", decimals, ends[0], decimals,
                   ends[1]);
  return range;
}

static void print_model_error(const ShInvocation *invocation, const ShInference *inference) {
  const ShModelError known = sh_model_error(inference);
  sh_cli_print(invocation,
               "  Known model error, not in the errors above: the rate of %s is %s times\n"
               "  that of the Boltzmann equation",
               inference->model->name, format_range(known.rate_ratio).text);
  if (isfinite(known.diffusion_ratio[1]))
    sh_cli_print(invocation, ", so its D is %s times Boltzmann's",
                 format_range(known.diffusion_ratio).text);
  sh_cli_print(
      invocation, ".\n%s",
      known.covers_rows
          ? ""
          : "  That is only a guide here: some rows lie outside the measured cases, which are a\n"
            "  classical gas with D ~ 1/n over the default window (docs/models.md).\n");
}

static ShStatus report(const ShResult *result, const Inferences *all, ShError *error) {
  const ShInvocation *invocation = result->invocation;
  json_t *object =
      json_pack("{ss si}", "format", "spinhydro infer", "format_version", INFER_FORMAT);
  if (!object) return sh_fail(error, "out of memory");
  (void)json_object_update_new(object, sh_inference_to_json(&all->by_model[0]));
  json_t *models = all->count > 1 ? json_array() : NULL;
  print_rows(invocation, all);
  for (int m = 0; m < all->count; m++) {
    print_law(invocation, &all->by_model[m]);
    print_model_error(invocation, &all->by_model[m]);
    if (models) (void)json_array_append_new(models, sh_inference_to_json(&all->by_model[m]));
  }
  if (models) (void)json_object_set_new(object, "models", models);
  sh_result_print(result, object);
  const ShStatus status = sh_result_save(result, object, error);
  json_decref(object);
  return status;
}

/* The model's linear form, if inference can use it, or NULL. */
static const ShModelKind *forward_form(const ShModelKind *model) {
  const ShModelKind *kind = model->linear ? model->linear : model;
  return kind->can & SH_CAN_ANY_LAW && !(kind->can & SH_CAN_LARGE_AMPLITUDE) ? kind : NULL;
}

static ShStatus infer(const ShResult *result, ShParams *params, ShTables *tables,
                      ShMeasurements *measurements, Inferences *all, ShError *error) {
  const ShInvocation *invocation = result->invocation;
  const ShReporter *reporter = &result->warnings.reporter;
  const bool compare = invocation->options[OPTION_COMPARE] != NULL;
  if (!sh_params_given(params, "model.kind"))
    SH_TRY(sh_params_set(params, "model.kind", "ten_moment", error));
  const ShModelKind *chosen = forward_form(sh_model_select(params));
  if (!chosen)
    return sh_bad_input(
        error,
        "model.kind: infer needs a linear solver that takes any law for D: see `spinhydro models`");
  SH_TRY(
      sh_measurements_read(invocation->comm, invocation->files[1], reporter, measurements, error));
  SH_TRY(sh_tables_load(invocation->comm, params, reporter, tables, error));
  const ShInference plain = {invocation->comm, params,  measurements, reporter,
                             tables,           compare, chosen};
  all->by_model[all->count++] = plain;
  for (const ShModelKind *const *model = sh_models; compare && *model && all->count < MODELS;
       model++) {
    all->by_model[all->count] = plain;
    const ShModelKind *other = all->by_model[all->count].model = forward_form(*model);
    all->count += other && other != chosen;
  }
  for (int m = 0; m < all->count; m++) SH_TRY(sh_infer(&all->by_model[m], error));
  return report(result, all, error);
}

static ShStatus execute(const ShInvocation *invocation, ShError *error) {
  ShResult result;
  ShParams *params = NULL;
  ShMeasurements measurements = {0};
  ShTables tables = {0};
  Inferences all = {0};
  ShStatus status = sh_result_begin(invocation, invocation->options[OPTION_OUTPUT], &result, error);
  if (status == SH_OK) status = sh_cli_read_params(invocation, &params, error);
  if (status == SH_OK) status = infer(&result, params, &tables, &measurements, &all, error);
  for (int m = 0; m < all.count; m++) sh_inference_release(&all.by_model[m]);
  sh_measurements_release(&measurements);
  sh_tables_release(&tables);
  sh_params_destroy(params);
  sh_result_release(&result);
  return status;
}

const ShCommand sh_infer_command = {
    .name = "infer",
    .help = "turn a table of measured decay rates into D, beta and beta_t",
    .files = {"INPUT", "MEASUREMENTS"},
    .takes_keys = true,
    .options = {{"--compare", NULL, NULL, "show ten_moment, spin and diffusion side by side"},
                {"--output", "-o", "FILE.json", "save the result, for tools/plot"}},
    .execute = execute};
