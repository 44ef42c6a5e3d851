/* What a nonlinear run chooses when it is not told: the grid, and the amplitude of a dipole. */
#include "models/hydro/hydro.h"

#include "numerics/schedule.h"

static const double default_box = 5;

/* The grid ends at V / T = 16, which is four cloud radii, or where the gas conducts spin this much
 * worse than at the centre. What lies beyond changes the rate by less than 0.1%. */
enum { LEAST_DEPTH = 16, MOST_DEPTH = 36 };
static const double neglected_conductivity = 0.02;

/* Cells in a cloud radius. Ten give a decay rate to about 0.25%, and eight to about 0.4% at half
 * the cost. Eight serve where a run is long: in three dimensions, and for a small dipole in a
 * cigar. A viscous spin current changes faster across the cigar, and needs nine there. */
enum { FINE = 10, MEDIUM = 9, COARSE = 8, LEAST_HALF = 20, BOX_CELLS = 50 };
static const double cigar_lambda = 0.1;

/* A dipole is small if it polarises the gas by less than this, one cloud radius from the centre. */
static const double small_polarisation = 0.01;

/* Roughly, the reduced rate of a slow decay with D ~ 1 / n. */
static const double slow_reduced_rate = 30;
/* With a polarisation of this many times the density at the edge of the collisional gas, a slow
 * decay is linear to 0.1%. Ten times more lowers its rate by a few percent. */
static const double linear_margin = 20;
/* With less, a step would change q by too few of its last digits. */
static const double least_amplitude = 1e-10;

static double drag_at(const ShCloud *cloud, double density) {
  return cloud->temperature / sh_cloud_diffusion(cloud, density);
}

static double default_radii(const ShFluid *fluid, const ShProblem *problem) {
  const ShCloud *cloud = &problem->cloud;
  const ShSpinCurrent current = {cloud->trap.frequency[SH_Z], drag_at(cloud, 1), INFINITY,
                                 fluid->viscous};
  int depth = LEAST_DEPTH;
  while (sh_start_has_dipole(&problem->start) && depth < MOST_DEPTH &&
         sh_relative_conductivity(current, exp(-depth), drag_at(cloud, exp(-depth))) >
             neglected_conductivity)
    depth++;
  return sqrt(depth);
}

double sh_hydro_default_extent(const ShFluid *fluid, const ShProblem *problem, int axis) {
  if (!sh_trap_confines(&problem->cloud.trap)) return default_box;
  const bool displaced = axis == SH_Z && problem->start.kind->rigid;
  return default_radii(fluid, problem) * sh_cloud_radius(&problem->cloud, axis) +
         (displaced ? fabs(problem->keys.init.z0) : 0);
}

/* The size of the start's P, one cloud radius along z. Infinite unless it is a trapped dipole. */
static double polarisation_of(const ShProblem *problem) {
  if (!sh_start_has_dipole(&problem->start) || !sh_trap_confines(&problem->cloud.trap))
    return INFINITY;
  const double point[SH_AXES] = {0, 0, sh_cloud_radius(&problem->cloud, SH_Z)};
  return fabs(sh_start_at(&problem->start, point).polarisation);
}

bool sh_hydro_dipole_is_small(const ShProblem *problem) {
  return polarisation_of(problem) < small_polarisation;
}

static long long cells_in_trap(const ShProblem *problem, int axis, double extent, int per_radius) {
  const int halves = problem->start.cylindrical && axis == SH_X ? 1 : 2;
  const double half = round(per_radius * extent / sh_cloud_radius(&problem->cloud, axis));
  return halves * (long long)fmin(fmax(half, LEAST_HALF), 1e9);
}

long long sh_hydro_default_cells(const ShFluid *fluid, const ShProblem *problem, int axis,
                                 double extent) {
  const bool cylinder = problem->start.cylindrical;
  if (!sh_trap_confines(&problem->cloud.trap))
    return cylinder && axis == SH_Z ? 2 * BOX_CELLS : BOX_CELLS;
  const bool long_decay =
      sh_hydro_dipole_is_small(problem) && problem->cloud.trap.frequency[SH_Z] < cigar_lambda;
  const int in_cigar = fluid->viscous && axis == SH_X ? MEDIUM : COARSE;
  return cells_in_trap(problem, axis, extent, !cylinder ? COARSE : long_decay ? in_cigar : FINE);
}

/* With D ~ 1 / n, the spin current j ~ P Gamma l_z stays level far into the corona. It ends only at
 * the density n_edge where the drag 1 / tau has fallen to the rate Gamma of the decay. The gas
 * there moves at j / n_edge, and so travels P / n_edge cloud radii during the decay. That is what
 * must be small, and the slower the decay, the thinner is n_edge.
 *
 * Returns the largest P whose decay is still linear, or infinity if there is no such edge. */
static double linear_polarisation(const ShCloud *cloud) {
  const double rate = slow_reduced_rate * sh_cloud_rate_unit(cloud);
  for (int depth = 0; depth <= MOST_DEPTH; depth++)
    if (drag_at(cloud, exp(-depth)) < rate)
      return depth > 0 ? linear_margin * exp(-depth) * rate / drag_at(cloud, exp(-depth))
                       : INFINITY;
  return INFINITY;
}

/* Whole powers of ten are taken off, so that the amplitude is easy to read. */
void sh_hydro_default_amplitude(ShProblem *problem) {
  ShStart *start = &problem->start;
  if (!isnan(problem->keys.init.amplitude) || start->kind->rigid) return;
  const double excess = polarisation_of(problem) / linear_polarisation(&problem->cloud);
  if (isfinite(excess) && excess > 1)
    start->amplitude =
        fmax(sh_round_digits(start->amplitude * pow(10, -ceil(log10(excess))), 3), least_amplitude);
}

/* A dipole's checkpoint may come from a version that gave every cylinder the fine grid, and every
 * decay the start's own amplitude. */
void sh_hydro_keep_defaults(ShParams *given, const ShParams *saved, const ShProblem *fresh) {
  if (!sh_hydro_dipole_is_small(fresh)) return;
  if (isnan(given->init.amplitude) && saved->init.amplitude == fresh->start.kind->amplitude)
    given->init.amplitude = saved->init.amplitude;
  const ShInts *cells = &saved->grid.cells;
  const ShReals *extent = &fresh->keys.grid.extent;
  if (given->grid.cells.count == 0 && fresh->start.cylindrical && cells->count == 2 &&
      cells->item[0] == cells_in_trap(fresh, SH_X, extent->item[0], FINE) &&
      cells->item[1] == cells_in_trap(fresh, SH_Z, extent->item[1], FINE))
    given->grid.cells = *cells;
}

void sh_hydro_remark(const ShProblem *problem, const ShReporter *reporter) {
  const double excess = polarisation_of(problem) / linear_polarisation(&problem->cloud);
  if (sh_hydro_dipole_is_small(problem) && excess > 3)
    sh_note(reporter,
            "this decay is so slow that even this small dipole drives a nonlinear flow in the "
            "corona, which can lower the rate by a percent and more; for the linear response, make "
            "%s %.0f times smaller, or set model.linear = true",
            problem->start.kind->rigid ? "init.z0" : "init.amplitude", sh_round_up(excess));
}
