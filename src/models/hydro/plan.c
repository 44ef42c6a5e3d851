/* From the keys to a grid: defaults, checks and cost. */
#include "models/hydro/hydro.h"

#include "physics/conduction.h"
#include <limits.h>

static const double default_box = 5, default_corona = 1e-7;

/* The grid ends at V / T = 16, which is four cloud radii, or where the gas conducts spin this much
 * worse than at the centre. What lies beyond changes the rate by less than 0.1%. */
enum { LEAST_DEPTH = 16, MOST_DEPTH = 36 };
static const double neglected_conductivity = 0.02;

enum { CELLS_PER_RADIUS = 10, CELLS_PER_RADIUS_3D = 8, BOX_CELLS = 50, MIRROR_MIN_CELLS = 32 };

/* Beyond this many e-folds of n_eq in one cell, the duct's quadrature and the scheme mean nothing.
 * Beyond this many in all, products of densities underflow. */
static const double steepest_cell = 40, deepest_trap = 200;

static bool is_cylinder(const ShParams *params) {
  return params->grid.geometry == SH_CYLINDRICAL;
}

static int listed_axes(const ShParams *params) {
  return is_cylinder(params) ? 2 : SH_AXES;
}

/* The axis of a list's item. */
static int axis_of(const ShParams *params, int item) {
  return is_cylinder(params) && item == 1 ? SH_Z : item;
}

static double drag_at(const ShParams *params, double density) {
  const double temperature = sh_gas_temperature(params);
  return temperature / sh_transport_diffusion(&params->transport, density, temperature);
}

static double default_radii(const ShParams *params) {
  int depth = LEAST_DEPTH;
  while (sh_start_has_dipole(params) && depth < MOST_DEPTH &&
         sh_relative_conductivity(params, drag_at(params, 1), drag_at(params, exp(-depth)),
                                  exp(-depth), INFINITY) > neglected_conductivity)
    depth++;
  return sqrt(depth);
}

static double default_extent(const ShParams *params, int axis) {
  if (params->trap.kind == SH_TRAP_NONE) return default_box;
  const bool displaced = axis == SH_Z && params->init.kind == SH_START_SHIFTED;
  return default_radii(params) * sh_cloud_radius(params, axis) +
         (displaced ? fabs(params->init.z0) : 0);
}

static long long default_cells(const ShParams *params, int axis, double extent) {
  const int halves = is_cylinder(params) && axis == SH_X ? 1 : 2;
  if (params->trap.kind == SH_TRAP_NONE)
    return is_cylinder(params) ? halves * BOX_CELLS : BOX_CELLS;
  const double per_radius = is_cylinder(params) ? CELLS_PER_RADIUS : CELLS_PER_RADIUS_3D;
  const double half = round(per_radius * extent / sh_cloud_radius(params, axis));
  return halves * (long long)fmin(fmax(half, 2 * CELLS_PER_RADIUS), 1e9);
}

static ShStatus check_list(const ShParams *params, const char *key, int count, bool one_serves,
                           ShError *error) {
  const int axes = listed_axes(params);
  if (count == 0 || count == axes || (one_serves && count == 1)) return SH_OK;
  return sh_bad_input(
      error, "%s has %d value%s, but the grid's axes are %s", key, count, count == 1 ? "" : "s",
      is_cylinder(params) ? "rho and z (for x, y and z, set grid.geometry = cartesian)"
                          : "x, y and z");
}

/* Cartesian axes that grid.cells leaves out have one cell, and take the last extent given. */
static ShStatus complete_lists(ShParams *params, ShError *error) {
  ShInts *cells = &params->grid.cells;
  ShReals *extent = &params->grid.extent;
  const int axes = listed_axes(params);
  if (is_cylinder(params)) SH_TRY(check_list(params, "grid.cells", cells->count, false, error));
  if (extent->count != cells->count)
    SH_TRY(check_list(params, "grid.extent", extent->count, true, error));
  SH_TRY(check_list(params, "grid.ranks", params->grid.ranks.count, false, error));
  for (int item = 0; item < axes; item++) {
    const int axis = axis_of(params, item);
    if (item >= extent->count)
      extent->item[item] = extent->count ? extent->item[item - 1] : default_extent(params, axis);
    if (item >= cells->count)
      cells->item[item] = cells->count ? 1 : default_cells(params, axis, extent->item[item]);
  }
  cells->count = extent->count = axes;
  return SH_OK;
}

/* Both dipole starts are their own image in z = 0 with the spins exchanged, and stay so. */
static bool is_mirrored(const ShParams *params) {
  const long long cells = params->grid.cells.item[listed_axes(params) - 1];
  return params->grid.mirror && params->grid.boundary != SH_BOUNDARY_PERIODIC && cells % 2 == 0 &&
         cells >= MIRROR_MIN_CELLS &&
         (params->init.kind == SH_START_DIPOLE || params->init.kind == SH_START_SHIFTED);
}

static ShDuctShape shape_of(const ShParams *params, int item) {
  static const ShWall walls[] = {[SH_BOUNDARY_REFLECT] = SH_WALL_REFLECT,
                                 [SH_BOUNDARY_PERIODIC] = SH_WALL_PERIODIC,
                                 [SH_BOUNDARY_OUTFLOW] = SH_WALL_OUTFLOW};
  const int axis = axis_of(params, item), cells = (int)params->grid.cells.item[item];
  const double extent = params->grid.extent.item[item];
  const ShWall wall = walls[params->grid.boundary];
  ShDuctShape shape = {cells, -extent, 2 * extent / cells, .walls = {wall, wall}};
  if (cells > 1 && params->init.kind != SH_START_RELEASE)
    shape.confinement = pow(sh_cloud_radius(params, axis), -2);
  if (is_cylinder(params) && axis == SH_X) {
    shape.radial = true, shape.low = 0, shape.spacing /= 2;
    shape.walls[0] = SH_WALL_REFLECT;
    if (wall == SH_WALL_PERIODIC) shape.walls[1] = SH_WALL_REFLECT;
  } else if (axis == SH_Z && is_mirrored(params)) {
    shape.low = 0, shape.cells /= 2;
    shape.walls[0] = SH_WALL_MIRROR;
  }
  return shape;
}

ShGridPlan sh_hydro_plan(const ShFluid *fluid, const ShGas *gas) {
  const ShParams *params = gas->params;
  const ShInts *ranks = &params->grid.ranks;
  ShGridPlan plan = {.shape[SH_Y] = {.cells = 1, .low = -0.5, .spacing = 1},
                     .ranks[SH_Y] = ranks->count > 0,
                     .halo = fluid->halo,
                     .work_arrays = fluid->work_arrays,
                     .field_count = gas->field_count};
  for (int item = 0; item < listed_axes(params); item++) {
    plan.shape[axis_of(params, item)] = shape_of(params, item);
    plan.ranks[axis_of(params, item)] = ranks->count ? (int)ranks->item[item] : 0;
  }
  for (int f = 0; f < gas->field_count; f++) plan.odd_axes[f] = gas->fields[f].odd_axes;
  return plan;
}

/* At a quarter of the speed of sound, a flow does not yet shorten the step. */
static ShCorona corona_of(const ShParams *params) {
  const double sound = sqrt(sh_gas_temperature(params));
  if (!(params->corona.density > 0)) return (ShCorona){INFINITY, 0};
  return (ShCorona){sound / 4, sound / params->corona.density, params->corona.density};
}

ShGas sh_hydro_gas(const ShFluid *fluid, const ShParams *params) {
  static const char *const velocity[SH_AXES] = {"u_x", "u_y", "u_z"};
  ShGas gas = {.params = params,
               .transport = params->transport,
               .temperature = sh_gas_temperature(params),
               .viscosity_ratio = params->gas.viscosity_ratio,
               .courant = params->time.courant,
               .corona = corona_of(params),
               .field_count = 1,
               .velocity_field[SH_Y] = -1,
               .fields[SH_FIELD_Q] = {"q"}};
  for (int item = 0; item < listed_axes(params); item++) {
    const int axis = axis_of(params, item);
    const char *name = is_cylinder(params) && axis == SH_X ? "u_rho" : velocity[axis];
    gas.velocity_field[axis] = gas.field_count;
    gas.fields[gas.field_count++] = (ShField){name, 1U << axis};
  }
  gas.first_own_field = gas.field_count;
  if (fluid->own_fields) gas.field_count += fluid->own_fields(params, gas.fields + gas.field_count);
  return gas;
}

static ShStatus check_shape(const ShDuctShape *shape, ShError *error) {
  const double edge = shape->low + shape->cells * shape->spacing;
  if (shape->confinement * edge * edge > deepest_trap)
    return sh_bad_input(error,
                        "grid.extent = %g is %.3g cloud radii, and there is no gas beyond %.0f",
                        edge, edge * sqrt(shape->confinement), floor(sqrt(deepest_trap)));
  if (2 * shape->confinement * edge * shape->spacing > steepest_cell)
    return sh_bad_input(error,
                        "grid.cells is too coarse for grid.extent: the density falls by more than "
                        "e^%g within one cell",
                        steepest_cell);
  return SH_OK;
}

static ShStatus check_physics(const ShParams *params, const ShGridPlan *plan, ShError *error) {
  const int kind = params->init.kind;
  const bool directed =
      kind == SH_START_SHOCK_TUBE || kind == SH_START_SOUND_WAVE || kind == SH_START_SHEAR_WAVE;
  if (directed && !sh_grid_sweeps(plan, params->init.axis))
    return sh_bad_input(error, "init.axis is an axis on which grid.cells has only one cell");
  if (sh_start_has_dipole(params) && !sh_grid_sweeps(plan, SH_Z))
    return sh_bad_input(error, "grid.cells has one cell along z, where this init.kind puts its "
                               "dipole: a grid along z alone is \"1 1 200\"");
  return SH_OK;
}

ShStatus sh_hydro_resolve(const ShFluid *fluid, ShParams *params, int ranks, ShError *error) {
  SH_TRY(complete_lists(params, error));
  SH_TRY(sh_start_resolve(params, error));
  if (isnan(params->corona.density))
    params->corona.density = params->trap.kind == SH_TRAP_NONE ? 0 : default_corona;
  const ShGas gas = sh_hydro_gas(fluid, params);
  const ShGridPlan plan = sh_hydro_plan(fluid, &gas);
  bool swept = false;
  for (int axis = 0; axis < SH_AXES; axis++) {
    SH_TRY(check_shape(&plan.shape[axis], error));
    if (plan.shape[axis].cells > INT_MAX / 4)
      return sh_bad_input(error, "grid.cells has more than %d cells on one axis", INT_MAX / 4);
    swept = swept || sh_grid_sweeps(&plan, axis);
  }
  if (!swept) return sh_bad_input(error, "grid.cells needs more than one cell on some axis");
  SH_TRY(check_physics(params, &plan, error));
  return sh_grid_check(&plan, ranks, error);
}

ShCost sh_hydro_cost(const ShFluid *fluid, const ShParams *params, double end_time) {
  const ShGas gas = sh_hydro_gas(fluid, params);
  const ShGridPlan plan = sh_hydro_plan(fluid, &gas);
  double cells = 1, sweeps = 0, acoustic = 0;
  for (int axis = 0; axis < SH_AXES; axis++) {
    const ShDuctShape *shape = &plan.shape[axis];
    if (!sh_grid_sweeps(&plan, axis)) continue;
    cells *= shape->cells;
    sweeps++;
    acoustic = fmax(acoustic, sh_duct_cell(shape, shape->cells - 1).acoustic);
  }
  const double steps = ceil(end_time * acoustic * sqrt(fluid->adiabatic_index * gas.temperature) /
                            params->time.courant);
  /* Writing a snapshot takes a buffer of one vector field. */
  return (ShCost){sh_grid_bytes(&plan) + cells * SH_AXES * sizeof(double), steps,
                  steps * cells * sweeps * fluid->seconds_per_sweep};
}
