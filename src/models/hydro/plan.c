/* From the keys to a grid: its shape, checks and cost. */
#include "models/hydro/hydro.h"

#include <limits.h>

static const double default_corona = 1e-7;

/* Of the transverse trap: the least that a fluid model follows a collective mode for. */
static const double three_periods = 18.8;

/* Along z. A shorter axis gains too little from being halved. */
enum { MIRROR_MIN_CELLS = 32 };

/* Beyond this many e-folds of n_eq in one cell, the duct's quadrature and the scheme mean nothing.
 * Beyond this many in all, products of densities underflow. */
static const double steepest_cell = 40, deepest_trap = 200;

static const ShKey keys[] = {
    SH_MODEL_KEY(ShHydroKeys, grid, mirror, BOOL, "true", SH_ANY, FIXED,
                 "let a nonlinear run advance only z > 0 where the other half is its mirror image"),
    SH_MODEL_KEY(ShHydroKeys, grid, ranks, INTS, "auto", SH_FROM(1, 1e9), FREE,
                 "ranks along each axis of a nonlinear run; auto cuts the grid for the least work"),
    SH_MODEL_KEY(ShHydroKeys, corona, density, REAL, "auto", SH_FROM(0, 1e-2), FIXED,
                 "below this density a nonlinear flow is held subsonic; 0 is off; 1e-7 in a trap"),
    SH_MODEL_KEY(ShHydroKeys, time, courant, REAL, "0.8", SH_ABOVE(0, 1), FIXED,
                 "Courant number of the sweeps")};
const ShKeyGroup sh_hydro_keys = {keys, SH_COUNT(keys), sizeof(ShHydroKeys)};

static ShHydroKeys *own_keys(const ShProblem *problem) {
  return sh_params_group(&problem->keys, &sh_hydro_keys);
}

static ShStatus check_list(const ShProblem *problem, const char *key, int count, bool one_serves,
                           ShError *error) {
  const int axes = sh_grid_items(&problem->keys);
  if (count == 0 || count == axes || (one_serves && count == 1)) return SH_OK;
  return sh_bad_input(
      error, "%s has %d value%s, but the grid's axes are %s", key, count, count == 1 ? "" : "s",
      problem->start.cylindrical ? "rho and z (for x, y and z, set grid.geometry = cartesian)"
                                 : "x, y and z");
}

/* Cartesian axes that grid.cells leaves out have one cell, and take the last extent given. */
static ShStatus complete_lists(const ShFluid *fluid, ShProblem *problem, ShError *error) {
  ShInts *cells = &problem->keys.grid.cells;
  ShReals *extent = &problem->keys.grid.extent;
  const int axes = sh_grid_items(&problem->keys);
  if (problem->start.cylindrical)
    SH_TRY(check_list(problem, "grid.cells", cells->count, false, error));
  if (extent->count != cells->count)
    SH_TRY(check_list(problem, "grid.extent", extent->count, true, error));
  SH_TRY(check_list(problem, "grid.ranks", own_keys(problem)->ranks.count, false, error));
  for (int item = 0; item < axes; item++) {
    const int axis = sh_grid_axis_of(&problem->keys, item);
    if (item >= extent->count)
      extent->item[item] =
          extent->count ? extent->item[item - 1] : sh_hydro_default_extent(fluid, problem, axis);
    if (item >= cells->count)
      cells->item[item] =
          cells->count ? 1 : sh_hydro_default_cells(fluid, problem, axis, extent->item[item]);
  }
  cells->count = extent->count = axes;
  return SH_OK;
}

/* Both dipole starts are their own image in z = 0 with the spins exchanged, and stay so. */
static bool is_mirrored(const ShProblem *problem) {
  const long long cells = problem->keys.grid.cells.item[sh_grid_items(&problem->keys) - 1];
  return own_keys(problem)->mirror && problem->keys.grid.boundary != SH_BOUNDARY_PERIODIC &&
         cells % 2 == 0 && cells >= MIRROR_MIN_CELLS &&
         problem->start.kind->family == SH_STARTS_DIPOLE;
}

static ShDuctShape shape_of(const ShProblem *problem, int item) {
  static const ShWall walls[] = {[SH_BOUNDARY_REFLECT] = SH_WALL_REFLECT,
                                 [SH_BOUNDARY_PERIODIC] = SH_WALL_PERIODIC,
                                 [SH_BOUNDARY_OUTFLOW] = SH_WALL_OUTFLOW};
  const int axis = sh_grid_axis_of(&problem->keys, item),
            cells = (int)problem->keys.grid.cells.item[item];
  const double extent = problem->keys.grid.extent.item[item];
  const ShWall wall = walls[problem->keys.grid.boundary];
  ShDuctShape shape = {cells, -extent, 2 * extent / cells, .walls = {wall, wall}};
  if (cells > 1 && problem->start.kind->family != SH_STARTS_RELEASE)
    shape.confinement = pow(sh_cloud_radius(&problem->cloud, axis), -2);
  if (problem->start.cylindrical && axis == SH_X) {
    shape.radial = true, shape.low = 0, shape.spacing /= 2;
    shape.walls[0] = SH_WALL_REFLECT;
    if (wall == SH_WALL_PERIODIC) shape.walls[1] = SH_WALL_REFLECT;
  } else if (axis == SH_Z && is_mirrored(problem)) {
    shape.low = 0, shape.cells /= 2;
    shape.walls[0] = SH_WALL_MIRROR;
  }
  return shape;
}

/* The bundle's row for each field, in a sweep along one axis. */
static void arrange_rows(const ShFluid *fluid, const ShGas *gas, int along, int *row) {
  int frame[SH_AXES] = {0};
  for (int j = 0; j < SH_AXES; j++) {
    const int axis = sh_sweep_axis(gas, along, j);
    frame[axis] = j;
    if (gas->velocity_field[axis] >= 0) row[gas->velocity_field[axis]] = SH_ROW_U + j;
  }
  for (int f = gas->first_own_field; f < gas->field_count; f++)
    row[f] = SH_ROW_OWN + fluid->own_row(f - gas->first_own_field, frame);
}

ShGridPlan sh_hydro_plan(const ShFluid *fluid, const ShGas *gas) {
  const ShProblem *problem = gas->problem;
  const ShInts *ranks = &own_keys(problem)->ranks;
  ShGridPlan plan = {.shape[SH_Y] = {.cells = 1, .low = -0.5, .spacing = 1},
                     .ranks[SH_Y] = ranks->count > 0,
                     .work_rows = fluid->work_rows,
                     .longest_piece = fluid->longest_piece,
                     .field_count = gas->field_count};
  for (int item = 0; item < sh_grid_items(&problem->keys); item++) {
    plan.shape[sh_grid_axis_of(&problem->keys, item)] = shape_of(problem, item);
    plan.ranks[sh_grid_axis_of(&problem->keys, item)] = ranks->count ? (int)ranks->item[item] : 0;
  }
  for (int f = 0; f < gas->field_count; f++) plan.odd_axes[f] = gas->fields[f].odd_axes;
  for (int axis = 0; axis < SH_AXES; axis++)
    if (sh_grid_sweeps(&plan, axis)) arrange_rows(fluid, gas, axis, plan.row[axis]);
  return plan;
}

/* At a quarter of the speed of sound, a flow does not yet shorten the step. */
static ShCorona corona_of(const ShProblem *problem) {
  const double sound = sqrt(problem->cloud.temperature);
  if (!(own_keys(problem)->density > 0)) return (ShCorona){INFINITY, 0};
  return (ShCorona){sound / 4, sound / own_keys(problem)->density, own_keys(problem)->density};
}

ShGas sh_hydro_gas(const ShFluid *fluid, const ShProblem *problem) {
  static const char *const velocity[SH_AXES] = {"u_x", "u_y", "u_z"};
  ShGas gas = {.problem = problem,
               .transport = problem->cloud.transport,
               .temperature = problem->cloud.temperature,
               .courant = own_keys(problem)->courant,
               .corona = corona_of(problem),
               .field_count = 1,
               .velocity_field[SH_Y] = -1,
               .fields[SH_FIELD_Q] = {"q"}};
  for (int item = 0; item < sh_grid_items(&problem->keys); item++) {
    const int axis = sh_grid_axis_of(&problem->keys, item);
    const char *name = problem->start.cylindrical && axis == SH_X ? "u_rho" : velocity[axis];
    gas.velocity_field[axis] = gas.field_count;
    gas.fields[gas.field_count++] = (ShField){name, 1U << axis};
  }
  gas.first_own_field = gas.field_count;
  if (fluid->complete_gas) fluid->complete_gas(&gas);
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

static ShStatus check_start(const ShProblem *problem, const ShGridPlan *plan, ShError *error) {
  const ShStart *start = &problem->start;
  for (int axis = 0; axis < SH_AXES; axis++)
    if (start->kind->cartesian_axes >> axis & 1U &&
        (start->cylindrical || !sh_grid_sweeps(plan, axis)))
      return sh_bad_input(error,
                          "init.kind = %s has no axial symmetry: it needs grid.geometry = "
                          "cartesian, with grid.cells along %c",
                          start->kind->name, "xyz"[axis]);
  if (start->kind->transverse && start->between_walls &&
      sh_grid_sweeps(plan, sh_start_flow_axis(start)))
    return sh_bad_input(error,
                        "init.kind = %s flows along %c, into the walls: set grid.boundary "
                        "= periodic, or give that axis one cell",
                        start->kind->name, "xyz"[sh_start_flow_axis(start)]);
  if (start->kind->family == SH_STARTS_WAVE && !sh_grid_sweeps(plan, start->axis))
    return sh_bad_input(error, "init.axis is an axis on which grid.cells has only one cell");
  if (sh_start_has_dipole(start) && !sh_grid_sweeps(plan, SH_Z))
    return sh_bad_input(error, "grid.cells has one cell along z, where this init.kind puts its "
                               "dipole: a grid along z alone is \"1 1 200\"");
  return SH_OK;
}

ShStatus sh_hydro_resolve(const ShModelKind *kind, ShProblem *problem, int ranks, ShError *error) {
  const ShFluid *fluid = kind->details;
  sh_hydro_default_amplitude(problem);
  SH_TRY(complete_lists(fluid, problem, error));
  SH_TRY(sh_problem_resolve_start(problem, error));
  if (problem->start.kind->family == SH_STARTS_MODE && isnan(problem->keys.time.end))
    problem->keys.time.end = fmax(three_periods, sh_problem_mode_window(problem).item[1]);
  if (isnan(own_keys(problem)->density))
    own_keys(problem)->density = !sh_trap_confines(&problem->cloud.trap) ? 0 : default_corona;
  const ShGas gas = sh_hydro_gas(fluid, problem);
  const ShGridPlan plan = sh_hydro_plan(fluid, &gas);
  bool swept = false;
  for (int axis = 0; axis < SH_AXES; axis++) {
    SH_TRY(check_shape(&plan.shape[axis], error));
    if (plan.shape[axis].cells > INT_MAX / 4)
      return sh_bad_input(error, "grid.cells has more than %d cells on one axis", INT_MAX / 4);
    swept = swept || sh_grid_sweeps(&plan, axis);
  }
  if (!swept) return sh_bad_input(error, "grid.cells needs more than one cell on some axis");
  SH_TRY(check_start(problem, &plan, error));
  return sh_grid_check(&plan, ranks, error);
}

ShCost sh_hydro_cost(const ShModelKind *kind, const ShProblem *problem, double end_time) {
  const ShFluid *fluid = kind->details;
  ShGas gas = sh_hydro_gas(fluid, problem);
  const ShGridPlan plan = sh_hydro_plan(fluid, &gas);
  sh_hydro_pace(&gas, plan.shape);
  double cells = 1, sweeps = 0, acoustic = 0;
  for (int axis = 0; axis < SH_AXES; axis++) {
    const ShDuctShape *shape = &plan.shape[axis];
    if (!sh_grid_sweeps(&plan, axis)) continue;
    cells *= shape->cells;
    sweeps += gas.turns[axis];
    acoustic = fmax(acoustic, sh_duct_cell(shape, shape->cells - 1).acoustic / gas.turns[axis]);
  }
  const double steps = ceil(end_time * acoustic * sqrt(fluid->adiabatic_index * gas.temperature) /
                            own_keys(problem)->courant);
  /* Writing a snapshot takes a buffer of one vector field. */
  return (ShCost){sh_grid_bytes(&plan) + cells * SH_AXES * sizeof(double), steps,
                  steps * cells * sweeps * fluid->seconds_per_sweep};
}
