/* The grid that a linear model chooses, what it refuses, and what it will cost. */
#include "models/linear/linear.h"
#include "physics/conduction.h"
#include "physics/start.h"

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

typedef struct {
  double depth; /* V / T at the end of the cloud */
  double sea;   /* mu / T at the centre, if that is positive */
  bool has_tail;
} Outline;

static double relative_conductivity(const ShCloud *cloud, double depth, double duration) {
  const ShMedium there = sh_cloud_at_depth(cloud, depth);
  return sh_relative_conductivity(cloud->params, sh_cloud_at_depth(cloud, 0).drag, there.drag,
                                  there.density, duration);
}

/* A Fermi sea adds its own depth. */
static Outline outline_cloud(const ShCloud *cloud) {
  const ShParams *params = cloud->params;
  const double sea = strcmp(params->gas.eos, "classical") == 0 ? 0 : fmax(cloud->beta_mu, 0);
  const ShMedium centre = sh_cloud_at_depth(cloud, 0);
  const ShMedium beyond = sh_cloud_at_depth(cloud, sea + 4 * cloud_depth);
  Outline outline = {.depth = sea + cloud_depth, .sea = sea};
  if (params->model.kind == SH_MODEL_DIFFUSION) {
    outline.depth += 9;
    outline.has_tail =
        beyond.capacity * beyond.diffusion > 1e-9 * centre.capacity * centre.diffusion;
    return outline;
  }
  for (int extra = 0; extra < MOST_EXTRA_DEPTH; extra++)
    if (relative_conductivity(cloud, outline.depth, INFINITY) > neglected_conductivity)
      outline.depth++;
  return outline;
}

static int key_count(const ShParams *params) {
  return params->grid.geometry == SH_CYLINDRICAL ? 2 : SH_AXES;
}

/* A list of one value holds for every axis, and a Cartesian list may stop at the last swept one. */
static ShStatus spread(const ShParams *params, const char *key, ShReals *list, ShError *error) {
  if (list->count > key_count(params))
    return sh_bad_input(error, "%s has 3 values, but a cylindrical grid has the axes rho and z",
                        key);
  for (int i = list->count; i > 0 && i < key_count(params); i++)
    list->item[list->count++] = list->item[i - 1];
  return SH_OK;
}

static ShStatus complete_lists(ShParams *params, ShError *error) {
  ShInts *cells = &params->grid.cells;
  if (params->grid.geometry == SH_CYLINDRICAL && cells->count != 0 && cells->count != 2)
    return sh_bad_input(error, "grid.cells needs two values on a cylindrical grid, for rho and z");
  while (cells->count > 0 && cells->count < key_count(params)) cells->item[cells->count++] = 1;
  SH_TRY(spread(params, "grid.extent", &params->grid.extent, error));
  return spread(params, "linear.stretch", &params->linear.stretch, error);
}

static double tail_reach(const ShParams *params, Outline outline, double radii) {
  const double longest = fmax(sh_cloud_radius(params, SH_X), sh_cloud_radius(params, SH_Z));
  return fmin(radii * sqrt(outline.depth) / 5 * longest, 1e9);
}

static double default_extent(const ShParams *params, Outline outline, int axis) {
  if (params->trap.kind == SH_TRAP_NONE) return box_half_width;
  const double cloud = sqrt(outline.depth) * sh_cloud_radius(params, axis);
  const double tail = outline.has_tail ? tail_reach(params, outline, tail_radii) : 0;
  const double wall = sh_folded_wall(params);
  /* Inside a wall, what is left of the tail falls by e^-7.7 in two of the wall's radii. */
  return axis == SH_Z ? fmax(cloud, fmin(tail, 2 * wall)) : fmin(fmax(cloud, tail), wall);
}

/* The length that the cells at the centre must resolve. The dipole start has the cloud's radii even
 * in a box, and a narrow domain has modes of its own size. */
static double finest_scale(const ShParams *params, Outline outline, int axis, double extent) {
  double scale = sqrt(2 * sh_gas_temperature(params)) / (axis == SH_Z ? params->trap.lambda : 1);
  if (params->trap.kind != SH_TRAP_NONE) scale *= sqrt(fmax(outline.sea / resolved_sea, 1));
  if (params->init.kind == SH_START_BLOB)
    scale = params->trap.kind == SH_TRAP_NONE ? 1 : fmin(scale, 1);
  return fmin(scale, extent / 4);
}

/* The tail of diffusion needs a stretched grid. Along the cloud's long axis its slowest mode is
 * narrow, about the geometric mean of the two radii, and the uniform core follows that. */
static double default_stretch(const ShParams *params, Outline outline, int axis, double extent) {
  const double size = sh_cloud_radius(params, axis) * sqrt(outline.depth) / 5;
  if (params->model.kind != SH_MODEL_DIFFUSION || !(extent > 10 * size)) {
    const bool chosen_volume = params->grid.geometry == SH_CARTESIAN && !params->grid.cells.count;
    return chosen_volume && params->trap.kind != SH_TRAP_NONE ? volume_stretch : 0;
  }
  const double aspect = axis == SH_Z ? params->trap.lambda : 1 / params->trap.lambda;
  return asinh(extent / (size * fmin(core_share, sqrt(aspect))));
}

static void choose_axis(ShParams *params, Outline outline, int axis) {
  const int key = sh_folded_key_index(params, axis);
  const bool volume = params->grid.geometry == SH_CARTESIAN;
  const bool diffusive = params->model.kind == SH_MODEL_DIFFUSION;
  if (params->grid.extent.count == 0)
    params->grid.extent.item[key] = default_extent(params, outline, axis);
  double extent = params->grid.extent.item[key];
  if (axis != SH_Z) extent = fmin(extent, sh_folded_wall(params));
  double scale = finest_scale(params, outline, axis, extent);
  if (params->linear.stretch.count == 0)
    params->linear.stretch.item[key] = default_stretch(params, outline, axis, extent);
  if (params->grid.cells.count > 0) return;
  const double stretch = params->linear.stretch.item[key];
  const double inner = stretch > 0 ? extent * stretch / sinh(stretch) : extent;
  /* Beyond its core, a stretched cell is as wide as its distance over the resolution. */
  if (stretch > 0) scale = fmin(scale, extent / sinh(stretch));
  double resolution = diffusive ? diffusion_resolution : plane_resolution;
  if (volume) resolution = volume_resolution;
  /* Rounded coarsely, so that the grid seldom jumps while `infer` varies D. */
  const double half = 4 * round(resolution * inner / scale / 4);
  const double cells = fmin(fmax(half, 4), volume ? most_volume_cells : most_plane_cells);
  params->grid.cells.item[key] =
      llround(fmax(cells * params->linear.refinement, 2)) * (volume || axis == SH_Z ? 2 : 1);
}

static ShStatus choose_grid(ShParams *params, ShError *error) {
  ShCloud cloud;
  SH_TRY(complete_lists(params, error));
  SH_TRY(sh_cloud_create(params, &cloud, error));
  const Outline outline = outline_cloud(&cloud);
  const double diffusion = sh_cloud_at_depth(&cloud, 0).diffusion;
  sh_cloud_release(&cloud);
  if (params->model.kind == SH_MODEL_DIFFUSION && isinf(diffusion))
    return sh_bad_input(error, "the diffusion equation has no collisionless limit: give a finite "
                               "gas.beta and gas.beta_t, or use model.kind = spin");
  for (int axis = 0; axis < SH_AXES; axis++)
    if (sh_folded_key_index(params, axis) >= 0) choose_axis(params, outline, axis);
  params->grid.cells.count = key_count(params);
  params->grid.extent.count = key_count(params);
  params->linear.stretch.count = key_count(params);
  return SH_OK;
}

static double count_indices(const ShFoldedMesh *mesh) {
  double indices = 1;
  for (int a = 0; a < SH_AXES; a++) indices *= mesh->axis[a].cells + (double)mesh->axis[a].swept;
  return indices;
}

static ShStatus check_size(const ShParams *params, int ranks, ShError *error) {
  for (int key = 0; key < key_count(params); key++)
    if (params->grid.cells.item[key] > 100000000)
      return sh_bad_input(error, "grid.cells: a linear model takes 100000000 on an axis at most");
  const ShFoldedMesh mesh = sh_folded_outline(params);
  int split[SH_AXES];
  if (mesh.swept_count == 0)
    return sh_bad_input(error, "grid.cells needs more than 1 cell on some axis");
  if (!mesh.axis[SH_Z].swept && sh_start_has_dipole(params))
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

ShStatus sh_linear_resolve(ShParams *params, int ranks, ShError *error) {
  const int start = params->init.kind;
  if (start != SH_START_DIPOLE && start != SH_START_SHIFTED && start != SH_START_BLOB &&
      start != SH_START_EQUILIBRIUM)
    return sh_bad_input(error, "init.kind: a linear model follows only the spin, so its start is "
                               "dipole, shifted, blob or equilibrium");
  SH_TRY(choose_grid(params, error));
  if (params->init.axis < 0) params->init.axis = SH_Z;
  SH_TRY(sh_start_resolve(params, error));
  return check_size(params, ranks, error);
}

static bool cuts_current(const ShCloud *cloud, int axis, double extent) {
  const ShParams *params = cloud->params;
  if (params->model.kind == SH_MODEL_DIFFUSION) {
    const Outline outline = outline_cloud(cloud);
    return outline.has_tail &&
           extent < fmin(tail_reach(params, outline, 8), sh_folded_wall(params));
  }
  const double depth = pow(extent / sh_cloud_radius(params, axis), 2);
  const double duration = isnan(params->time.end) ? INFINITY : params->time.end;
  return relative_conductivity(cloud, depth, duration) > noticed_conductivity;
}

void sh_linear_review(const ShLinearSystem *system, const ShReporter *reporter) {
  const ShParams *params = system->params;
  for (int i = 0; i < system->mesh.swept_count && params->trap.kind != SH_TRAP_NONE; i++) {
    const int axis = system->mesh.swept[i];
    const double extent = params->grid.extent.item[sh_folded_key_index(params, axis)];
    if (!cuts_current(&system->cloud, axis, extent)) continue;
    sh_warn(reporter, "the spin current reaches beyond the walls of grid.extent, which so change "
                      "the decay: for an open trap leave grid.extent and grid.cells out");
    return;
  }
}

/* Nested dissection: the factor's size and work follow from the widest separator. */
ShCost sh_linear_cost(const ShParams *params, double end_time) {
  const ShFoldedMesh mesh = sh_folded_outline(params);
  const double indices = count_indices(&mesh);
  const double solved = sh_system_components(params, &mesh, SH_SOLVED);
  const double eliminated = sh_system_components(params, &mesh, SH_ELIMINATED);
  double longest = 1;
  for (int a = 0; a < SH_AXES; a++) longest = fmax(longest, mesh.axis[a].indices);
  const double separator = solved * indices / longest;
  const double fill = 4 * solved * solved * indices * fmax(log2(separator), sqrt(separator) / 2);
  const double diffusion =
      sh_transport_diffusion(&params->transport, 1, sh_gas_temperature(params));
  /* Waves are followed until they have died away, and then the spans double. */
  const double ringing = params->model.kind == SH_MODEL_DIFFUSION ? 0 : 100 * diffusion;
  const double spans = 30 + fmin(fmin(end_time, ringing), 200);
  const double factoring = 2e-9 * fill * separator / 4;
  return (ShCost){.bytes = 12 * fill + 400 * indices * (solved + eliminated),
                  .steps = 2000,
                  .seconds = 10 * factoring + spans * SH_STEPPER_ORDER * 3e-9 * fill};
}
