#include "base/json.h"
#include "models/kinetic/kinetic.h"
#include <stdlib.h>
#include <string.h>

/* The run samples the signal after each step. */
static const double steps_per_duration = 500;

static ShStatus refine(const ShProblem *problem, ShAccuracyGoal goal, ShRefined *refined,
                       ShError *error) {
  const ShKineticGas gas = sh_kinetic_gas(problem);
  const ShExperiment experiment = sh_kinetic_experiment(problem);
  return sh_refine(&gas, &experiment, goal, refined, error);
}

static void discard(void *prepared) {
  if (prepared) sh_basis_release(&((ShRefined *)prepared)->basis);
  free(prepared);
}

/* The basis serves any law, atom number and trap frequencies, as long as the gas, its central
 * T/T_F, the start and the trap's symmetry stay. Its error is that for the problem's own law. */
static ShStatus prepare(const ShProblem *problem, void **prepared, ShError *error) {
  ShRefined *refined = calloc(1, sizeof *refined);
  const ShStatus status = refined ? refine(problem, sh_kinetic_goal(problem), refined, error)
                                  : sh_fail(error, "out of memory");
  *prepared = status == SH_OK ? refined : NULL;
  if (status != SH_OK) discard(refined);
  return status;
}

static void release_solution(ShKineticModel *model) {
  sh_profiles_release(&model->profiles);
  sh_solution_release(&model->solution);
  sh_basis_release(&model->own.basis);
}

static void measure_cloud(ShKineticModel *model, const ShShells *shells) {
  model->atoms = shells->volume;
  for (int axis = 0; axis < SH_AXES; axis++)
    model->atoms *= sh_kinetic_length(model->base.problem, axis);
  model->mean_square = 0;
  for (int i = 0; i < shells->count; i++)
    model->mean_square += shells->shell[i].atoms * pow(shells->shell[i].radius, 2) / 3;
}

static ShStatus solve_on_root(ShKineticModel *model, ShAccuracyGoal goal, ShError *error) {
  const ShProblem *problem = model->base.problem;
  const ShRefined *refined = model->base.prepared ? model->base.prepared : &model->own;
  if (!model->base.prepared) SH_TRY(refine(problem, goal, &model->own, error));
  const ShExperiment experiment = sh_kinetic_experiment(problem);
  SH_TRY(sh_solution_create(&refined->basis, &experiment, (int)refined->resolution.of[SH_VECTORS],
                            &model->solution, error));
  measure_cloud(model, &refined->basis.shells);
  model->report =
      (ShKineticReport){refined->resolution, refined->basis.unknowns, refined->error,
                        sh_signal_duration(&experiment, &model->solution), model->solution.shift};
  return sh_profiles_create(&refined->basis, &model->profiles, error);
}

static ShStatus solve(ShKineticModel *model, ShAccuracyGoal goal, ShError *error) {
  ShModel *base = &model->base;
  SH_TRY(sh_agree(base->comm, model->root ? solve_on_root(model, goal, error) : SH_OK, error));
  MPI_Bcast(&model->report, sizeof model->report, MPI_BYTE, 0, base->comm);
  model->saved = model->report.resolution;
  base->cells = base->advanced_cells = model->report.unknowns;
  return SH_OK;
}

static void warn_if_inexact(const ShKineticModel *model) {
  const ShAccuracyGoal goal = sh_kinetic_goal(model->base.problem);
  if (model->report.error <= goal.tolerance) return;
  const bool fixed = goal.fixed.of[SH_TOTAL_DEGREE] >= 0 || goal.fixed.of[SH_VELOCITY_DEGREE] >= 0;
  sh_warn(model->base.reporter,
          "kinetic.tolerance = %g is not met: with %lld unknowns the error is about %.2g. %s",
          goal.tolerance, model->report.unknowns, model->report.error,
          fixed ? "Leave kinetic.total_degree and kinetic.velocity_degree at auto"
                : "Raise kinetic.max_unknowns, or shorten time.end or fit.window");
}

static ShStatus create(ShModel *base, ShError *error) {
  ShKineticModel *model = (ShKineticModel *)base;
  model->root = sh_comm_rank(base->comm) == 0;
  sh_kinetic_name_columns(base);
  base->state[base->state_count] =
      sh_array_replicated("resolution", SH_REFINEMENTS, 0, model->saved.of);
  base->state[base->state_count++].integer = true;
  SH_TRY(sh_agree(base->comm, sh_kinetic_describe_fields(model, error), error));
  SH_TRY(solve(model, sh_kinetic_goal(base->problem), error));
  warn_if_inexact(model);
  return SH_OK;
}

/* A later end may have asked for another basis. The curve must go on without a jump. */
static ShStatus restored(ShModel *base, ShError *error) {
  ShKineticModel *model = (ShKineticModel *)base;
  if (memcmp(&model->saved, &model->report.resolution, sizeof model->saved) == 0) return SH_OK;
  const ShKineticGas gas = sh_kinetic_gas(base->problem);
  const ShExperiment experiment = sh_kinetic_experiment(base->problem);
  if (!sh_resolution_is_valid(&gas, &experiment, model->saved))
    return sh_bad_input(error, "the checkpoint's basis does not fit this start");
  ShAccuracyGoal goal = sh_kinetic_goal(base->problem);
  goal.fixed = model->saved;
  release_solution(model);
  SH_TRY(solve(model, goal, error));
  if (model->report.error > goal.tolerance)
    sh_warn(base->reporter,
            "kinetic.tolerance = %g is not met: a restart keeps the basis, whose error over the "
            "new times is about %.2g. Run again without --restart",
            goal.tolerance, model->report.error);
  return SH_OK;
}

/* The solution is known at all times, so a step only moves the clock. Once a slow decay is over,
 * the steps grow with the time. An oscillation has to be followed at its own pace. */
static ShStatus step(ShModel *base, double limit, ShError *error) {
  (void)error;
  const ShProblem *problem = base->problem;
  const ShKineticReport *report = &((const ShKineticModel *)base)->report;
  const bool creeps = problem->start.kind->family == SH_STARTS_DIPOLE &&
                      report->duration * problem->cloud.trap.frequency[SH_Z] > 10;
  double length = creeps ? fmax(report->duration, base->time) / steps_per_duration
                         : fmin(report->duration / steps_per_duration, 0.4 / report->pace);
  const ShReals *window = &problem->keys.fit.window;
  if (window->count == 2 && base->time < window->item[1])
    length = fmin(length, fmax(window->item[0] - base->time,
                               (window->item[1] - window->item[0]) / steps_per_duration));
  base->time = fmin(fmax(base->time + length, nextafter(base->time, INFINITY)), limit);
  base->steps++;
  sh_model_agree_flags(base);
  return SH_OK;
}

static ShStatus summarize(ShModel *base, json_t *summary, ShError *error) {
  const ShKineticReport *report = &((const ShKineticModel *)base)->report;
  const long long *of = report->resolution.of;
  const double tolerance = sh_kinetic_goal(base->problem).tolerance;
  json_t *own =
      json_pack("{so sf sb sI sI sI sI sI}", "error", sh_json_number(report->error), "tolerance",
                tolerance, "converged", report->error <= tolerance, "unknowns",
                (json_int_t)report->unknowns, "total_degree", (json_int_t)of[SH_TOTAL_DEGREE],
                "velocity_degree", (json_int_t)of[SH_VELOCITY_DEGREE], "highest_twist",
                (json_int_t)of[SH_HIGHEST_TWIST], "vectors", (json_int_t)of[SH_VECTORS]);
  if (json_object_set_new(summary, "kinetic", own) != 0) return sh_fail(error, "out of memory");
  (void)json_object_set_new(summary, "cell_steps_per_second", json_null()); /* it has no cells */
  return SH_OK;
}

static void remark(const ShProblem *problem, const ShReporter *reporter) {
  const ShCloud *cloud = &problem->cloud;
  const bool bare =
      cloud->bare_collisions && (sh_start_has_dipole(&problem->start) || cloud->viscosity_follows);
  if (bare && cloud->t_over_tf < 1 && fabs(cloud->inverse_kfa) < 1)
    sh_note(reporter,
            "no law is given, so atoms scatter as in a vacuum, with Pauli blocking alone. Below "
            "T_F and near the resonance, "
            "pairing and the medium's effect on scattering are left out, and this is only a guide");
  if (problem->start.kind->rigid && fabs(problem->start.z0) > 0.15 * sh_cloud_radius(cloud, SH_Z))
    sh_note(reporter,
            "init.z0 = %g is not small beside the cloud: this is the response to a small shift, "
            "scaled up, and its snapshots may have negative densities",
            problem->start.z0);
}

static void release(ShModel *base) {
  ShKineticModel *model = (ShKineticModel *)base;
  release_solution(model);
  sh_basis_release(&model->fine_basis);
  sh_arena_release(&model->arena);
}

const ShModelKind sh_kinetic_model = {
    .name = "kinetic",
    .about = "the Boltzmann equation of a Fermi gas, in linear response",
    .can = SH_CAN_FERMI_GAS | SH_CAN_GAS_TABLES | SH_CAN_ANY_LAW | SH_CAN_TRIAXIAL | SH_CAN_SLOSH |
           SH_CAN_CROSS_SECTION | SH_CAN_VISCOSITY_LAW,
    .starts = SH_STARTS_DIPOLE | SH_STARTS_MODE,
    .keys = {&sh_kinetic_keys},
    .size = sizeof(ShKineticModel),
    .resolve = sh_kinetic_resolve,
    .cost = sh_kinetic_cost,
    .create = create,
    .step = step,
    .observe = sh_kinetic_observe,
    .release = release,
    .remark = remark,
    .glance = sh_kinetic_glance,
    .take_fields = sh_kinetic_take_fields,
    .restored = restored,
    .summarize = summarize,
    .prepare = prepare,
    .discard = discard};
