/* An inference as text. */
#include "base/json.h"
#include "cli/inference.h"
#include "cli/result.h"
#include "infer/row.h"
#include <stdio.h>

static void print_columns(const ShInvocation *invocation, const json_t *columns) {
  const json_t *file = NULL;
  for (size_t i = 0; i < json_array_size(columns); i++) {
    const json_t *column = json_array_get(columns, i), *its_file = json_object_get(column, "file");
    if (!json_equal(file, its_file))
      sh_cli_print(invocation, "Read from %s:\n", json_string_value(its_file));
    file = its_file;
    sh_cli_print(invocation, "  %s: %s\n", json_string_value(json_object_get(column, "role")),
                 json_string_value(json_object_get(column, "read_as")));
  }
}

/* A dash for what is 0 or unknown. */
static ShMeasure optional(double value, int digits) {
  ShMeasure shown = {"-"};
  if (value > 0) (void)snprintf(shown.text, sizeof shown.text, "%.*g", digits, value);
  return shown;
}

static void print_value(const ShInvocation *invocation, const ShInference *inference,
                        const ShRowSolution *solution) {
  sh_cli_print(invocation, "  %-20s",
               isnan(solution->value)
                   ? "none fits"
                   : sh_measure(solution->value, sh_solution_error(inference, solution)).text);
}

static void print_row(const ShInvocation *invocation, int count, const ShInference *all,
                      int index) {
  const ShRow row = sh_inference_row(all, index);
  const ShRowResult *result = row.result;
  sh_cli_print(invocation, "%6ld %8.4g %11.5g", row.data->measured.line, row.cloud->at.t_over_tf,
               row.data->shots ? result->best.rate : row.data->measured.rate);
  for (int m = 0; m < count; m++) print_value(invocation, &all[m], &all[m].rows[index].best);
  if (result->status == SH_ROW_FOUND)
    sh_cli_print(invocation, " %10s %10s %8.4g %14.3g",
                 optional(sh_budget_total(&result->budget), 2).text,
                 optional(result->fitted_value, 4).text, row.cloud->at.kinetic_value,
                 result->sensitive_t_over_tf);
  sh_cli_print(invocation, "\n");
  if (isnan(result->other.value)) return;
  sh_cli_print(invocation, "%27s", "or");
  print_value(invocation, all, &result->other);
  sh_cli_print(invocation, "\n");
}

static void print_rows(const ShInvocation *invocation, int count, const ShInference *all) {
  sh_cli_print(invocation, "\n%s at the centre in %s, with its statistical error:\n%6s %8s %11s",
               sh_inference_symbol(all), all->of_viscosity ? "hbar" : "hbar/m", "line", "T/T_F",
               all->of_viscosity ? "damping/s" : "rate (1/s)");
  for (int m = 0; m < count; m++) sh_cli_print(invocation, "  %-20s", all[m].request.model->name);
  sh_cli_print(invocation, " %10s %10s %8s %14s\n", "systematic", "fitted law", "theory",
               "measures T/T_F");
  for (int i = 0; i < all->request.data->count; i++) print_row(invocation, count, all, i);
}

static ShMeasure format_range(const double ends[2], int digits, const char *unit) {
  ShMeasure range;
  if (ends[1] - ends[0] < 0.01 * ends[1])
    (void)snprintf(range.text, sizeof range.text, "%.*g%s", digits, (ends[0] + ends[1]) / 2, unit);
  else
    (void)snprintf(range.text, sizeof range.text, "%.*g to %.*g%s", digits, ends[0], digits,
                   ends[1], unit);
  return range;
}

/* A line for each error that is given, with what it does to the rows and to the two terms. */
static void print_budget(const ShInvocation *invocation, const ShInference *inference) {
  bool has_heading = false;
  for (int entry = 0; entry < SH_UNCERTAIN_KEYS * SH_ERROR_KINDS; entry++) {
    const int key = entry / SH_ERROR_KINDS, kind = entry % SH_ERROR_KINDS;
    double range[2] = {NAN, NAN};
    for (int i = 0; i < inference->request.data->count; i++) {
      const double percent =
          100 * fabs(inference->rows[i].budget.of[key][kind]) / inference->rows[i].best.value;
      range[0] = fmin(range[0], percent), range[1] = fmax(range[1], percent);
    }
    if (!(range[1] > 0)) continue;
    if (!has_heading)
      sh_cli_print(invocation,
                   "\nThe systematic errors, by their source:\n  %-32s %-18s %-10s %s\n", "",
                   "each row", sh_inference_term(inference, 0), sh_inference_term(inference, 1));
    has_heading = true;
    sh_cli_print(invocation, "  %-15s %-16s %-18s", sh_uncertain_keys[key],
                 kind == SH_COMMON ? "common to all" : "each row's own",
                 format_range(range, 2, "%").text);
    for (int term = 0;
         term < SH_TERMS && isfinite(inference->terms.value[0] + inference->terms.value[1]); term++)
      sh_cli_print(invocation, " %-10.2g", fabs(inference->terms.budget[term].of[key][kind]));
    sh_cli_print(invocation, "\n");
  }
}

static void print_terms(const ShInvocation *invocation, const ShInference *inference) {
  const ShTermsFit *fit = &inference->terms;
  const double(*covariance)[SH_TERMS] = fit->covariance;
  if (isnan(fit->value[0] + fit->value[1]) && fit->degrees_of_freedom == 0 &&
      isnan(fit->chi_squared))
    return;
  sh_cli_print(invocation, "\nModel %s, %s = %s + %s (m T)^(3/2) / n over %d row%s:\n",
               inference->request.model->name,
               inference->of_viscosity ? "eta/(hbar n)" : "D m/hbar",
               sh_inference_term(inference, 0), sh_inference_term(inference, 1), fit->rows,
               fit->rows == 1 ? "" : "s");
  for (int k = 0; k < SH_TERMS; k++) {
    const double systematic = sh_budget_total(&fit->budget[k]);
    sh_cli_print(invocation, "  %-12s %s%s", sh_inference_term(inference, k),
                 sh_measure(fit->value[k], sqrt(covariance[k][k])).text,
                 k == fit->held ? ", held" : "");
    if (systematic > 0) sh_cli_print(invocation, ", and %.3g systematic", systematic);
    sh_cli_print(invocation, "\n");
  }
  const double correlation = covariance[0][1] / sqrt(covariance[0][0] * covariance[1][1]);
  if (isfinite(correlation)) sh_cli_print(invocation, "  %-12s %.3f\n", "correlation", correlation);
  if (isfinite(fit->chi_squared_p))
    sh_cli_print(invocation, "  %-12s %.4g for %d degrees of freedom, p = %.2g\n", "chi^2",
                 fit->chi_squared, fit->degrees_of_freedom, fit->chi_squared_p);
  if (isfinite(fit->scatter))
    sh_cli_print(invocation, "  %-12s %.2g%% of the rate, which stands in for the rows' errors\n",
                 "scatter", 100 * fit->scatter);
}

static void print_free_law(const ShInvocation *invocation, const ShInference *inference) {
  enum { STRIDE = 8 };
  if (inference->request.input->infer.law != SH_LAW_FREE || isnan(inference->law[0].value)) return;
  sh_cli_print(invocation,
               "\nModel %s, a smooth law against the local T/T_F:\n%8s  %-20s %10s %14s\n",
               inference->request.model->name, "T/T_F", sh_inference_symbol(inference),
               "systematic", "kinetic theory");
  for (const ShLawPoint *point = inference->law; point < inference->law + SH_LAW_POINTS;
       point += STRIDE)
    sh_cli_print(invocation, "%8.3g  %-20s %10s %14.4g\n", point->t_over_tf,
                 sh_measure(point->value, point->error).text, optional(point->systematic, 2).text,
                 point->kinetic);
}

static void print_model_error(const ShInvocation *invocation, const ShInference *inference) {
  const ShModelError known = sh_inference_model_error(inference);
  const char *model = inference->request.model->name,
             *reference = inference->request.reference->name;
  if (inference->request.model == inference->request.reference || isnan(known.diffusion_ratio[0]))
    return;
  sh_cli_print(
      invocation,
      "\nThe model's own error, not in those above: the rate of %s is %s times that of\nthe "
      "Boltzmann equation, so its D is %s times the true one. model.kind=%s has no such error.\n",
      model, format_range(known.rate_ratio, 3, "").text,
      format_range(known.diffusion_ratio, 3, "").text, reference);
}

void sh_cli_print_inferences(const ShInvocation *invocation, int count, const ShInference *all) {
  print_columns(invocation, all->request.data->columns);
  print_rows(invocation, count, all);
  print_budget(invocation, all);
  for (int m = 0; m < count; m++) {
    print_terms(invocation, &all[m]);
    print_free_law(invocation, &all[m]);
    print_model_error(invocation, &all[m]);
  }
}
