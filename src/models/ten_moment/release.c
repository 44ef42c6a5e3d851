#include "models/ten_moment/release.h"

#include "models/hydro/fluid.h"

/* A released cloud thins by orders of magnitude, and must still fly freely. */
static const double release_corona = 1e-12, release_radii = 3.5, release_end = 2;
static const double coarsest_release = 5, finest_release = 10; /* cells in a cloud radius */
/* In cloud radii. A nearer wall changes the width by more than about 1%. */
static const double nearest_wall = 2;

/* In free flight a width grows as sqrt(1 + (omega t)^2). Collisions hand heat from the long axes to
 * the short ones, whose flow can then end up with this multiple of its own thermal energy. */
static double most_release_energy(const ShProblem *problem, int axis) {
  if (axis == SH_Z) return problem->keys.trap.lambda > 1 ? 3 : 1;
  return problem->keys.trap.lambda < 1 ? 1.5 : 1;
}

/* Widths come out within 0.6% on the coarsest grid, so a wide one need not be fine as well. */
static long long release_cells(const ShProblem *problem, int axis, double extent) {
  const double radii = extent / sh_cloud_radius(&problem->cloud, axis);
  const bool cylinder = problem->start.cylindrical;
  const double cheap = cylinder ? 250 : 40;
  const double half = fmin(fmax(cheap, coarsest_release * radii), finest_release * radii);
  return (cylinder && axis == SH_X ? 1 : 2) * (long long)fmin(ceil(half), 1e9);
}

/* The default grid holds the cloud until the end. */
void sh_release_resolve(ShProblem *problem) {
  ShHydroKeys *shared = sh_params_group(&problem->keys, &sh_hydro_keys);
  if (isnan(shared->density)) shared->density = release_corona;
  if (isnan(problem->keys.time.end)) problem->keys.time.end = release_end;
  ShReals *extent = &problem->keys.grid.extent;
  ShInts *cells = &problem->keys.grid.cells;
  if (extent->count > 0 || !sh_trap_confines(&problem->cloud.trap)) return;
  const bool chooses_cells = cells->count == 0;
  for (int axis = 0; axis < SH_AXES; axis++) {
    if (axis == SH_Y && problem->start.cylindrical) continue;
    const double phase = problem->cloud.trap.frequency[axis] * problem->keys.time.end;
    const double width = release_radii * sh_cloud_radius(&problem->cloud, axis) *
                         sqrt(1 + most_release_energy(problem, axis) * phase * phase);
    extent->item[extent->count++] = width;
    if (chooses_cells) cells->item[cells->count++] = release_cells(problem, axis, width);
  }
}

void sh_release_warn(const ShProblem *problem, const ShReporter *reporter) {
  const ShReals *extent = &problem->keys.grid.extent;
  for (int item = 0; item < extent->count; item++) {
    const int axis = sh_grid_axis_of(&problem->keys, item);
    const double free_flight =
        hypot(1, problem->cloud.trap.frequency[axis] * problem->keys.time.end);
    const double reach = nearest_wall * sh_cloud_radius(&problem->cloud, axis) * free_flight;
    if (problem->keys.grid.cells.item[item] == 1 || reach <= extent->item[item]) continue;
    sh_warn(reporter,
            "by time.end = %g the released cloud reaches about %.3g, past grid.extent = %.3g: its "
            "widths will be too small",
            problem->keys.time.end, reach, extent->item[item]);
    return;
  }
}
