/* The sums are integers, so they do not depend on the order in which the ranks add them. */
#include "models/dsmc/fields.h"

#include <stdlib.h>

enum {
  SUM_COUNT,
  SUM_VELOCITY,
  SUM_PRODUCTS = SUM_VELOCITY + SH_AXES,
  SUMS = SUM_PRODUCTS + SH_TENSOR
};
enum { FIELD_DENSITY, FIELD_FLOW, FIELD_TENSOR, FIELDS = FIELD_TENSOR + SH_TENSOR };
static const int left[SH_TENSOR] = {0, 1, 2, 0, 0, 1}, right[SH_TENSOR] = {0, 1, 2, 1, 2, 2};

static const double fixed_point = 0x1p20, most_cells = 1 << 22;
static const double default_box = 5, default_widths = 4, release_end = 2;

/* Far enough to hold the cloud, also once a collision has heated it or it has flown until the end.
 */
static double default_extent(const ShProblem *problem, int axis) {
  const ShCloud *cloud = &problem->cloud;
  if (!sh_trap_confines(&cloud->trap)) return default_box;
  const double *omega = cloud->trap.frequency;
  const double shift = problem->start.kind->rigid ? fabs(problem->start.z0) : 0;
  const double cold = sh_eos_kind(cloud->eos) == SH_EOS_FERMI ? fmax(cloud->beta_mu, 0) / 6 : 0;
  const double energy = cloud->temperature * (1 + cold);
  const double width = sqrt(energy + pow(omega[SH_Z] * shift, 2) / 6) / omega[axis];
  if (problem->start.kind->family == SH_STARTS_RELEASE)
    return default_widths * hypot(width, sqrt(1.5 * energy) * problem->keys.time.end);
  return fmax(default_widths * width, axis == SH_Z ? shift + 3 * sqrt(energy) / omega[axis] : 0);
}

static long long default_cells(const ShProblem *problem, int axis) {
  if (problem->start.cylindrical) return axis == SH_Z ? 64 : 16;
  return axis == SH_Z && sh_trap_confines(&problem->cloud.trap) ? 48 : 24;
}

static ShStatus choose_geometry(ShProblem *problem, ShError *error) {
  ShParams *keys = &problem->keys;
  const bool box = !sh_trap_confines(&problem->cloud.trap);
  const bool lopsided = problem->start.kind->cartesian_axes || keys->trap.lambda_y != 1;
  const bool chosen = sh_params_given(keys, "grid.geometry") || keys->grid.cells.count == 2 ||
                      keys->grid.extent.count == 2;
  if (!chosen && (box || lopsided)) keys->grid.geometry = SH_CARTESIAN;
  problem->start.cylindrical = sh_grid_is_cylinder(keys);
  if (box && problem->start.cylindrical)
    return sh_bad_input(error, "the box of model.kind = dsmc has flat walls: set grid.geometry = "
                               "cartesian, with three grid.cells");
  return SH_OK;
}

static double count_cells(const ShProblem *problem) {
  double cells = 1;
  for (int item = 0; item < problem->keys.grid.cells.count; item++)
    cells *= (double)problem->keys.grid.cells.item[item];
  return cells;
}

ShStatus sh_fields_resolve(ShProblem *problem, ShError *error) {
  ShParams *keys = &problem->keys;
  ShInts *cells = &keys->grid.cells;
  ShReals *extent = &keys->grid.extent;
  SH_TRY(choose_geometry(problem, error));
  if (problem->start.kind->family == SH_STARTS_RELEASE && isnan(keys->time.end))
    keys->time.end = release_end;
  const int items = sh_grid_items(keys);
  if (problem->start.cylindrical &&
      ((cells->count && cells->count != items) || extent->count > items))
    return sh_bad_input(error, "grid.cells and grid.extent need a value for each of rho and z (for "
                               "x, y and z, set grid.geometry = cartesian)");
  for (int item = 0; item < items; item++) {
    const int axis = sh_grid_axis_of(keys, item);
    if (item >= extent->count)
      extent->item[item] = extent->count ? extent->item[item - 1] : default_extent(problem, axis);
    if (item >= cells->count) cells->item[item] = cells->count ? 1 : default_cells(problem, axis);
  }
  cells->count = extent->count = items;
  if (count_cells(problem) <= most_cells) return SH_OK;
  return sh_bad_input(error,
                      "grid.cells makes %.3g cells, and model.kind = dsmc takes at most %.0f: they "
                      "only hold its snapshots, and it chooses its own for the collisions",
                      count_cells(problem), most_cells);
}

double sh_fields_bytes(const ShProblem *problem) {
  return count_cells(problem) * (SH_SPINS * SUMS + SH_AXES) * sizeof(int64_t);
}

static bool is_cylinder(const ShMesh *mesh) {
  return !mesh->faces[SH_Y];
}

static long long cell_count(const ShMesh *mesh) {
  return mesh->cells[SH_X] * mesh->cells[SH_Y] * mesh->cells[SH_Z];
}

/* An axis of one cell takes in all particles, and counts as 1 long. */
static double cell_volume(const ShMesh *mesh, long long cell) {
  double volume = 1;
  for (int a = 0; a < SH_AXES; a++) {
    if (!mesh->faces[a]) continue;
    const double *face = mesh->faces[a] + (a == SH_X ? cell % mesh->cells[SH_X] : 0);
    if (is_cylinder(mesh) && a == SH_X)
      volume *= M_PI * (face[1] * face[1] - face[0] * face[0]);
    else if (mesh->cells[a] > 1)
      volume *= face[1] - face[0];
  }
  return volume;
}

/* A cell with too few particles for a moment has 0. */
static double moment(const ShMomentFields *fields, long long cell, int spin, int field, int axis) {
  const int64_t *sums = fields->sums + (cell * SH_SPINS + spin) * SUMS;
  const double count = (double)sums[SUM_COUNT], unit = fields->speed / fixed_point;
  if (field == FIELD_DENSITY) return count * fields->density_each / cell_volume(fields->mesh, cell);
  if (field == FIELD_FLOW) return count > 0 ? sums[SUM_VELOCITY + axis] * unit / count : 0;
  const int c = field - FIELD_TENSOR;
  const double flow = sums[SUM_VELOCITY + left[c]] * unit * sums[SUM_VELOCITY + right[c]] * unit;
  return count > 1 ? (sums[SUM_PRODUCTS + c] * unit * fields->speed - flow / count) / (count - 1)
                   : 0;
}

static void get_field(const ShArray *array, int block, void *packed) {
  (void)block;
  const ShMomentFields *fields = array->owner;
  const int spin = array->id % SH_SPINS, field = array->id / SH_SPINS;
  double *value = packed;
  for (long long cell = 0; cell < cell_count(fields->mesh); cell++)
    for (int a = 0; a < (field == FIELD_FLOW ? SH_AXES : 1); a++)
      if (fields->mesh->faces[a]) *value++ = moment(fields, cell, spin, field, a);
}

static void describe_fields(ShModel *model, ShMomentFields *fields) {
#define BOTH(name)                                                                                 \
  { name "_up", name "_down" }
  static const char *const names[2][FIELDS][SH_SPINS] = {{BOTH("n"), BOTH("u"), BOTH("t_xx"),
                                                          BOTH("t_yy"), BOTH("t_zz"), BOTH("t_xy"),
                                                          BOTH("t_xz"), BOTH("t_yz")},
                                                         {BOTH("n"),
                                                          BOTH("u"),
                                                          BOTH("t_rhorho"),
                                                          BOTH("t_phiphi"),
                                                          BOTH("t_zz"),
                                                          {0},
                                                          BOTH("t_rhoz")}};
#undef BOTH
  const ShMesh *mesh = &model->mesh;
  for (int id = 0; id < FIELDS * SH_SPINS; id++) {
    ShArray array = {.name = names[is_cylinder(mesh)][id / SH_SPINS][id % SH_SPINS],
                     .replicated = true,
                     .block_count = 1,
                     .owner = fields,
                     .id = id,
                     .get = get_field};
    for (int a = SH_Z; a >= 0; a--)
      if (mesh->faces[a]) array.shape[array.dimensions++] = mesh->cells[a];
    if (id / SH_SPINS == FIELD_FLOW)
      array.shape[array.dimensions++] = is_cylinder(mesh) ? 2 : SH_AXES;
    memcpy(array.blocks[0].count, array.shape, sizeof array.shape);
    if (array.name) model->fields[model->field_count++] = array;
  }
}

ShStatus sh_fields_create(ShModel *model, double density_each, ShMomentFields *fields,
                          ShError *error) {
  const ShParams *keys = &model->problem->keys;
  const long long *cells = keys->grid.cells.item;
  const int items = sh_grid_items(keys);
  size_t faces = 0;
  for (int item = 0; item < items; item++) faces += (size_t)cells[item] + 1;
  *fields = (ShMomentFields){
      .faces = malloc(faces * sizeof(double)),
      .sums = calloc((size_t)count_cells(model->problem) * SH_SPINS * SUMS, sizeof(int64_t)),
      .mesh = &model->mesh,
      .density_each = density_each};
  if (!fields->faces || !fields->sums) return sh_fail(error, "out of memory for the snapshots");
  model->mesh = (ShMesh){.cells = {1, 1, 1}};
  double *face = fields->faces;
  for (int item = 0; item < items; item++) {
    const double high = keys->grid.extent.item[item];
    const double low = sh_grid_is_cylinder(keys) && item == 0 ? 0 : -high;
    model->mesh.cells[sh_grid_axis_of(keys, item)] = cells[item];
    model->mesh.faces[sh_grid_axis_of(keys, item)] = face;
    for (long long i = 0; i <= cells[item]; i++) *face++ = low + (high - low) * i / cells[item];
  }
  describe_fields(model, fields);
  return SH_OK;
}

void sh_fields_release(ShMomentFields *fields) {
  free(fields->faces);
  free(fields->sums);
}

/* Turns a particle about the z axis until y = 0 and x = rho. */
static void turn_to_plane(double p[SH_COORDINATES]) {
  const double rho = sqrt(p[SH_X] * p[SH_X] + p[SH_Y] * p[SH_Y]);
  if (rho == 0) return;
  const double cosine = p[SH_X] / rho, sine = p[SH_Y] / rho;
  double *v = p + SH_VELOCITY;
  const double outwards = cosine * v[SH_X] + sine * v[SH_Y];
  v[SH_Y] = cosine * v[SH_Y] - sine * v[SH_X];
  v[SH_X] = outwards;
  p[SH_X] = rho;
}

static void deposit(ShMomentFields *fields, int spin, double p[SH_COORDINATES]) {
  const ShMesh *mesh = fields->mesh;
  if (is_cylinder(mesh)) turn_to_plane(p);
  long long cell = 0;
  for (int a = SH_Z; a >= 0; a--) {
    if (mesh->cells[a] == 1 && !(is_cylinder(mesh) && a == SH_X)) continue;
    const double *face = mesh->faces[a], place = (p[a] - face[0]) / (face[1] - face[0]);
    if (!(place >= 0 && place < (double)mesh->cells[a])) return;
    cell = cell * mesh->cells[a] + (long long)place;
  }
  int64_t *sums = fields->sums + (cell * SH_SPINS + spin) * SUMS;
  const double *v = p + SH_VELOCITY, scale = fixed_point / fields->speed;
  const double square_scale = scale / fields->speed;
  sums[SUM_COUNT]++;
  for (int a = 0; a < SH_AXES; a++) sums[SUM_VELOCITY + a] += (int64_t)(v[a] * scale);
  for (int c = 0; c < SH_TENSOR; c++)
    sums[SUM_PRODUCTS + c] += (int64_t)(v[left[c]] * v[right[c]] * square_scale);
}

static void deposit_list(ShMomentFields *fields, int spin, const ShPageList *list) {
  for (const ShPage *page = list->first; page; page = page->next)
    for (int i = 0; i < sh_page_count(list, page); i++) {
      double particle[SH_COORDINATES];
      for (int c = 0; c < SH_COORDINATES; c++) particle[c] = page->of[c * SH_PAGE + i];
      deposit(fields, spin, particle);
    }
}

void sh_fields_take(ShMomentFields *fields, ShParticleGas *gas) {
  const ShDomain *domain = &gas->domain;
  const int count = (int)cell_count(fields->mesh) * SH_SPINS * SUMS;
  memset(fields->sums, 0, (size_t)count * sizeof *fields->sums);
  fields->speed = sh_cloud_size(gas->record.census).speed;
  for (int p = domain->first; p < domain->end; p++)
    for (int s = 0; s < SH_SPINS; s++)
      deposit_list(fields, s, sh_domain_lists(domain, p, &gas->pool) + s);
  MPI_Allreduce(MPI_IN_PLACE, fields->sums, count, MPI_INT64_T, MPI_SUM, gas->comm);
}
