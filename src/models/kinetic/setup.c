#include "models/kinetic/setup.h"

#include "numerics/schedule.h"
#include <string.h>

static const ShKey rows[] = {
    SH_MODEL_KEY(ShKineticKeys, kinetic, tolerance, REAL, "0.005", SH_FROM(1e-4, 0.1), FIXED,
                 "relative error of the rate, or of a mode's curve, that the basis is grown to"),
    SH_MODEL_KEY(ShKineticKeys, kinetic, max_unknowns, INT, "14000", SH_FROM(100, 100000), FIXED,
                 "the basis grows no further than this, which bounds the time and the memory"),
    SH_MODEL_KEY(ShKineticKeys, kinetic, total_degree, INT, "auto", SH_FROM(3, 57), FIXED,
                 "fixes the polynomials' degree in position and velocity together: odd for a spin "
                 "dipole, even for a mode"),
    SH_MODEL_KEY(ShKineticKeys, kinetic, velocity_degree, INT, "auto", SH_FROM(2, 22), FIXED,
                 "fixes their degree in the velocity, which is even; 2 is the ten-moment model")};
const ShKeyGroup sh_kinetic_keys = {rows, SH_COUNT(rows), sizeof(ShKineticKeys)};

static const ShKineticKeys *own_keys(const ShProblem *problem) {
  return sh_params_group(&problem->keys, &sh_kinetic_keys);
}

static bool is_spin(const ShProblem *problem) {
  return problem->start.kind->family == SH_STARTS_DIPOLE;
}

ShKineticGas sh_kinetic_gas(const ShProblem *problem) {
  const ShCloud *cloud = &problem->cloud;
  return (ShKineticGas){.eos = cloud->eos,
                        .classical = sh_eos_kind(cloud->eos) == SH_EOS_CLASSICAL,
                        .beta_mu = cloud->beta_mu,
                        .detuning = 2 * cloud->inverse_kfa * cloud->inverse_kfa / cloud->t_over_tf,
                        .channel = is_spin(problem) ? SH_CHANNEL_SPIN : SH_CHANNEL_DENSITY};
}

ShAccuracyGoal sh_kinetic_goal(const ShProblem *problem) {
  const ShKineticKeys *keys = own_keys(problem);
  const ShDecayRule rule = sh_problem_decay_rule(problem);
  return (ShAccuracyGoal){.tolerance = keys->tolerance,
                          .max_unknowns = keys->max_unknowns,
                          .fixed = {{keys->total_degree, keys->velocity_degree, -1, -1}},
                          .end = fmax(problem->keys.time.end, 0),
                          .window = {rule.window[0], rule.window[1]}};
}

double sh_kinetic_amplitude(const ShProblem *problem) {
  return problem->start.kind->rigid ? problem->start.z0 : problem->start.amplitude;
}

/* The start of unit size, at xi along one axis. */
static ShDisturbance unit_start(const ShProblem *problem, int axis, double xi) {
  ShStart start = problem->start;
  start.amplitude = start.z0 = 1;
  double point[SH_AXES] = {0};
  point[axis] = xi * sh_kinetic_length(problem, axis);
  return sh_start_at(&start, point);
}

static double tilt(double depth, const void *problem) {
  const double xi = sqrt(2 * depth);
  return unit_start(problem, SH_Z, xi).polarisation / xi;
}

static double transport_time(double density, const void *context) {
  const ShProblem *problem = context;
  const ShCloud *cloud = &problem->cloud;
  const ShTransport *law = is_spin(problem) ? &cloud->transport : &cloud->viscosity;
  return sh_transport_diffusion(law, density, cloud->temperature) / cloud->temperature;
}

static double flow(const ShProblem *problem, int position, int velocity) {
  return unit_start(problem, position, 1).velocity[velocity] / sqrt(problem->cloud.temperature);
}

static ShMoment signal_of(const ShStartKind *start) {
  if (strcmp(start->observable, "width_x") == 0) return SH_MOMENT_XX;
  if (strcmp(start->observable, "width_z") == 0) return SH_MOMENT_ZZ;
  return strcmp(start->observable, "xz") == 0 ? SH_MOMENT_XZ : SH_MOMENT_Z;
}

ShExperiment sh_kinetic_experiment(const ShProblem *problem) {
  const double *omega = problem->cloud.trap.frequency;
  return (ShExperiment){.omega = {omega[SH_X], omega[SH_Y], omega[SH_Z]},
                        .context = problem,
                        .transport_time = transport_time,
                        .tilt = tilt,
                        .rigid = problem->start.kind->rigid,
                        .flow = {flow(problem, SH_X, SH_X), flow(problem, SH_Y, SH_Y),
                                 flow(problem, SH_Z, SH_Z), flow(problem, SH_X, SH_Z),
                                 flow(problem, SH_Z, SH_X)},
                        .signal = signal_of(problem->start.kind)};
}

static bool has_axial_symmetry(const ShProblem *problem) {
  const ShExperiment experiment = sh_kinetic_experiment(problem);
  return experiment.omega[SH_X] == experiment.omega[SH_Y] &&
         experiment.flow.xx == experiment.flow.yy && experiment.flow.xz == 0;
}

/* The grid serves the snapshots alone. It reaches to where the density has fallen by e^-10. */
static ShStatus choose_grid(ShProblem *problem, ShError *error) {
  ShParams *keys = &problem->keys;
  if (!has_axial_symmetry(problem)) keys->grid.geometry = SH_CARTESIAN;
  const bool cylinder = problem->start.cylindrical = sh_grid_is_cylinder(keys);
  const int items = sh_grid_items(keys);
  const ShKineticGas gas = sh_kinetic_gas(problem);
  const double edge = sqrt(2 * (10 + (gas.classical ? 0 : fmax(gas.beta_mu, 0))));
  if (keys->grid.cells.count != items)
    keys->grid.cells = cylinder ? (ShInts){2, {48, 96}} : (ShInts){3, {31, 31, 31}};
  const bool sized = keys->grid.extent.count == items;
  double cells = 1;
  keys->grid.extent.count = items;
  for (int item = 0; item < items; item++) {
    if (!sized)
      keys->grid.extent.item[item] =
          sh_round_digits(edge * sh_kinetic_length(problem, sh_grid_axis_of(keys, item)), 3);
    cells *= (double)keys->grid.cells.item[item];
  }
  if (cells <= 1e8) return SH_OK;
  return sh_bad_input(
      error,
      "grid.cells asks for %.3g cells, and model.kind = kinetic writes at most 1e8 to a snapshot",
      cells);
}

static ShStatus check_degrees(const ShProblem *problem, ShError *error) {
  const ShKineticKeys *keys = own_keys(problem);
  if (keys->velocity_degree > 0 && keys->velocity_degree % 2)
    return sh_bad_input(error, "kinetic.velocity_degree = %lld must be even",
                        keys->velocity_degree);
  if (keys->total_degree > 0 && keys->total_degree % 2 != is_spin(problem))
    return sh_bad_input(error, "kinetic.total_degree = %lld must be %s for init.kind = %s",
                        keys->total_degree, is_spin(problem) ? "odd" : "even",
                        problem->start.kind->name);
  if (keys->total_degree < 0) return SH_OK;
  const int unknowns = sh_basis_unknowns((ShBasisSize){
      (int)keys->total_degree, keys->velocity_degree > 0 ? (int)keys->velocity_degree : 6, 0,
      has_axial_symmetry(problem) ? 0 : 2});
  if (unknowns <= keys->max_unknowns) return SH_OK;
  return sh_bad_input(error,
                      "kinetic.total_degree = %lld takes about %d unknowns: lower it, or raise "
                      "kinetic.max_unknowns",
                      keys->total_degree, unknowns);
}

ShStatus sh_kinetic_resolve(const ShModelKind *kind, ShProblem *problem, int ranks,
                            ShError *error) {
  (void)kind, (void)ranks;
  const ShExperiment experiment = sh_kinetic_experiment(problem);
  SH_TRY(sh_experiment_check_time(&experiment, 1, transport_time(1, problem), error));
  SH_TRY(check_degrees(problem, error));
  SH_TRY(choose_grid(problem, error));
  problem->keys.init.axis = SH_Z;
  return sh_problem_resolve_start(problem, error);
}

/* The basis is only known once it has grown. It takes a higher degree the denser the gas, and about
 * three times the unknowns without axial symmetry. The time and the memory are the factorisation's.
 */
ShCost sh_kinetic_cost(const ShModelKind *kind, const ShProblem *problem, double end_time) {
  (void)kind, (void)end_time;
  const double *omega = problem->cloud.trap.frequency;
  const double depth = fmax(-log10(omega[SH_Z] * transport_time(1, problem)), 0);
  const int degree = is_spin(problem) ? 11 + 2 * (int)fmin(1.2 * depth, 10) : 12;
  const double unknowns =
      sh_basis_unknowns((ShBasisSize){degree, 8, 0, omega[SH_X] == omega[SH_Y] ? 0 : 2});
  double cells = 1;
  for (int item = 0; item < problem->keys.grid.cells.count; item++)
    cells *= (double)problem->keys.grid.cells.item[item];
  return (ShCost){.bytes = 1e7 + 0.7 * unknowns * unknowns + 64 * cells,
                  .steps = 2000,
                  .seconds = 0.03 + 2e-8 * unknowns * unknowns + 5e-6 * cells};
}
