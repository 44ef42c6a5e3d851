/* The grid's fields as the arrays of checkpoints and snapshots. An array's id is the place of its
 * (first) field in a cell. */
#include "models/hydro/hydro.h"

#include <stdio.h>
#include <stdlib.h>

enum { OWN_BLOCK, IMAGE_BLOCK };

/* A checkpoint holds the cells that are advanced, and a snapshot their mirror image too. */
static ShArray array_over_grid(ShHydro *hydro, const char *name, int id, bool with_image) {
  ShArray array = {.name = name, .owner = hydro, .id = id, .block_count = with_image ? 2 : 1};
  for (int a = SH_Z; a >= SH_X; a--) {
    if (hydro->gas.velocity_field[a] < 0) continue;
    const ShGridAxis *axis = &hydro->grid.axis[a];
    const long long cells = hydro->grid.plan.shape[a].cells;
    const bool doubled = with_image && a == SH_Z;
    const int d = array.dimensions++;
    array.shape[d] = doubled ? 2 * cells : cells;
    array.blocks[OWN_BLOCK].start[d] = axis->first + (doubled ? cells : 0);
    array.blocks[IMAGE_BLOCK].start[d] = doubled ? cells - axis->first - axis->count : axis->first;
    array.blocks[OWN_BLOCK].count[d] = array.blocks[IMAGE_BLOCK].count[d] = axis->count;
  }
  return array;
}

/* Packs this rank's cells of `components` fields from `id` on, or their mirror image. `as_density`
 * turns q into n = q n_eq / 2. */
static void copy_out(const ShHydro *hydro, int id, int components, int block, bool as_density,
                     double *packed) {
  const ShGrid *grid = &hydro->grid;
  const ShGridAxis *axis = grid->axis;
  const int per_spin = hydro->gas.field_count, image = block == IMAGE_BLOCK;
  const int field = id % per_spin, place = (id / per_spin ^ image) * per_spin + field;
  for (int plane = 0; plane < axis[SH_Z].count; plane++) {
    const int k = image ? axis[SH_Z].count - 1 - plane : plane;
    for (int j = 0; j < axis[SH_Y].count; j++) {
      const double across = axis[SH_Y].duct[j].density * axis[SH_Z].duct[k].density / 2;
      for (int i = 0; i < axis[SH_X].count; i++)
        for (int c = 0; c < components; c++) {
          const double value = sh_grid_cell(grid, i, j, k)[place + c];
          const bool flips = image && hydro->gas.fields[field + c].odd_axes >> SH_Z & 1;
          *packed++ = as_density ? value * across * axis[SH_X].duct[i].density
                      : flips    ? -value
                                 : value;
        }
    }
  }
}

static void get_field(const ShArray *array, int block, void *packed) {
  copy_out(array->owner, array->id, 1, block, false, packed);
}

static void get_density(const ShArray *array, int block, void *packed) {
  copy_out(array->owner, array->id, 1, block, true, packed);
}

static void get_velocity(const ShArray *array, int block, void *packed) {
  const int components = (int)array->shape[array->dimensions - 1];
  copy_out(array->owner, array->id, components, block, false, packed);
}

static void put_field(const ShArray *array, int block, const void *packed) {
  (void)block;
  const ShGrid *grid = &((ShHydro *)array->owner)->grid;
  const double *value = packed;
  for (int k = 0; k < grid->axis[SH_Z].count; k++)
    for (int j = 0; j < grid->axis[SH_Y].count; j++)
      for (int i = 0; i < grid->axis[SH_X].count; i++)
        sh_grid_cell(grid, i, j, k)[array->id] = *value++;
}

static void describe_state(ShHydro *hydro, int spin) {
  ShModel *model = &hydro->model;
  for (int f = 0; f < hydro->gas.field_count; f++) {
    char *name = hydro->dataset_names[spin][f];
    (void)snprintf(name, SH_DATASET_NAME_MAX, "%s_%s", hydro->gas.fields[f].name,
                   spin == SH_UP ? "up" : "down");
    ShArray array = array_over_grid(hydro, name, spin * hydro->gas.field_count + f, false);
    array.get = get_field;
    array.put = put_field;
    model->state[model->state_count++] = array;
  }
}

static ShArray *add_snapshot_field(ShHydro *hydro, const char *name, int spin, int field) {
  ShArray *array = &hydro->model.fields[hydro->model.field_count++];
  *array = array_over_grid(hydro, name, spin * hydro->gas.field_count + field, hydro->mirrored);
  array->get = get_field;
  return array;
}

static void describe_snapshot(ShHydro *hydro, int spin) {
  const ShGas *gas = &hydro->gas;
  add_snapshot_field(hydro, spin == SH_UP ? "n_up" : "n_down", spin, SH_FIELD_Q)->get = get_density;
  ShArray *velocity =
      add_snapshot_field(hydro, spin == SH_UP ? "u_up" : "u_down", spin, SH_FIELD_Q + 1);
  const int last = velocity->dimensions++;
  velocity->shape[last] = velocity->blocks[OWN_BLOCK].count[last] =
      velocity->blocks[IMAGE_BLOCK].count[last] = gas->first_own_field - 1;
  velocity->get = get_velocity;
  for (int f = gas->first_own_field; f < gas->field_count; f++)
    add_snapshot_field(hydro, hydro->dataset_names[spin][f], spin, f);
}

static ShStatus describe_mesh(ShHydro *hydro, int axis, ShError *error) {
  const ShDuctShape *shape = &hydro->grid.plan.shape[axis];
  const int image = axis == SH_Z && hydro->mirrored ? shape->cells : 0;
  const int cells = shape->cells + image;
  hydro->model.mesh.cells[axis] = cells;
  if (hydro->gas.velocity_field[axis] < 0) return SH_OK;
  double *faces = malloc(((size_t)cells + 1) * sizeof *faces);
  if (!faces) return sh_fail(error, "out of memory for the grid's coordinates");
  for (int i = 0; i <= cells; i++) faces[i] = shape->low + (i - image) * shape->spacing;
  hydro->model.mesh.faces[axis] = hydro->faces[axis] = faces;
  return SH_OK;
}

ShStatus sh_hydro_describe_arrays(ShHydro *hydro, ShError *error) {
  for (int spin = 0; spin < SH_SPINS; spin++) {
    describe_state(hydro, spin);
    describe_snapshot(hydro, spin);
  }
  hydro->model.state[hydro->model.state_count++] =
      sh_array_replicated("step_rate", 1, 0, &hydro->rate);
  for (int axis = 0; axis < SH_AXES; axis++) SH_TRY(describe_mesh(hydro, axis, error));
  return SH_OK;
}
