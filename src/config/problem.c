/* Only the keys that the user gave decide the outcome, so resolving the keys of a problem again
 * changes nothing. That is why input.ini repeats a run. */
#include "config/problem.h"

#include "config/keys.h"
#include "config/laws.h"
#include <stdlib.h>

/* The trap's phase, in radians, over which a mode is fitted. Its damping depends on this by 10%. */
static const double mode_phase = 15;

static void resolve_code_units(ShParams *keys, const ShEos *eos) {
  if (!sh_params_given(keys, "gas.t_over_tf"))
    keys->gas.t_over_tf = sh_eos_central_t_over_tf(eos, keys->gas.e0_over_ef / 3);
  if (sh_params_given(keys, "gas.beta_t")) return;
  sh_key_reset(sh_key_find(keys->table, "gas.beta_t"), keys);
  if (sh_params_given(keys, "gas.beta")) keys->gas.beta_t = 0;
}

static ShStatus resolve(ShProblem *problem, const ShTables *tables, bool has_cross_section,
                        const ShReporter *reporter, ShError *error) {
  ShParams *keys = &problem->keys;
  const ShEos *eos = tables->eos;
  SH_TRY(sh_lab_resolve(keys, eos, &problem->lab, error));
  if (!problem->lab.active) resolve_code_units(keys, eos);
  /* In code units a classical gas is a mathematical model, at any temperature. */
  if (problem->lab.active || sh_params_given(keys, "gas.t_over_tf") ||
      sh_eos_kind(eos) != SH_EOS_CLASSICAL)
    sh_eos_warn(eos, keys->gas.t_over_tf, reporter);
  const ShTrap trap = {{1, keys->trap.lambda_y, keys->trap.lambda}};
  problem->cloud = (ShCloud){.trap = keys->trap.kind == SH_TRAP_NONE ? (ShTrap){{0}} : trap,
                             .temperature = keys->gas.e0_over_ef / 2,
                             .eos = eos,
                             .t_over_tf = keys->gas.t_over_tf,
                             .inverse_kfa = keys->gas.inverse_kfa,
                             .beta_mu = sh_eos_beta_mu(eos, keys->gas.t_over_tf)};
  const ShStartKind *kind = &sh_start_kinds[keys->init.kind];
  problem->start =
      (ShStart){.kind = kind,
                .amplitude = isnan(keys->init.amplitude) ? kind->amplitude : keys->init.amplitude,
                .z0 = keys->init.z0,
                .temperature = problem->cloud.temperature,
                .shape = trap,
                .wavelengths = (double)keys->init.mode,
                .half_width = 1,
                .cylindrical = sh_grid_is_cylinder(keys),
                .between_walls = keys->grid.boundary == SH_BOUNDARY_REFLECT};
  return sh_laws_resolve(problem, tables, has_cross_section, reporter, error);
}

ShStatus sh_problem_create(const ShParams *params, const ShTables *tables, bool has_cross_section,
                           const ShReporter *reporter, ShProblem **problem, ShError *error) {
  *problem = calloc(1, sizeof **problem);
  if (!*problem) return sh_fail(error, "out of memory for the parameters");
  (*problem)->keys = *params;
  return resolve(*problem, tables, has_cross_section, reporter, error);
}

bool sh_problem_resolves_axis(const ShProblem *problem, int axis) {
  const ShInts *cells = &problem->keys.grid.cells;
  const int item = sh_grid_item_of(&problem->keys, axis);
  return item >= 0 && item < cells->count && cells->item[item] > 1;
}

static int default_axis(const ShProblem *problem) {
  if (problem->start.cylindrical) return problem->start.kind->transverse ? SH_X : SH_Z;
  for (int axis = SH_Z; axis >= 0; axis--)
    if (sh_problem_resolves_axis(problem, axis)) return axis;
  return SH_Z;
}

ShStatus sh_problem_resolve_start(ShProblem *problem, ShError *error) {
  ShParams *keys = &problem->keys;
  ShStart *start = &problem->start;
  const ShReals *extent = &keys->grid.extent;
  keys->init.amplitude = start->amplitude;
  if (keys->init.axis < 0) keys->init.axis = default_axis(problem);
  start->axis = keys->init.axis;
  if (extent->count)
    start->half_width = extent->item[start->axis < extent->count ? start->axis : extent->count - 1];
  if (start->kind->needs_trap && !sh_trap_confines(&problem->cloud.trap))
    return sh_bad_input(error, "init.kind = %s needs trap.kind = harmonic", start->kind->name);
  if (start->cylindrical && start->axis != default_axis(problem))
    return sh_bad_input(error, "init.axis must be %s on a cylindrical grid",
                        start->kind->transverse ? "x, which stands for rho," : "z");
  return start->kind->check ? start->kind->check(start, error) : SH_OK;
}

ShDecayRule sh_problem_decay_rule(const ShProblem *problem) {
  const ShReals *window = &problem->keys.fit.window;
  return (ShDecayRule){
      {window->count ? window->item[0] : NAN, window->count ? window->item[1] : NAN},
      sh_cloud_rate_unit(&problem->cloud)};
}

ShReals sh_problem_mode_window(const ShProblem *problem) {
  if (problem->keys.fit.window.count) return problem->keys.fit.window;
  return (ShReals){
      2, {0, mode_phase / problem->start.shape.frequency[problem->start.kind->slow_axis]}};
}
