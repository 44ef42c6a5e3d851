/* model.kind = dsmc: the nonlinear Boltzmann equation, by direct simulation. See docs/dsmc.md. */
#include "base/json.h"
#include "models/dsmc/fields.h"
#include "models/dsmc/noise.h"
#include "models/dsmc/setup.h"
#include "models/dsmc/state.h"
#include "numerics/schedule.h"
#include <stdlib.h>
#include <string.h>

typedef struct {
  ShModel model;
  ShDsmcSetup *setup;
  ShParticleGas gas;
  ShMomentFields fields;
  long long particles[SH_SPINS]; /* at the start */
  double first_dipole, first_noise, first_coarseness;
  double steps_before; /* the particle-steps of earlier jobs */
} Dsmc;

/* Those before KINETIC follow from the census, and cost nothing. */
enum {
  N_UP,
  N_DOWN,
  D_Z,
  D_Z_ERROR,
  R2,
  Z_UP,
  Z_DOWN,
  WIDTH,
  ESCAPED = WIDTH + SH_AXES,
  KINETIC,
  THERMAL,
  POTENTIAL,
  ENERGY,
  ENERGY_SQUARED,
  XZ,
  COLUMNS
};
static const char *const column_names[COLUMNS] = {
    "n_up",           "n_down",           "d_z",     "d_z_error",      "r2",      "z_up",
    "z_down",         "width_x",          "width_y", "width_z",        "escaped", "kinetic_energy",
    "thermal_energy", "potential_energy", "energy",  "energy_squared", "xz"};

/* The integral of r^2 M over that of M, along the axes on which the start is not uniform. */
static double magnetised_spread(const Dsmc *self) {
  const ShCensus *up = &self->gas.record.census[SH_UP], *down = &self->gas.record.census[SH_DOWN];
  if (!self->model.problem->start.kind->magnetised || up->count == down->count) return 0;
  double spread = 0;
  for (int a = 0; a < SH_AXES; a++)
    if (!self->setup->sampler.recipe.ignores[a])
      spread += up->position_squared[a] - down->position_squared[a];
  return spread / (up->count - down->count);
}

static void read_census(const Dsmc *self, double *columns) {
  const ShCensus *census = self->gas.record.census, *up = &census[SH_UP], *down = &census[SH_DOWN];
  const double particles = sh_gas_particles(&self->gas);
  for (int s = 0; s < SH_SPINS; s++) {
    columns[N_UP + s] = census[s].count * self->gas.setup.weight / self->setup->thickness;
    columns[Z_UP + s] = census[s].count > 0 ? census[s].position[SH_Z] / census[s].count : 0;
  }
  columns[D_Z] = 2 * (up->position[SH_Z] - down->position[SH_Z]) / particles;
  columns[D_Z_ERROR] = sh_noise_in_dipole(census);
  columns[R2] = magnetised_spread(self);
  for (int a = 0; a < SH_AXES; a++)
    columns[WIDTH + a] = sqrt((up->position_squared[a] + down->position_squared[a]) / particles);
  columns[ESCAPED] = 1 - particles / (double)(self->particles[SH_UP] + self->particles[SH_DOWN]);
}

static bool glance(ShModel *model, const char *observable, double *value) {
  const int column = sh_model_column(model, observable);
  if (column < 0 || column >= KINETIC) return false;
  double columns[KINETIC];
  read_census((const Dsmc *)model, columns);
  *value = columns[column];
  return true;
}

/* Energies are per atom that is still in the trap. */
static ShStatus observe(ShModel *model, double *columns, ShError *error) {
  Dsmc *self = (Dsmc *)model;
  const ShCensus *census = self->gas.record.census;
  const double particles = sh_gas_particles(&self->gas);
  const double motion = (census[SH_UP].speed_squared + census[SH_DOWN].speed_squared) / 2;
  ShGasSums sums;
  SH_TRY(sh_gas_sum(&self->gas, &sums, error));
  read_census(self, columns);
  columns[KINETIC] = sums.flow_energy / particles;
  columns[THERMAL] = (motion - sums.flow_energy) / particles;
  columns[POTENTIAL] = sums.energies.potential / particles;
  columns[ENERGY] = (motion + sums.energies.potential) / particles;
  columns[ENERGY_SQUARED] = sums.energies.energy_squared / particles;
  columns[XZ] = sums.energies.xz / particles;
  return SH_OK;
}

static void describe(Dsmc *self) {
  const ShBlockGrid *grid = &self->gas.domain.grid;
  self->model.cells = self->model.advanced_cells =
      (long long)grid->blocks[SH_X] * sh_pencil_count(grid);
  sh_state_describe(&self->model, &self->gas, self->particles);
}

static void warn_of_cells(const Dsmc *self, const char *when, double coarseness) {
  const double particles = (double)sh_dsmc_own(self->model.problem)->particles;
  sh_warn(
      self->model.reporter,
      "the mean free path is not resolved%s: where the gas is densest, a collision cell is %.2g "
      "of them long, which adds %.2g%% to the viscosity there. About dsmc.particles = %.1e "
      "would resolve it. A small spin dipole hardly depends on it",
      when, coarseness, 100 * coarseness * coarseness / 24,
      1.2 * particles * pow(coarseness / SH_COARSEST_CELL, 3));
}

static void warn_of_resolution(const Dsmc *self) {
  const ShGasScales scales = sh_gas_present_scales(&self->gas);
  const double step = sh_dsmc_step(self->model.problem, &scales);
  if (scales.coarseness > SH_COARSEST_CELL) warn_of_cells(self, "", scales.coarseness);
  if (step > 2 * scales.step && scales.book.typical.strength > 0)
    sh_warn(self->model.reporter, "dsmc.step = %g is too long for 1%%: that needs about %.2g", step,
            scales.step);
}

static ShStatus create(ShModel *model, ShError *error) {
  Dsmc *self = (Dsmc *)model;
  const ShProblem *problem = model->problem;
  ShStatus status = sh_dsmc_setup_create(problem, &self->setup, error);
  if (status == SH_OK)
    status = sh_fields_create(model, self->setup->gas.weight / self->setup->thickness,
                              &self->fields, error);
  SH_TRY(sh_agree(model->comm, status, error));
  const ShParticleSource source =
      sh_sampler_source(&self->setup->sampler, sh_dsmc_own(problem)->particles);
  memcpy(self->particles, source.particles, sizeof self->particles);
  self->gas.comm = model->comm;
  self->gas.setup = self->setup->gas;
  SH_TRY(sh_gas_create(&self->gas, &source, error));
  model->column_count = COLUMNS;
  model->column_names = column_names;
  describe(self);
  double columns[KINETIC];
  read_census(self, columns);
  self->first_dipole = columns[D_Z];
  self->first_noise = columns[D_Z_ERROR];
  self->first_coarseness = sh_gas_present_scales(&self->gas).coarseness;
  sh_dsmc_warn_of_noise(problem, self->setup, model->reporter);
  warn_of_resolution(self);
  if (!problem->cloud.viscosity_follows)
    sh_warn(model->reporter,
            "dsmc leaves out the law for the viscosity: its one cross section sets both D and eta");
  return SH_OK;
}

static void release(ShModel *model) {
  Dsmc *self = (Dsmc *)model;
  sh_gas_release(&self->gas);
  sh_fields_release(&self->fields);
  free(self->setup);
}

/* Whether a step from `before` to `now` has landed on the time of a snapshot. */
static bool reaches_snapshot(const ShModel *model, double before) {
  const ShSchedule snapshots =
      sh_schedule_after(model->problem->keys.output.snapshot_every, before);
  return snapshots.interval > 0 && sh_time_reached(model->time, snapshots.next);
}

/* The steps up to `limit` are made equal. Positions do not notice that the last half step of
 * collisions is still owed, but a snapshot's velocities would, so it is paid before one. */
static ShStatus step(ShModel *model, double limit, ShError *error) {
  Dsmc *self = (Dsmc *)model;
  const ShGasScales scales = sh_gas_present_scales(&self->gas);
  const double before = model->time, longest = sh_dsmc_step(model->problem, &scales);
  const double steps = fmax(ceil((limit - before) / longest - 1e-9), 1);
  const double time = isfinite(limit) ? (limit - before) / steps : longest;
  model->agreed_flags = model->local_flags;
  SH_TRY(sh_gas_step(&self->gas, time, &model->agreed_flags, error));
  model->time = steps == 1 ? limit : before + time;
  model->steps++;
  if (sh_gas_particles(&self->gas) < 10)
    return sh_fail(error, "the atoms have all left the trap by t = %g", model->time);
  if (reaches_snapshot(model, before))
    SH_TRY(sh_gas_step(&self->gas, 0, &model->agreed_flags, error));
  describe(self);
  return SH_OK;
}

static ShStatus take_fields(ShModel *model, ShError *error) {
  (void)error;
  Dsmc *self = (Dsmc *)model;
  sh_fields_take(&self->fields, &self->gas);
  return SH_OK;
}

static ShStatus restored(ShModel *model, ShError *error) {
  Dsmc *self = (Dsmc *)model;
  SH_TRY(sh_state_restore(model, &self->gas, error));
  self->steps_before = self->gas.record.particle_steps;
  describe(self);
  return SH_OK;
}

/* The run's own error is from the residuals of its fit, which miss noise that is as slow as the
 * decay itself. */
static void replace_rate_error(const Dsmc *self, json_t *summary) {
  json_t *object = json_object_get(summary, "decay");
  const ShDecay decay = sh_decay_from_json(object);
  if (isnan(decay.rate)) return;
  const bool chosen = self->model.problem->keys.fit.window.count > 0;
  const double left = chosen ? exp(-decay.rate * decay.window[0]) : SH_DECAY_WINDOW_OPENS;
  sh_json_put(object, "rate_error",
              sh_noise_in_rate(decay.rate, decay.window[1] - decay.window[0],
                               self->first_noise / fabs(left * self->first_dipole)));
}

/* The noise of the mode's observable, over its first amplitude. A width is known to 1 / sqrt(2 N)
 * of itself, and xz to width_x width_z / sqrt(N). The start's velocity sets how fast they change.
 */
static double noise_over_swing(const Dsmc *self, double omega) {
  const ShStart *start = &self->model.problem->start;
  const double *width = self->setup->sampler.size.width, particles = sh_gas_particles(&self->gas);
  const int column = sh_model_column(&self->model, start->kind->observable);
  double point[SH_AXES] = {0};
  const int axis = column == XZ ? SH_X : column - WIDTH;
  point[axis] = 1;
  const ShDisturbance kick = sh_start_at(start, point);
  if (column != XZ) return omega / (fabs(kick.velocity[axis]) * sqrt(2 * particles));
  const double change =
      fabs(kick.velocity[SH_Z]) * (width[SH_X] * width[SH_X] + width[SH_Z] * width[SH_Z]);
  return omega * width[SH_X] * width[SH_Z] / (change * sqrt(particles));
}

static void add_mode_errors(const Dsmc *self, json_t *mode) {
  const json_t *window = json_object_get(mode, "window");
  const double opens = sh_json_value(json_array_get(window, 0));
  const double span = sh_json_value(json_array_get(window, 1)) - opens;
  const double damping = sh_json_get(mode, "damping");
  const double noise = noise_over_swing(self, sh_json_get(mode, "omega")) * exp(damping * opens);
  sh_json_put(mode, "omega_error", sh_noise_in_mode(damping, span, noise));
  sh_json_put(mode, "damping_error", sh_noise_in_mode(damping, span, noise));
}

static ShStatus summarize(ShModel *model, json_t *summary, ShError *error) {
  (void)error;
  const Dsmc *self = (const Dsmc *)model;
  const ShGasRecord *record = &self->gas.record;
  const long long particles = self->particles[SH_UP] + self->particles[SH_DOWN];
  const double seconds = sh_json_get(json_object_get(summary, "timing"), "total");
  const double steps = record->particle_steps - self->steps_before;
  replace_rate_error(self, summary);
  if (json_object_get(summary, "mode")) add_mode_errors(self, json_object_get(summary, "mode"));
  json_object_set_new(summary, "particles", json_integer(particles));
  sh_json_put(summary, "particle_steps_per_second", steps > 0 ? steps / seconds : NAN);
  sh_json_put(summary, "escaped", 1 - sh_gas_particles(&self->gas) / (double)particles);
  sh_json_put(summary, "collisions", record->collisions);
  sh_json_put(summary, "blocked_collisions", record->blocked);
  sh_json_put(summary, "cell_over_free_path", record->coarsest);
  if (record->coarsest > fmax(1.5 * SH_COARSEST_CELL, 1.5 * self->first_coarseness))
    warn_of_cells(self, " while the cloud is compressed", record->coarsest);
  return SH_OK;
}

const ShModelKind sh_dsmc_model = {
    .name = "dsmc",
    .about = "the nonlinear Boltzmann equation, particle by particle",
    .can = SH_CAN_FERMI_GAS | SH_CAN_ANY_LAW | SH_CAN_TRIAXIAL | SH_CAN_BOX |
           SH_CAN_LARGE_AMPLITUDE | SH_CAN_SLOSH | SH_CAN_CROSS_SECTION,
    .starts =
        SH_STARTS_DIPOLE | SH_STARTS_AT_REST | SH_STARTS_MODE | SH_STARTS_WAVE | SH_STARTS_RELEASE,
    .keys = {&sh_dsmc_keys, &sh_dsmc_physics},
    .size = sizeof(Dsmc),
    .resolve = sh_dsmc_resolve,
    .cost = sh_dsmc_cost,
    .create = create,
    .step = step,
    .observe = observe,
    .release = release,
    .glance = glance,
    .take_fields = take_fields,
    .restored = restored,
    .summarize = summarize};
