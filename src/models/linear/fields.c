/* The linear models' fields, unfolded, for snapshots. */
#include "models/linear/view.h"

typedef enum { DENSITY, VELOCITY, TENSOR, POLARISATION, CURRENT } Quantity;

typedef struct {
  const char *name, *cylindrical_name; /* the second only for a tensor, and if a cylinder has it */
  Quantity quantity;
  int sign;        /* + for spin up, - for spin down */
  int row, column; /* of a tensor */
} Field;

#define TENSOR_FIELDS(spin, sign)                                                                  \
  {"t_xx_" spin, "t_rhorho_" spin, TENSOR, sign, SH_X, SH_X},                                      \
      {"t_yy_" spin, "t_phiphi_" spin, TENSOR, sign, SH_Y, SH_Y},                                  \
      {"t_zz_" spin, "t_zz_" spin, TENSOR, sign, SH_Z, SH_Z},                                      \
      {"t_xz_" spin, "t_rhoz_" spin, TENSOR, sign, SH_X, SH_Z},                                    \
      {"t_xy_" spin, NULL, TENSOR, sign, SH_X, SH_Y}, {                                            \
    "t_yz_" spin, NULL, TENSOR, sign, SH_Y, SH_Z                                                   \
  }

static const Field fields[] = {{"n_up", NULL, DENSITY, 1},
                               {"n_down", NULL, DENSITY, -1},
                               {"u_up", NULL, VELOCITY, 1},
                               {"u_down", NULL, VELOCITY, -1},
                               TENSOR_FIELDS("up", 1),
                               TENSOR_FIELDS("down", -1),
                               {"polarisation", NULL, POLARISATION, 1},
                               {"spin_current", NULL, CURRENT, 1}};

static bool is_vector(const Field *field) {
  return field->quantity == VELOCITY || field->quantity == CURRENT;
}

/* The axes that a snapshot has, slowest first. */
static int snapshot_axes(const ShFoldedMesh *mesh, int axes[SH_AXES]) {
  int count = 0;
  for (int a = SH_Z; a >= SH_X; a--)
    if (mesh->axis[a].whole_faces) axes[count++] = a;
  return count;
}

/* `flips` is -1 on the axes along which the cell is the image of the owned one. `axis` picks a
 * vector's component. */
static double value_of(const ShLinearView *view, const Field *field, int owned,
                       const int flips[SH_AXES], int axis) {
  const ShLinearMedium *medium = &view->model->cells[owned].medium;
  const int sign = field->sign * (view->model->system.mesh.axis[SH_Z].odd ? flips[SH_Z] : 1);
  switch (field->quantity) {
  case DENSITY:
    return medium->density * (1 + sign * sh_view_polarisation(view, owned)) / 2;
  case POLARISATION:
    return sign * sh_view_polarisation(view, owned);
  case VELOCITY:
    return sign * flips[axis] * sh_view_velocity(view, owned, axis);
  case CURRENT:
    return sign * flips[axis] * sh_view_current(view, owned, axis);
  default:
    return (field->row == field->column ? medium->pressure / medium->density : 0) +
           sign * flips[field->row] * flips[field->column] *
               sh_view_stress(view, owned, field->row, field->column);
  }
}

/* The index that holds a cell of the whole grid. */
static int fold(const ShLinearSystem *system, const long long whole[SH_AXES], int flips[SH_AXES]) {
  const DMDALocalInfo *box = &system->box;
  long long index[SH_AXES];
  for (int a = 0; a < SH_AXES; a++) {
    const ShFoldedAxis *axis = &system->mesh.axis[a];
    const int first = axis->whole_cells - axis->cells;
    flips[a] = whole[a] < first ? -1 : 1;
    index[a] = (whole[a] < first ? axis->whole_cells - 1 - whole[a] : whole[a]) - first;
  }
  return (int)(((index[SH_Z] - box->zs) * box->ym + index[SH_Y] - box->ys) * box->xm + index[SH_X] -
               box->xs);
}

static void get_field(const ShArray *array, int block, void *packed) {
  const ShLinearModel *model = array->owner;
  const Field *field = &fields[array->id];
  const ShBlock *piece = &array->blocks[block];
  int axes[SH_AXES] = {0};
  const int count = snapshot_axes(&model->system.mesh, axes);
  long long cells = 1;
  for (int d = 0; d < count; d++) cells *= piece->count[d];
  ShLinearView view = sh_view_open(model);
  double *out = packed;
  for (long long cell = 0; cell < cells; cell++) {
    long long whole[SH_AXES] = {0};
    long long rest = cell;
    for (int d = count - 1; d >= 0; rest /= piece->count[d--])
      whole[axes[d]] = piece->start[d] + rest % piece->count[d];
    int flips[SH_AXES];
    const int owned = fold(&model->system, whole, flips);
    for (int d = is_vector(field) ? count - 1 : 0; d >= 0; d--)
      *out++ = value_of(&view, field, owned, flips, axes[d]);
  }
  sh_view_close(&view);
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

static ShArray describe_field(ShLinearModel *model, int id, const char *name) {
  const ShLinearSystem *system = &model->system;
  const bool vector = is_vector(&fields[id]);
  int axes[SH_AXES];
  const int count = snapshot_axes(&system->mesh, axes);
  ShArray array = {
      .name = name, .dimensions = count + vector, .owner = model, .id = id, .get = get_field};
  for (int d = 0; d < count; d++) array.shape[d] = system->mesh.axis[axes[d]].whole_cells;
  array.shape[count] = vector ? count : 0;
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

/* NULL for a field that this model does not have. */
static const char *name_in(const ShLinearSetup *setup, const Field *field, bool of_mode) {
  if (field->quantity == POLARISATION || field->quantity == CURRENT)
    return of_mode ? field->name : NULL;
  if (field->quantity != TENSOR) return field->name;
  if (!setup->viscous) return NULL;
  return setup->problem->start.cylindrical ? field->cylindrical_name : field->name;
}

void sh_linear_describe_fields(ShLinearModel *model, bool of_mode) {
  const ShLinearSystem *system = &model->system;
  ShModel *base = &model->base;
  for (int a = 0; a < SH_AXES; a++) {
    base->mesh.cells[a] = system->mesh.axis[a].whole_cells;
    base->mesh.faces[a] = system->mesh.axis[a].whole_faces;
  }
  base->field_count = 0;
  for (int id = 0; id < SH_COUNT(fields); id++) {
    const char *name = name_in(&system->setup, &fields[id], of_mode);
    if (name) base->fields[base->field_count++] = describe_field(model, id, name);
  }
}
