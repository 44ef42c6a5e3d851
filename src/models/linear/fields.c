/* The linear models' state for checkpoints, and their fields, unfolded, for snapshots. */
#include "models/linear/linear.h"
#include <stdlib.h>
#include <string.h>

/* Linear waves grow as n^(-1/2) on their way out, and Fick's velocity as 1 / n. The top speed
 * leaves out the gas below the first density, and a snapshot has no velocity below the second. */
static const double speed_density = 1e-6, velocity_density = 1e-30;

/* The solution at the model's time. */
typedef struct {
  const ShLinearModel *model;
  double weights[SH_STEPPER_TERMS];
  const double *potentials[SH_STEPPER_TERMS], *flows[SH_STEPPER_TERMS];
} View;

static View open_view(const ShLinearModel *model) {
  View view = {.model = model};
  sh_stepper_weights(&model->stepper, model->base.time, view.weights);
  for (int k = 0; k < SH_STEPPER_TERMS; k++) {
    (void)VecGetArrayRead(model->stepper.terms[model->system.potential][k], &view.potentials[k]);
    (void)VecGetArrayRead(model->flows[k], &view.flows[k]);
  }
  return view;
}

static void close_view(View *view) {
  const ShLinearModel *model = view->model;
  for (int k = 0; k < SH_STEPPER_TERMS; k++) {
    (void)VecRestoreArrayRead(model->stepper.terms[model->system.potential][k],
                              &view->potentials[k]);
    (void)VecRestoreArrayRead(model->flows[k], &view->flows[k]);
  }
}

static double combine(const View *view, const double *const *terms, size_t at) {
  double sum = 0;
  for (int k = 0; k < SH_STEPPER_TERMS; k++) sum += view->weights[k] * terms[k][at];
  return sum;
}

static double polarisation(const View *view, int owned) {
  const ShLinearModel *model = view->model;
  const size_t at = (size_t)owned * (size_t)model->system.components[model->system.potential];
  if (model->density[owned] == 0) return 0;
  return (model->level + combine(view, view->potentials, at)) * model->capacity[owned] /
         model->density[owned];
}

/* w on a face, or for diffusion j_M. */
static double face_flow(const View *view, ShPlace face, int component) {
  const ShLinearSystem *system = &view->model->system;
  const int axis = system->mesh.swept[component];
  const size_t index = (size_t)sh_system_ghosted(system, face);
  const double flow =
      combine(view, view->flows, index * (size_t)system->mesh.swept_count + (size_t)component);
  if (!system->diffusive || flow == 0) return flow;
  return flow * sh_place_length(&system->mesh, face, axis) / sh_place_volume(&system->mesh, face);
}

/* A cell that straddles the mirror has the image of its upper face below it. */
static double cell_flow(const View *view, int owned, int component) {
  const ShLinearSystem *system = &view->model->system;
  const int axis = system->mesh.swept[component];
  const ShFoldedAxis *along = &system->mesh.axis[axis];
  const ShPlace lower = sh_place_toggled(sh_system_cell(system, owned), axis);
  const double upper = face_flow(view, sh_place_moved(lower, axis, 1), component);
  if (lower.index[axis] == 0 && along->straddles) return along->odd ? upper : 0;
  return (face_flow(view, lower, component) + upper) / 2;
}

static double velocity(const View *view, int owned, int component) {
  const double n = view->model->density[owned];
  if (n < velocity_density) return 0;
  return cell_flow(view, owned, component) / (view->model->system.diffusive ? n : 1);
}

double sh_linear_fields_top_speed(const ShLinearModel *model) {
  View view = open_view(model);
  double top = 0;
  for (int owned = 0; owned < sh_system_owned(&model->system); owned++) {
    if (model->density[owned] < speed_density) continue;
    double square = 0;
    for (int component = 0; component < model->system.mesh.swept_count; component++) {
      const double w = velocity(&view, owned, component);
      square += w * w;
    }
    if (square > top) top = square;
  }
  close_view(&view);
  return sqrt(top);
}

/* The axes that a snapshot has, slowest first. */
static int snapshot_axes(const ShFoldedMesh *mesh, int axes[SH_AXES]) {
  int count = 0;
  for (int a = SH_Z; a >= SH_X; a--)
    if (mesh->axis[a].whole_faces) axes[count++] = a;
  return count;
}

static bool is_vector(int field) {
  return field == SH_LINEAR_U_UP || field == SH_LINEAR_U_DOWN || field == SH_LINEAR_CURRENT;
}

static double scalar_value(const View *view, int field, int owned, double parity) {
  const double p = parity * polarisation(view, owned);
  if (field == SH_LINEAR_POLARISATION) return p;
  return view->model->density[owned] * (field == SH_LINEAR_N_UP ? 1 + p : 1 - p) / 2;
}

static double vector_value(const View *view, int field, int owned, int axis) {
  const ShLinearSystem *system = &view->model->system;
  for (int component = 0; component < system->mesh.swept_count; component++) {
    if (system->mesh.swept[component] != axis) continue;
    if (field == SH_LINEAR_CURRENT)
      return cell_flow(view, owned, component) *
             (system->diffusive ? 1 : view->model->density[owned]);
    return velocity(view, owned, component) * (field == SH_LINEAR_U_UP ? 1 : -1);
  }
  return 0;
}

/* The index that holds a cell of the whole grid, and on which axes the cell is its image. */
static int fold(const ShLinearSystem *system, const long long whole[SH_AXES],
                bool mirrored[SH_AXES]) {
  const DMDALocalInfo *box = &system->box;
  long long index[SH_AXES];
  for (int a = 0; a < SH_AXES; a++) {
    const ShFoldedAxis *axis = &system->mesh.axis[a];
    const int first = axis->whole_cells - axis->cells;
    mirrored[a] = whole[a] < first;
    index[a] = (mirrored[a] ? axis->whole_cells - 1 - whole[a] : whole[a]) - first;
  }
  return (int)(((index[SH_Z] - box->zs) * box->ym + index[SH_Y] - box->ys) * box->xm + index[SH_X] -
               box->xs);
}

static void get_field(const ShModel *base, const ShArray *array, int block, void *packed) {
  const ShLinearModel *model = (const ShLinearModel *)base;
  const ShBlock *piece = &array->blocks[block];
  int axes[SH_AXES];
  const int count = snapshot_axes(&model->system.mesh, axes);
  long long cells = 1;
  for (int d = 0; d < count; d++) cells *= piece->count[d];
  View view = open_view(model);
  double *out = packed;
  for (long long cell = 0; cell < cells; cell++) {
    long long whole[SH_AXES] = {0};
    long long rest = cell;
    for (int d = count - 1; d >= 0; rest /= piece->count[d--])
      whole[axes[d]] = piece->start[d] + rest % piece->count[d];
    bool mirrored[SH_AXES];
    const int owned = fold(&model->system, whole, mirrored);
    const double parity = mirrored[SH_Z] && model->system.mesh.axis[SH_Z].odd ? -1 : 1;
    if (!is_vector(array->id)) *out++ = scalar_value(&view, array->id, owned, parity);
    for (int d = count - 1; is_vector(array->id) && d >= 0; d--)
      *out++ =
          (mirrored[axes[d]] ? -parity : parity) * vector_value(&view, array->id, owned, axes[d]);
  }
  close_view(&view);
}

/* This rank's cells along one axis of the whole grid, or their images. False if there are none. */
static bool unfold_range(const ShLinearSystem *system, int a, bool image, long long *start,
                         long long *count) {
  const DMDALocalInfo *box = &system->box;
  const ShFoldedAxis *axis = &system->mesh.axis[a];
  const PetscInt starts[SH_AXES] = {box->xs, box->ys, box->zs};
  const PetscInt widths[SH_AXES] = {box->xm, box->ym, box->zm};
  const long long first = starts[a] + (image && starts[a] == 0 && axis->straddles);
  const long long end = PetscMin(starts[a] + widths[a], axis->cells);
  *start = image ? axis->cells - end : axis->whole_cells - axis->cells + first;
  *count = end - first;
  return *count > 0 && !(image && axis->radial);
}

static ShArray describe_field(const ShLinearSystem *system, int field) {
  static const char *const names[SH_LINEAR_FIELDS] = {"n_up",   "n_down",       "u_up",
                                                      "u_down", "polarisation", "spin_current"};
  int axes[SH_AXES];
  const int count = snapshot_axes(&system->mesh, axes);
  ShArray array = {
      .name = names[field], .dimensions = count + is_vector(field), .id = field, .get = get_field};
  for (int d = 0; d < count; d++) array.shape[d] = system->mesh.axis[axes[d]].whole_cells;
  array.shape[count] = is_vector(field) ? count : 0;
  for (unsigned images = 0; images < 1U << count; images++) {
    ShBlock block = {0};
    bool exists = true;
    for (int d = 0; d < count; d++)
      exists &= unfold_range(system, axes[d], images >> d & 1U, &block.start[d], &block.count[d]);
    block.count[count] = array.shape[count];
    if (exists) array.blocks[array.block_count++] = block;
  }
  return array;
}

static size_t part_bytes(const ShLinearSystem *system, int part) {
  return (size_t)sh_system_owned(system) * (size_t)system->components[part] * sizeof(double);
}

static void get_part(const ShModel *base, const ShArray *array, int block, void *packed) {
  const ShLinearModel *model = (const ShLinearModel *)base;
  const double *values = NULL;
  (void)block;
  if (VecGetArrayRead(model->stepper.terms[array->id][0], &values)) return;
  memcpy(packed, values, part_bytes(&model->system, array->id));
  (void)VecRestoreArrayRead(model->stepper.terms[array->id][0], &values);
}

static void put_part(ShModel *base, const ShArray *array, int block, const void *packed) {
  ShLinearModel *model = (ShLinearModel *)base;
  double *values = NULL;
  (void)block;
  if (VecGetArray(model->stepper.terms[array->id][0], &values)) return;
  memcpy(values, packed, part_bytes(&model->system, array->id));
  (void)VecRestoreArray(model->stepper.terms[array->id][0], &values);
}

static void get_clock(const ShModel *base, const ShArray *array, int block, void *packed) {
  (void)array, (void)block;
  memcpy(packed, &((const ShLinearModel *)base)->stepper.clock, sizeof(ShStepperClock));
}

static void put_clock(ShModel *base, const ShArray *array, int block, const void *packed) {
  (void)array, (void)block;
  memcpy(&((ShLinearModel *)base)->stepper.clock, packed, sizeof(ShStepperClock));
}

static void describe_state(ShLinearModel *model) {
  const ShLinearSystem *system = &model->system;
  const DMDALocalInfo *box = &system->box;
  const long long entries = sizeof(ShStepperClock) / sizeof(double);
  for (int part = 0; part < SH_PARTS; part++)
    model->base.state[part] =
        (ShArray){.name = part == system->potential ? "potential" : "flow",
                  .dimensions = 4,
                  .shape = {box->mz, box->my, box->mx, system->components[part]},
                  .block_count = 1,
                  .blocks = {{{box->zs, box->ys, box->xs},
                              {box->zm, box->ym, box->xm, system->components[part]}}},
                  .id = part,
                  .get = get_part,
                  .put = put_part};
  model->base.state[SH_PARTS] = (ShArray){.name = "span",
                                          .replicated = true,
                                          .dimensions = 1,
                                          .shape = {entries},
                                          .block_count = 1,
                                          .blocks = {{.count = {entries}}},
                                          .get = get_clock,
                                          .put = put_clock};
  model->base.state_count = SH_PARTS + 1;
}

static ShStatus tabulate_cloud(ShLinearModel *model, ShError *error) {
  const ShLinearSystem *system = &model->system;
  const size_t count = (size_t)sh_system_owned(system);
  model->density = calloc(2 * count, sizeof(double));
  if (!model->density) return sh_fail(error, "out of memory");
  model->capacity = model->density + count;
  for (int owned = 0; owned < sh_system_owned(system); owned++) {
    const ShPlace cell = sh_system_cell(system, owned);
    if (!sh_place_is_cell(&system->mesh, cell)) continue;
    double point[SH_AXES];
    sh_place_point(&system->mesh, cell, point);
    const ShMedium medium = sh_cloud_at(&system->cloud, point);
    model->density[owned] = medium.density;
    model->capacity[owned] = sh_place_volume(&system->mesh, cell) > 0 ? medium.capacity : 0;
  }
  return SH_OK;
}

ShStatus sh_linear_fields_create(ShLinearModel *model, ShError *error) {
  const ShLinearSystem *system = &model->system;
  for (int a = 0; a < SH_AXES; a++) {
    model->base.mesh.cells[a] = system->mesh.axis[a].whole_cells;
    model->base.mesh.faces[a] = system->mesh.axis[a].whole_faces;
  }
  for (int field = 0; field < SH_LINEAR_FIELDS; field++)
    model->base.fields[field] = describe_field(system, field);
  model->base.field_count = SH_LINEAR_POLARISATION;
  describe_state(model);
  for (int k = 0; k < SH_STEPPER_TERMS; k++)
    SH_PETSC(DMCreateLocalVector(system->dm[system->flow], &model->flows[k]), error);
  return sh_agree(system->comm, tabulate_cloud(model, error), error);
}

void sh_linear_fields_release(ShLinearModel *model) {
  for (int k = 0; k < SH_STEPPER_TERMS; k++) (void)VecDestroy(&model->flows[k]);
  free(model->density);
}

PetscErrorCode sh_linear_fields_refresh(ShLinearModel *model) {
  const int flow = model->system.flow;
  for (int k = 0; k < SH_STEPPER_TERMS; k++)
    PetscCall(DMGlobalToLocal(model->system.dm[flow], model->stepper.terms[flow][k], INSERT_VALUES,
                              model->flows[k]));
  return 0;
}
