/* run --dry-run: the scales, the grid and the cost of a run that is not made. */
#include "base/json.h"
#include "cli/cli.h"
#include "cli/console.h"

static void report_number(const ShInvocation *invocation, json_t *report, const char *name,
                          const char *label, double value) {
  sh_json_put(report, name, value);
  if (!isnan(value)) sh_cli_print(invocation, "  %-22s %.5g\n", label, value);
}

static void report_word(const ShInvocation *invocation, json_t *report, const char *name,
                        const char *word) {
  (void)json_object_set_new(report, name, json_string(word));
  sh_cli_print(invocation, "  %-22s %s\n", name, word);
}

static void report_scales(const ShInvocation *invocation, const ShProblem *problem,
                          json_t *report) {
  const bool trapped = sh_trap_confines(&problem->cloud.trap),
             has_law = problem->cloud.transport.law;
  const double temperature = problem->cloud.temperature;
  const double diffusion = sh_transport_diffusion(&problem->cloud.transport, 1, temperature);
  const double tau = diffusion / temperature, free_path = tau * sqrt(2 * temperature);
  const double radial = trapped ? sh_cloud_radius(&problem->cloud, SH_X) : NAN;
  const double axial = trapped ? sh_cloud_radius(&problem->cloud, SH_Z) : NAN;
  const struct {
    const char *name, *label;
    double value;
  } scales[] = {
      {"lambda", "lambda", trapped ? problem->keys.trap.lambda : NAN},
      {"e0_over_ef", "E0/E_F = 2T", problem->keys.gas.e0_over_ef},
      {"beta", "beta", has_law ? NAN : problem->cloud.transport.beta},
      {"beta_t", "beta_t", has_law ? NAN : problem->cloud.transport.beta_t},
      {"diffusion", "D at the centre", diffusion},
      {"collision_time", "tau at the centre", tau},
      {"mean_free_path", "mean free path", free_path},
      {"radial_radius", "radial radius", radial},
      {"axial_radius", "axial radius l_z", axial},
      {"knudsen", "Knudsen number, radial", free_path / radial},
      {"knudsen_axial", "Knudsen number, axial", free_path / axial},
      {"rate_unit", "D(0)/l_z^2", trapped ? sh_cloud_rate_unit(&problem->cloud) : NAN},
  };
  sh_cli_print(invocation, "In code units:\n");
  for (int row = 0; row < SH_COUNT(scales); row++)
    report_number(invocation, report, scales[row].name, scales[row].label, scales[row].value);
}

static void report_grid(const ShInvocation *invocation, const ShProblem *problem, json_t *report) {
  const ShInts *cells = &problem->keys.grid.cells;
  const ShReals *extent = &problem->keys.grid.extent;
  json_t *counts = json_array(), *widths = json_array(), *grid = json_object();
  sh_cli_print(invocation, "Grid:\n");
  report_word(invocation, grid, "geometry",
              problem->start.cylindrical ? "cylindrical" : "cartesian");
  sh_cli_print(invocation, "  %-22s", "cells");
  for (int axis = 0; axis < cells->count; axis++) {
    (void)json_array_append_new(counts, json_integer(cells->item[axis]));
    sh_cli_print(invocation, "%s %lld", axis ? " x" : "", cells->item[axis]);
  }
  sh_cli_print(invocation, "\n  %-22s", "half-widths");
  for (int axis = 0; axis < extent->count; axis++) {
    (void)json_array_append_new(widths, json_real(extent->item[axis]));
    sh_cli_print(invocation, "%s %.5g", axis ? "," : "", extent->item[axis]);
  }
  sh_cli_print(invocation, "\n");
  (void)json_object_set_new(grid, "cells", counts);
  (void)json_object_set_new(grid, "extent", widths);
  (void)json_object_set_new(report, "grid", grid);
}

static void report_cost(const ShInvocation *invocation, const ShProblem *problem, ShCost cost,
                        double end_time, json_t *report) {
  char duration[32];
  sh_console_duration(cost.seconds, duration, sizeof duration);
  sh_cli_print(invocation, "Expected cost, roughly:\n");
  report_number(invocation, report, "expected_end_time", "end time", end_time);
  if (problem->lab.active)
    report_number(invocation, report, "expected_end_ms", "end time, in ms",
                  1e3 * problem->lab.seconds * end_time);
  if (cost.particles > 0)
    report_number(invocation, report, "particles", "particles", cost.particles);
  report_number(invocation, report, "expected_steps", "steps", ceil(cost.steps));
  sh_json_put(report, "memory_bytes", ceil(cost.bytes));
  sh_json_put(report, "expected_core_seconds", cost.seconds);
  sh_cli_print(invocation, "  %-22s %.1f MiB\n  %-22s %s\n", "memory, all ranks",
               cost.bytes / (1 << 20), "time on one core", duration);
}

ShStatus sh_cli_dry_run(const ShInvocation *invocation, const ShPlan *plan, ShError *error) {
  const ShProblem *problem = plan->problem;
  json_t *report = json_pack("{ss sb si}", "status", "dry_run", "linear",
                             problem->keys.model.linear, "ranks", sh_comm_size(invocation->comm));
  if (!report) return sh_fail(error, "out of memory");
  sh_cli_print(invocation, "Dry run%s: nothing is computed or written.\n",
               problem->keys.model.linear ? " of the linear response" : "");
  report_word(invocation, report, "model", plan->kind->name);
  report_word(invocation, report, "start", problem->start.kind->name);
  sh_lab_summarize(problem, report);
  sh_cli_print_lab(invocation, report);
  report_scales(invocation, problem, report);
  if (plan->kind->can & SH_CAN_GRID) report_grid(invocation, problem, report);
  report_cost(invocation, problem, plan->cost, plan->expected_end, report);
  sh_cli_print_json(invocation, report);
  json_decref(report);
  return SH_OK;
}
