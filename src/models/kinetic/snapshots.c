/* The density and the velocity of each spin, at the centres of the cells of an even grid.
 *
 * The model's own solution is made for the signal. It leaves out detail in space, and what dies out
 * early. So each snapshot is solved for anew, in a finer basis and with its own time in mind. */
#include "models/kinetic/kinetic.h"

/* Polynomials are fitted where the atoms are, and say nothing of gas that is thinner than this. It
 * is shown at rest. */
static const double least_density = 1e-6;

enum { LEAST_VECTORS = 40 };
enum { DENSITY_UP, DENSITY_DOWN, VELOCITY_UP, VELOCITY_DOWN, FIELDS };

static long long count_cells(const ShMesh *mesh) {
  return mesh->cells[SH_X] * mesh->cells[SH_Y] * mesh->cells[SH_Z];
}

/* x runs fastest. Returns V / T. */
static double locate(const ShModel *base, long long cell, double xi[SH_AXES]) {
  double depth = 0;
  for (int axis = 0; axis < SH_AXES; cell /= base->mesh.cells[axis++]) {
    const double *faces = base->mesh.faces[axis];
    const long long i = cell % base->mesh.cells[axis];
    xi[axis] = faces ? (faces[i] + faces[i + 1]) / (2 * sh_kinetic_length(base->problem, axis)) : 0;
    depth += xi[axis] * xi[axis] / 2;
  }
  return depth;
}

static void get_field(const ShArray *array, int block, void *packed) {
  (void)block;
  const ShKineticModel *model = array->owner;
  const ShProblem *problem = model->base.problem;
  const bool down = array->id == DENSITY_DOWN || array->id == VELOCITY_DOWN;
  const bool opposed = down && model->fine_basis.channel == SH_CHANNEL_SPIN;
  const double amplitude = (opposed ? -1 : 1) * sh_kinetic_amplitude(problem);
  const double speed = amplitude * sqrt(problem->cloud.temperature);
  double *out = packed;
  for (long long cell = 0; cell < count_cells(&model->base.mesh); cell++) {
    const ShLocalState *local = &model->cells[cell];
    if (array->id < VELOCITY_UP)
      *out++ = model->densities[cell] * (1 + amplitude * local->excess) / 2;
    for (int axis = 0; array->id >= VELOCITY_UP && axis < SH_AXES; axis++)
      if (model->base.mesh.faces[axis]) *out++ = speed * local->velocity[axis];
  }
}

static ShStatus make_mesh(ShKineticModel *model, ShError *error) {
  const ShParams *keys = &model->base.problem->keys;
  ShMesh *mesh = &model->base.mesh;
  for (int axis = 0; axis < SH_AXES; axis++) {
    const int item = sh_grid_item_of(keys, axis);
    const long long cells = mesh->cells[axis] = item < 0 ? 1 : keys->grid.cells.item[item];
    if (item < 0) continue;
    const bool radial = axis == SH_X && sh_grid_is_cylinder(keys);
    double *faces = NULL;
    SH_ARENA_TAKE(&model->arena, faces, cells + 1, error);
    for (long long i = 0; i <= cells; i++)
      faces[i] =
          keys->grid.extent.item[item] * (double)(radial ? i : 2 * i - cells) / (double)cells;
    mesh->faces[axis] = faces;
  }
  return SH_OK;
}

ShStatus sh_kinetic_describe_fields(ShKineticModel *model, ShError *error) {
  static const char *const names[FIELDS] = {"n_up", "n_down", "u_up", "u_down"};
  ShModel *base = &model->base;
  SH_TRY(make_mesh(model, error));
  for (int id = 0; id < FIELDS; id++) {
    ShArray array = {
        .name = names[id], .block_count = model->root, .owner = model, .id = id, .get = get_field};
    for (int axis = SH_Z; axis >= SH_X; axis--)
      if (base->mesh.faces[axis]) array.shape[array.dimensions++] = base->mesh.cells[axis];
    if (id >= VELOCITY_UP) array.shape[array.dimensions++] = sh_grid_items(&base->problem->keys);
    for (int d = 0; d < array.dimensions; d++) array.blocks[0].count[d] = array.shape[d];
    base->fields[base->field_count++] = array;
  }
  return SH_OK;
}

/* What all snapshots share. */
static ShStatus begin_snapshots(ShKineticModel *model, ShError *error) {
  const ShModel *base = &model->base;
  const ShKineticGas gas = sh_kinetic_gas(base->problem);
  SH_ARENA_TAKE(&model->arena, model->cells, count_cells(&base->mesh), error);
  SH_ARENA_TAKE(&model->arena, model->densities, count_cells(&base->mesh), error);
  const double centre = sh_eos_at(gas.eos, gas.beta_mu).density;
  for (long long cell = 0; cell < count_cells(&base->mesh); cell++) {
    double xi[SH_AXES];
    model->densities[cell] =
        sh_eos_at(gas.eos, gas.beta_mu - locate(base, cell, xi)).density / centre;
  }
  return sh_refine_for_fields(&gas, model->solution.basis->size, &model->fine_basis, error);
}

static ShStatus fill_cells(ShKineticModel *model, ShSolution *solution, ShProfiles *profiles,
                           ShError *error) {
  const ShModel *base = &model->base;
  if (!model->cells) SH_TRY(begin_snapshots(model, error));
  ShExperiment experiment = sh_kinetic_experiment(base->problem);
  if (base->time > 0) experiment.haste = fmin(10 / base->time, 1e6);
  const int vectors = (int)fmax(model->report.resolution.of[SH_VECTORS], LEAST_VECTORS);
  SH_TRY(sh_solution_create(&model->fine_basis, &experiment, base->time > 0 ? vectors : 1, solution,
                            error));
  SH_TRY(sh_profiles_create(&model->fine_basis, profiles, error));
  sh_profiles_update(profiles, solution, base->time);
  for (long long cell = 0; cell < count_cells(&base->mesh); cell++) {
    double xi[SH_AXES];
    (void)locate(base, cell, xi);
    if (model->densities[cell] >= least_density) model->cells[cell] = sh_profiles_at(profiles, xi);
  }
  return SH_OK;
}

ShStatus sh_kinetic_take_fields(ShModel *base, ShError *error) {
  ShKineticModel *model = (ShKineticModel *)base;
  ShSolution solution = {0};
  ShProfiles profiles = {0};
  const ShStatus status = model->root ? fill_cells(model, &solution, &profiles, error) : SH_OK;
  sh_profiles_release(&profiles);
  sh_solution_release(&solution);
  return sh_agree(base->comm, status, error);
}
