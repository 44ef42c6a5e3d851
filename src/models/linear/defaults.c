/* The grid that a linear model chooses, what it refuses, and what it will cost. */
#include "models/linear/linear.h"

/* Cells across one cloud radius, or across the blob. A volume cannot afford as many as a plane. */
static const double plane_resolution = 12, diffusion_resolution = 16, volume_resolution = 5;
static const double most_plane_cells = 500, most_volume_cells = 32; /* on half an axis */

/* It halves the error of a trapped volume, whose cost goes as the cells on an axis to the sixth. */
static const double volume_stretch = 1.5;

static const double box_half_width = 5;

/* V / T above mu, at which the cloud ends: four classical radii. */
static const double cloud_depth = 16;

/* The gas beyond the grid may conduct this well, over the centre. Walls that cut off more than the
 * second figure slow the decay by a few parts in a thousand. */
static const double neglected_conductivity = 2e-3, noticed_conductivity = 0.3;
enum { MOST_EXTRA_DEPTH = 64 };

/* A Fermi sea deeper than this gets no more cells, and its edge is not resolved. */
static const double resolved_sea = 100;

/* With D ~ 1 / n the potential falls off as a dipole's, so a wall this many of the longest radii
 * away changes the rate by about the inverse cube of it. */
static const double tail_radii = 100;

/* The part of a stretched axis that is nearly uniform, in cloud radii. */
static const double core_share = 0.3;

static const ShKey rows[] = {
    SH_MODEL_KEY(
        ShLinearKeys, linear, tolerance, REAL, "1e-3", SH_FROM(1e-9, 0.1), FIXED,
        "relative error of the fields in one implicit step; d_z is held to a hundredth of it"),
    SH_MODEL_KEY(
        ShLinearKeys, linear, stretch, REALS, "auto", SH_FROM(0, 30), FIXED,
        "s of each axis, or one for all, in x = extent sinh(s xi) / sinh(s); 0 is uniform"),
    SH_MODEL_KEY(
        ShLinearKeys, linear, refinement, REAL, "1", SH_FROM(0.1, 100), FIXED,
        "multiplies the cells that a linear model chooses on each axis; 2 quarters the error")};
const ShKeyGroup sh_linear_keys = {rows, SH_COUNT(rows), sizeof(ShLinearKeys)};

typedef struct {
  double depth;  /* V / T at the end of the cloud */
  double sea;    /* mu / T at the centre, if that is positive */
  bool has_tail; /* the diffusion equation's potential reaches far beyond the cloud */
} Outline;

static double relative_conductivity(const ShLinearSetup *setup, ShProfile profile, double depth,
                                    double duration) {
  const ShSpinCurrent current = {setup->problem->keys.trap.lambda,
                                 sh_medium_at_depth(profile, 0).drag, duration, setup->viscous};
  const ShLinearMedium there = sh_medium_at_depth(profile, depth);
  return sh_relative_conductivity(current, there.density, there.drag);
}

/* A Fermi sea adds its own depth. */
static Outline outline_cloud(const ShLinearSetup *setup) {
  const ShCloud *cloud = &setup->problem->cloud;
  const ShProfile profile = sh_profile_of(cloud);
  const double sea = sh_eos_kind(cloud->eos) == SH_EOS_CLASSICAL ? 0 : fmax(cloud->beta_mu, 0);
  const ShLinearMedium centre = sh_medium_at_depth(profile, 0);
  const ShLinearMedium beyond = sh_medium_at_depth(profile, sea + 4 * cloud_depth);
  Outline outline = {.depth = sea + cloud_depth, .sea = sea};
  if (setup->diffusive) {
    outline.depth += 9;
    outline.has_tail =
        beyond.capacity * beyond.diffusion > 1e-9 * centre.capacity * centre.diffusion;
    return outline;
  }
  for (int extra = 0; extra < MOST_EXTRA_DEPTH; extra++)
    if (relative_conductivity(setup, profile, outline.depth, INFINITY) > neglected_conductivity)
      outline.depth++;
  return outline;
}

/* A list of one value holds for every axis, and a Cartesian list may stop at the last swept one. */
static ShStatus spread(const char *key, ShReals *list, int items, ShError *error) {
  if (list->count > items)
    return sh_bad_input(error, "%s has 3 values, but a cylindrical grid has the axes rho and z",
                        key);
  for (int i = list->count; i > 0 && i < items; i++) list->item[list->count++] = list->item[i - 1];
  return SH_OK;
}

static ShStatus complete_lists(const ShLinearSetup *setup, ShParams *keys, ShError *error) {
  ShInts *cells = &keys->grid.cells;
  const int items = sh_grid_items(keys);
  if (sh_grid_is_cylinder(keys) && cells->count != 0 && cells->count != 2)
    return sh_bad_input(error, "grid.cells needs two values on a cylindrical grid, for rho and z");
  while (cells->count > 0 && cells->count < items) cells->item[cells->count++] = 1;
  SH_TRY(spread("grid.extent", &keys->grid.extent, items, error));
  return spread("linear.stretch", &setup->keys->stretch, items, error);
}

static double tail_reach(const ShCloud *cloud, Outline outline, double radii) {
  const double longest = fmax(sh_cloud_radius(cloud, SH_X), sh_cloud_radius(cloud, SH_Z));
  return fmin(radii * sqrt(outline.depth) / 5 * longest, 1e9);
}

static double default_extent(const ShCloud *cloud, double wall, Outline outline, int axis) {
  if (!sh_trap_confines(&cloud->trap)) return box_half_width;
  const double size = sqrt(outline.depth) * sh_cloud_radius(cloud, axis);
  const double tail = outline.has_tail ? tail_reach(cloud, outline, tail_radii) : 0;
  /* Inside a wall, what is left of the tail falls by e^-7.7 in two of the wall's radii. */
  return axis == SH_Z ? fmax(size, fmin(tail, 2 * wall)) : fmin(fmax(size, tail), wall);
}

/* The length that the cells at the centre must resolve. The dipole start has the cloud's radii even
 * in a box, and a narrow domain has modes of its own size. */
static double finest_scale(const ShProblem *problem, Outline outline, int axis, double extent) {
  const bool trapped = sh_trap_confines(&problem->cloud.trap);
  double scale = sqrt(2 * problem->cloud.temperature) / problem->start.shape.frequency[axis];
  if (trapped) scale *= sqrt(fmax(outline.sea / resolved_sea, 1));
  if (problem->start.kind->magnetised) scale = trapped ? fmin(scale, 1) : 1;
  return fmin(scale, extent / 4);
}

/* The tail of diffusion needs a stretched grid. Along the cloud's long axis its slowest mode is
 * narrow, about the geometric mean of the two radii, and the uniform core follows that. */
static double default_stretch(const ShLinearSetup *setup, Outline outline, int axis,
                              double extent) {
  const ShParams *keys = &setup->problem->keys;
  const double size = sh_cloud_radius(&setup->problem->cloud, axis) * sqrt(outline.depth) / 5;
  if (!setup->diffusive || !(extent > 10 * size)) {
    const bool chosen_volume = !sh_grid_is_cylinder(keys) && !keys->grid.cells.count;
    return chosen_volume && keys->trap.kind != SH_TRAP_NONE ? volume_stretch : 0;
  }
  const double aspect = axis == SH_Z ? keys->trap.lambda : 1 / keys->trap.lambda;
  return asinh(extent / (size * fmin(core_share, sqrt(aspect))));
}

static void choose_axis(const ShLinearSetup *setup, ShParams *keys, Outline outline, int item) {
  const int axis = sh_grid_axis_of(keys, item);
  const bool volume = !sh_grid_is_cylinder(keys);
  if (keys->grid.extent.count == 0)
    keys->grid.extent.item[item] =
        default_extent(&setup->problem->cloud, setup->wall, outline, axis);
  double extent = keys->grid.extent.item[item];
  if (axis != SH_Z) extent = fmin(extent, setup->wall);
  double scale = finest_scale(setup->problem, outline, axis, extent);
  if (setup->keys->stretch.count == 0)
    setup->keys->stretch.item[item] = default_stretch(setup, outline, axis, extent);
  if (keys->grid.cells.count > 0) return;
  const double stretch = setup->keys->stretch.item[item];
  const double inner = stretch > 0 ? extent * stretch / sinh(stretch) : extent;
  /* Beyond its core, a stretched cell is as wide as its distance over the resolution. */
  if (stretch > 0) scale = fmin(scale, extent / sinh(stretch));
  double resolution = setup->diffusive ? diffusion_resolution : plane_resolution;
  if (volume) resolution = volume_resolution;
  /* Rounded coarsely, so that the grid seldom jumps while `infer` varies D. */
  const double half = 4 * round(resolution * inner / scale / 4);
  const double cells = fmin(fmax(half, 4), volume ? most_volume_cells : most_plane_cells);
  keys->grid.cells.item[item] =
      llround(fmax(cells * setup->keys->refinement, 2)) * (volume || axis == SH_Z ? 2 : 1);
}

static ShStatus choose_grid(const ShLinearSetup *setup, ShParams *keys, ShError *error) {
  SH_TRY(complete_lists(setup, keys, error));
  if (setup->diffusive && isinf(sh_cloud_diffusion(&setup->problem->cloud, 1)))
    return sh_bad_input(error, "the diffusion equation has no collisionless limit: give a finite "
                               "gas.beta and gas.beta_t, or use model.kind = spin");
  const Outline outline = outline_cloud(setup);
  for (int item = 0; item < sh_grid_items(keys); item++) choose_axis(setup, keys, outline, item);
  keys->grid.cells.count = keys->grid.extent.count = setup->keys->stretch.count =
      sh_grid_items(keys);
  return SH_OK;
}

/* A default Cartesian grid is coarse already. */
bool sh_linear_coarsen(ShParams *keys, double factor) {
  if (keys->grid.cells.count > 0 || !sh_grid_is_cylinder(keys)) return false;
  ((ShLinearKeys *)sh_params_group(keys, &sh_linear_keys))->refinement *= factor;
  return true;
}

static double count_indices(const ShFoldedMesh *mesh) {
  double indices = 1;
  for (int a = 0; a < SH_AXES; a++) indices *= mesh->axis[a].cells + (double)mesh->axis[a].swept;
  return indices;
}

static ShStatus check_size(const ShLinearSetup *setup, int ranks, ShError *error) {
  const ShInts *cells = &setup->problem->keys.grid.cells;
  for (int item = 0; item < cells->count; item++)
    if (cells->item[item] > 100000000)
      return sh_bad_input(error, "grid.cells: a linear model takes 100000000 on an axis at most");
  const ShFoldedMesh mesh = sh_folded_outline(setup);
  int split[SH_AXES];
  if (mesh.swept_count == 0)
    return sh_bad_input(error, "grid.cells needs more than 1 cell on some axis");
  if (!mesh.axis[SH_Z].swept && sh_start_has_dipole(&setup->problem->start))
    return sh_bad_input(error,
                        "init.kind: a dipole lies along z, where grid.cells has only 1 cell");
  if (count_indices(&mesh) * 64 > (double)PETSC_MAX_INT)
    return sh_bad_input(error, "grid.cells: the matrices of so many cells overflow this PETSc's "
                               "indices; use fewer, or a PETSc with 64-bit indices");
  if (sh_system_split(&mesh, ranks, split)) return SH_OK;
  int fitting = ranks;
  while (!sh_system_split(&mesh, fitting, split)) fitting--;
  return sh_bad_input(error, "grid.cells cannot be split over %d ranks: use %d, or more cells",
                      ranks, fitting);
}

ShStatus sh_linear_resolve(const ShModelKind *kind, ShProblem *problem, int ranks, ShError *error) {
  const ShLinearSetup setup = sh_linear_setup(kind, problem);
  SH_TRY(choose_grid(&setup, &problem->keys, error));
  if (problem->keys.init.axis < 0) problem->keys.init.axis = SH_Z;
  SH_TRY(sh_problem_resolve_start(problem, error));
  return check_size(&setup, ranks, error);
}

static bool cuts_current(const ShLinearSystem *system, int axis) {
  const ShLinearSetup *setup = &system->setup;
  const ShParams *keys = &setup->problem->keys;
  const ShCloud *cloud = &setup->problem->cloud;
  const double extent = keys->grid.extent.item[sh_grid_item_of(keys, axis)];
  if (setup->diffusive) {
    const Outline outline = outline_cloud(setup);
    return outline.has_tail && extent < fmin(tail_reach(cloud, outline, 8), setup->wall);
  }
  const double depth = pow(extent / sh_cloud_radius(cloud, axis), 2);
  const double duration = isnan(keys->time.end) ? INFINITY : keys->time.end;
  return relative_conductivity(setup, system->profile, depth, duration) > noticed_conductivity;
}

void sh_linear_review(const ShLinearSystem *system, const ShReporter *reporter) {
  if (!sh_trap_confines(&system->setup.problem->cloud.trap)) return;
  for (int i = 0; i < system->mesh.swept_count; i++) {
    if (!cuts_current(system, system->mesh.swept[i])) continue;
    sh_warn(reporter, "the spin current reaches beyond the walls of grid.extent, which so change "
                      "the decay: for an open trap leave grid.extent and grid.cells out");
    return;
  }
}

/* Nested dissection: the factor's size and work follow from the widest separator. */
ShCost sh_linear_cost(const ShModelKind *kind, const ShProblem *problem, double end_time) {
  const ShLinearSetup setup = sh_linear_setup(kind, problem);
  const ShFoldedMesh mesh = sh_folded_outline(&setup);
  const double indices = count_indices(&mesh);
  const double solved = sh_system_components(&setup, &mesh, SH_SOLVED);
  const double eliminated = sh_system_components(&setup, &mesh, SH_ELIMINATED);
  double longest = 1;
  for (int a = 0; a < SH_AXES; a++) longest = fmax(longest, mesh.axis[a].indices);
  const double separator = solved * indices / longest;
  const double fill = 4 * solved * solved * indices * fmax(log2(separator), sqrt(separator) / 2);
  const double diffusion = sh_cloud_diffusion(&problem->cloud, 1);
  /* Waves are followed until they have died away, and then the spans double. */
  const double ringing = setup.diffusive ? 0 : 100 * diffusion;
  const double spans = 30 + fmin(fmin(end_time, ringing), 200);
  const double factoring = 2e-9 * fill * separator / 4;
  const bool shared = sh_resolvent_shares_factor(solved * indices, mesh.swept_count);
  return (ShCost){.bytes = (shared ? 12 * fill : 0) + 400 * indices * (solved + eliminated),
                  .bytes_on_every_rank = shared ? 0 : 12 * fill,
                  .steps = 2000,
                  .seconds = 10 * factoring + spans * SH_STEPPER_ORDER * 3e-9 * fill};
}
