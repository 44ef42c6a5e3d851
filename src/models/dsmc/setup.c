#include "models/dsmc/setup.h"

#include "models/dsmc/fields.h"
#include "models/dsmc/noise.h"
#include "numerics/schedule.h"
#include <stdlib.h>

static const ShKey method_rows[] = {
    SH_MODEL_KEY(ShDsmcKeys, dsmc, particles, INT, "auto", SH_FROM(100, 1e12), FIXED,
                 "test particles, both spins together; auto is enough for 1%, up to 2e7"),
    SH_MODEL_KEY(ShDsmcKeys, dsmc, seed, INT, "1", SH_FROM(0, 9e15), FIXED,
                 "seed of the random numbers"),
    SH_MODEL_KEY(ShDsmcKeys, dsmc, per_cell, REAL, "auto", SH_FROM(1, 1e4), FIXED,
                 "particles in a collision cell where the gas is densest; auto is 6 to 24"),
    SH_MODEL_KEY(
        ShDsmcKeys, dsmc, step, REAL, "auto", SH_FROM(1e-9, 1e9), FIXED,
        "the longest time step; auto follows the shortest collision time and trap period")};
const ShKeyGroup sh_dsmc_keys = {method_rows, SH_COUNT(method_rows), sizeof(ShDsmcKeys)};

static const ShKey physics_rows[] = {
    SH_MODEL_KEY(ShDsmcPhysics, trap, depth, REAL, "none", SH_ABOVE(0, 1e9), FIXED,
                 "makes the trap a focused Gaussian beam of this depth, in the unit of T (dsmc)"),
    SH_MODEL_KEY(ShDsmcPhysics, lab, depth_uk, REAL, "none", SH_ABOVE(0, 1e9), FIXED,
                 "trap.depth, in microkelvin (dsmc)"),
    SH_MODEL_KEY(ShDsmcPhysics, gas, polarisation, REAL, "0", SH_FROM(-0.999, 0.999), FIXED,
                 "(N_up - N_down) / N (dsmc)")};
const ShKeyGroup sh_dsmc_physics = {physics_rows, SH_COUNT(physics_rows), sizeof(ShDsmcPhysics),
                                    .exclusive = true};

static const double fewest_automatic = 1e6, most_automatic = 2e7, wanted_error = 0.01;
static const double least_amplitude = 0.1;                   /* that a default has */
static const double coldest_gas = 0.05, shallowest_beam = 3; /* T/T_F, and the depth over T */
static const double thin_box = 1.0 / 16; /* along an axis that the grid leaves out */

static const ShDsmcPhysics *physics_of(const ShProblem *problem) {
  return sh_params_group(&problem->keys, &sh_dsmc_physics);
}

static bool is_fermi(const ShProblem *problem) {
  return sh_eos_kind(problem->cloud.eos) == SH_EOS_FERMI;
}

static bool is_box(const ShProblem *problem) {
  return !sh_trap_confines(&problem->cloud.trap);
}

static double trap_depth(const ShProblem *problem) {
  const ShDsmcPhysics *physics = physics_of(problem);
  if (isnan(physics->depth_uk)) return isnan(physics->depth) ? INFINITY : physics->depth;
  return 1e-6 * physics->depth_uk / problem->lab.kelvin * problem->cloud.temperature;
}

/* Along an axis that a box's grid leaves out nothing changes, so the box is made thin and periodic
 * there. The particles then resolve the other axes better. */
static void shape_box(const ShProblem *problem, ShStartRecipe *recipe, double *thickness) {
  const double *extent = problem->keys.grid.extent.item;
  double shortest = INFINITY;
  for (int a = 0; a < SH_AXES; a++)
    if (sh_problem_resolves_axis(problem, a)) shortest = fmin(shortest, extent[a]);
  for (int a = 0; a < SH_AXES; a++) {
    const bool left_out = recipe->ignores[a] = !sh_problem_resolves_axis(problem, a);
    recipe->vessel.half_width[a] = left_out && isfinite(shortest) ? thin_box * shortest : extent[a];
    recipe->vessel.periodic[a] = left_out || problem->keys.grid.boundary == SH_BOUNDARY_PERIODIC;
    if (left_out) *thickness *= 2 * recipe->vessel.half_width[a];
  }
}

static ShMediumRecipe medium_recipe(const ShProblem *problem) {
  const ShCloud *cloud = &problem->cloud;
  const ShStartFamily family = problem->start.kind->family;
  const double fermi_speed = sqrt(2 * cloud->temperature / cloud->t_over_tf);
  return (ShMediumRecipe){
      .temperature = cloud->temperature,
      .t_over_tf = cloud->t_over_tf,
      .fermi = is_fermi(problem),
      .cools = family & (SH_STARTS_RELEASE | SH_STARTS_WAVE) || isfinite(trap_depth(problem)) ||
               (family == SH_STARTS_MODE && fabs(problem->start.amplitude) > 0.5),
      .hbar_over_m = problem->lab.active ? problem->lab.hbar_over_m : 1,
      .threshold = 2 * fermi_speed * fabs(cloud->inverse_kfa),
      .law = cloud->bare_collisions ? NULL : &cloud->transport};
}

ShStatus sh_dsmc_setup_create(const ShProblem *problem, ShDsmcSetup **made, ShError *error) {
  ShDsmcSetup *setup = *made = calloc(1, sizeof *setup);
  if (!setup) return sh_fail(error, "out of memory");
  const ShDsmcKeys *keys = sh_dsmc_own(problem);
  ShGasSetup *gas = &setup->gas;
  const ShMediumRecipe medium = medium_recipe(problem);
  sh_medium_create(&medium, &setup->table, &gas->medium);
  ShStartRecipe recipe = {.vessel.depth = trap_depth(problem),
                          .temperature = problem->cloud.temperature,
                          .fermi = &gas->medium.fermi,
                          .polarisation = physics_of(problem)->polarisation,
                          .start = &problem->start,
                          .seed = (uint64_t)keys->seed};
  for (int a = 0; a < SH_AXES; a++) {
    recipe.vessel.omega[a] = problem->cloud.trap.frequency[a];
    gas->fastest_omega = fmax(gas->fastest_omega, recipe.vessel.omega[a]);
  }
  setup->thickness = 1;
  if (is_box(problem)) shape_box(problem, &recipe, &setup->thickness);
  SH_TRY(sh_sampler_prepare(&recipe, &setup->sampler, error));
  const bool released = problem->start.kind->family == SH_STARTS_RELEASE;
  gas->vessel = released ? (ShVessel){.depth = INFINITY} : recipe.vessel;
  gas->weight = sh_sampler_atoms(&setup->sampler) / (double)keys->particles;
  gas->per_cell = isnan(keys->per_cell) ? 0 : keys->per_cell;
  gas->seed = recipe.seed;
  return SH_OK;
}

static ShGasScales first_scales(ShDsmcSetup *setup, double particles) {
  ShCloudSize size = setup->sampler.size;
  size.particles = particles;
  setup->gas.weight = sh_sampler_atoms(&setup->sampler) / particles;
  return sh_gas_scales(&setup->gas, &size, size.speed);
}

/* A blob's <r^2> starts at 1/2 on each axis. Only its own excess of one spin makes the signal, but
 * the particles of the whole cloud make the noise. */
static double error_in_spread(const ShStartSampler *sampler) {
  const double excess =
      (sampler->spin[SH_UP].atoms - sampler->spin[SH_DOWN].atoms) / sh_sampler_atoms(sampler);
  double noise = 0, signal = 0;
  for (int a = 0; a < SH_AXES; a++) {
    if (sampler->recipe.ignores[a]) continue;
    noise += sampler->size.width[a] * sampler->size.width[a];
    signal += fmin(0.5, sampler->size.width[a] * sampler->size.width[a]);
  }
  return signal > 0 ? noise / (signal * fabs(excess - sampler->recipe.polarisation)) : 0;
}

/* The relative error that one particle would leave: of the decay rate, or else of each row of the
 * history, against the disturbance. It is 0 for a start without one. */
static double error_of_one(const ShProblem *problem, const ShStartSampler *sampler) {
  const ShStart *start = &problem->start;
  if (sh_start_has_dipole(start))
    return sh_noise_in_default_rate() * 2 * sampler->size.width[SH_Z] / fabs(sampler->dipole);
  const bool disturbed = start->kind->amplitude > 0 && start->amplitude != 0;
  if (disturbed && start->kind->magnetised) return error_in_spread(sampler);
  return disturbed ? M_SQRT2 / fabs(start->amplitude) : 0;
}

/* Where the gas flows, the cells must also resolve the mean free path. */
static long long choose_particles(const ShProblem *problem, ShDsmcSetup *setup) {
  const double one = error_of_one(problem, &setup->sampler) / wanted_error;
  double particles = fmin(fmax(one * one, fewest_automatic), most_automatic);
  const ShStart *start = &problem->start;
  const bool flows = start->kind->rigid
                         ? fabs(start->z0) > setup->sampler.size.width[SH_Z]
                         : !(start->kind->family & (SH_STARTS_DIPOLE | SH_STARTS_AT_REST));
  while (flows && particles < most_automatic &&
         first_scales(setup, particles).coarseness > SH_COARSEST_CELL)
    particles *= 1.25;
  return llround(sh_round_digits(fmin(particles, most_automatic), 2));
}

void sh_dsmc_warn_of_noise(const ShProblem *problem, const ShDsmcSetup *setup,
                           const ShReporter *reporter) {
  const double particles = (double)sh_dsmc_own(problem)->particles;
  const double noise = error_of_one(problem, &setup->sampler) / sqrt(particles);
  if (noise > 10 * wanted_error)
    sh_warn(reporter,
            "the noise of %.3g particles is %.2g times the %s: raise %s, or dsmc.particles. For "
            "linear response, model.kind = kinetic has no noise",
            particles, noise, sh_start_has_dipole(&problem->start) ? "decay rate" : "disturbance",
            problem->start.kind->rigid ? "init.z0" : "init.amplitude");
}

static ShStatus check_trap(const ShProblem *problem, ShError *error) {
  const ShDsmcPhysics *physics = physics_of(problem);
  const double depth = trap_depth(problem) / problem->cloud.temperature;
  if (problem->lab.active && !isnan(physics->depth))
    return sh_bad_input(error, "trap.depth cannot be set in a run in lab units: set lab.depth_uk");
  if (is_box(problem) && isfinite(depth))
    return sh_bad_input(error, "trap.depth is that of a beam, but trap.kind = none");
  const double filled = is_fermi(problem) ? fmax(problem->cloud.beta_mu, 0) : 0;
  if (depth < shallowest_beam + filled)
    return sh_bad_input(error, "%s is only %.3g k_B T: this cloud needs a beam of at least %.3g",
                        problem->lab.active ? "lab.depth_uk" : "trap.depth", depth,
                        shallowest_beam + filled);
  if (is_box(problem) && problem->keys.grid.boundary == SH_BOUNDARY_OUTFLOW)
    return sh_bad_input(error, "model.kind = dsmc needs grid.boundary = reflect or periodic");
  return SH_OK;
}

static ShStatus check_gas(const ShProblem *problem, ShError *error) {
  const ShCloud *cloud = &problem->cloud;
  if (is_fermi(problem) && cloud->t_over_tf < coldest_gas)
    return sh_bad_input(error,
                        "T/T_F = %.3g at the centre is too cold for model.kind = dsmc, which needs "
                        "%g: the particles' noise would hide the edge of the Fermi sea",
                        cloud->t_over_tf, coldest_gas);
  if (!cloud->bare_collisions && !(sh_cloud_diffusion(cloud, 1) > 0))
    return sh_bad_input(error,
                        "model.kind = dsmc needs D > 0, since its step is a part of the "
                        "collision time: raise %s.beta_t",
                        problem->lab.active ? "lab" : "gas");
  return SH_OK;
}

/* The defaults of the other models are for linear response, and would drown in the noise. A dipole
 * gets about the most that changes its rate by under 1%, which is less in a Fermi gas. */
static void choose_amplitude(ShProblem *problem) {
  ShStart *start = &problem->start;
  if (!isnan(problem->keys.init.amplitude) || start->amplitude == 0) return;
  const double room = 1 - fabs(physics_of(problem)->polarisation);
  const double dipole = start->shape.frequency[SH_Z] * room * (is_fermi(problem) ? 0.6 : 1);
  start->amplitude =
      start->kind->family == SH_STARTS_DIPOLE ? dipole : fmax(start->amplitude, least_amplitude);
}

static ShStatus settle(ShProblem *problem, ShDsmcSetup *setup, int ranks, ShError *error) {
  ShDsmcKeys *keys = sh_dsmc_own(problem);
  if (keys->particles < 0) keys->particles = choose_particles(problem, setup);
  const ShParticleSource source = sh_sampler_source(&setup->sampler, keys->particles);
  if (source.particles[SH_UP] < 2 || source.particles[SH_DOWN] < 2)
    return sh_bad_input(error, "dsmc.particles = %lld leaves the rarer spin almost none: raise it",
                        keys->particles);
  /* A cloud's grid changes as it moves, by this much at most. */
  const ShGasScales scales = first_scales(setup, (double)keys->particles);
  const int side = scales.grid.blocks[SH_Y] - 2;
  const int most = scales.grid.open ? side * side / 2 : sh_pencil_count(&scales.grid);
  if (ranks > most)
    return sh_bad_input(error, "dsmc.particles = %lld can keep at most %d rank%s busy, not %d",
                        keys->particles, most, most == 1 ? "" : "s", ranks);
  return SH_OK;
}

ShStatus sh_dsmc_resolve(const ShModelKind *kind, ShProblem *problem, int ranks, ShError *error) {
  (void)kind;
  SH_TRY(check_trap(problem, error));
  SH_TRY(check_gas(problem, error));
  choose_amplitude(problem);
  SH_TRY(sh_fields_resolve(problem, error));
  SH_TRY(sh_problem_resolve_start(problem, error));
  ShDsmcSetup *setup = NULL;
  ShStatus status = sh_dsmc_setup_create(problem, &setup, error);
  if (status == SH_OK) status = settle(problem, setup, ranks, error);
  free(setup);
  return status;
}

double sh_dsmc_step(const ShProblem *problem, const ShGasScales *scales) {
  const double given = sh_dsmc_own(problem)->step;
  return isnan(given) ? scales->step : given;
}

/* A particle takes 48 bytes, and the rest is for pages that are not full and for checkpoints. */
ShCost sh_dsmc_cost(const ShModelKind *kind, const ShProblem *problem, double end_time) {
  (void)kind;
  const double particles = (double)sh_dsmc_own(problem)->particles;
  ShCost cost = {.particles = particles,
                 .bytes = 60 * particles,
                 .bytes_on_every_rank = sizeof(ShDsmcSetup) + sh_fields_bytes(problem)};
  ShDsmcSetup *setup = NULL;
  ShError unused;
  if (sh_dsmc_setup_create(problem, &setup, &unused) == SH_OK) {
    const ShGasScales scales = first_scales(setup, particles);
    const double each_step = setup->gas.medium.uniform ? 1.5e-8 : 2.5e-8, each_start = 4e-7;
    cost.steps = ceil(end_time / sh_dsmc_step(problem, &scales));
    cost.seconds = particles * (each_start + each_step * cost.steps);
  }
  free(setup);
  return cost;
}
