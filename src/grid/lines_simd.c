/* Carries grid lines to a kernel and back, a vector's worth at a time. */
#include "grid/sweep.h"
#include "ppm/bundle.h"

/* Where each lane's cells lie: cell i is at base[offset[lane] + i step]. */
typedef struct {
  double *base;
  ptrdiff_t offset[SH_LANES], step;
  int count;
} Lines;

/* Where a bundle lies across its axis. */
typedef struct {
  ShVec across, z;
  ShVec counted; /* 0 in a spare lane, else 1 */
  ShVec weight[SH_AXES];
  ptrdiff_t line[SH_LANES];
  Lines lines;
} Place;

/* A bundle's fields in the order of a cell: field f of cell i is at first[f pitch + i]. */
typedef struct {
  ShVec *first;
  ptrdiff_t pitch;
  int count;
} Fields;

static void gather(const Lines *shared, const Fields fields) {
  const Lines lines = *shared;
  for (int f = 0; f < fields.count; f += SH_LANES)
    for (int i = 0; i < lines.count; i++) {
      const double *cell = lines.base + i * lines.step + f;
      ShVec rows[SH_LANES];
#pragma GCC unroll 8
      for (int lane = 0; lane < SH_LANES; lane++)
        rows[lane] = *(const ShVec *)(cell + lines.offset[lane]);
      sh_transpose(rows);
#pragma GCC unroll 8
      for (int k = 0; k < SH_LANES; k++) fields.first[(f + k) * fields.pitch + i] = rows[k];
    }
}

static void scatter(const Lines *shared, const Fields fields) {
  const Lines lines = *shared;
  for (int f = 0; f < fields.count; f += SH_LANES)
    for (int i = 0; i < lines.count; i++) {
      double *cell = lines.base + i * lines.step + f;
      ShVec rows[SH_LANES];
#pragma GCC unroll 8
      for (int k = 0; k < SH_LANES; k++) rows[k] = fields.first[(f + k) * fields.pitch + i];
      sh_transpose(rows);
#pragma GCC unroll 8
      for (int lane = 0; lane < SH_LANES; lane++)
        *(ShVec *)(cell + lines.offset[lane]) = rows[lane];
    }
}

/* The ghost at `depth` beyond one wall. It may copy a nearer ghost, if the line is that short. */
static void fill_wall(const ShGrid *grid, const ShBundle *bundle, int side, int depth) {
  const ShWall wall = grid->plan.shape[bundle->axis].walls[side];
  const int last = bundle->cells - 1, ghost = side ? last + 1 + depth : -1 - depth;
  const bool image = wall == SH_WALL_REFLECT || wall == SH_WALL_MIRROR;
  const int inward = wall == SH_WALL_OUTFLOW ? 0 : depth;
  const int source = side == (wall != SH_WALL_PERIODIC) ? last - inward : inward;
  for (int f = 0; f < grid->plan.field_count; f++) {
    const double sign = image && grid->plan.odd_axes[f] >> bundle->axis & 1 ? -1 : 1;
    for (int spin = 0; spin < SH_SPINS; spin++)
      bundle->field[spin][f][ghost] =
          sign * bundle->field[spin ^ (wall == SH_WALL_MIRROR)][f][source];
  }
}

static void fill_ghosts(const ShGrid *grid, const ShBundle *bundle, const Place *place,
                        Fields fields) {
  const int axis = bundle->axis, halo = grid->plan.halo, *neighbour = grid->axis[axis].neighbour;
  for (int side = 0; side < 2; side++) {
    if (neighbour[side] == MPI_PROC_NULL) continue;
    Lines slab = {grid->ghosts[side], .step = sh_grid_layer(grid, axis), .count = halo};
    for (int lane = 0; lane < SH_LANES; lane++)
      slab.offset[lane] =
          axis == SH_Z ? place->lines.offset[lane] : place->line[lane] * grid->cell_size;
    gather(&slab,
           (Fields){fields.first + (side ? bundle->cells : -halo), fields.pitch, fields.count});
  }
  for (int depth = 0; depth < halo; depth++)
    for (int side = 0; side < 2; side++)
      if (neighbour[side] == MPI_PROC_NULL) fill_wall(grid, bundle, side, depth);
}

/* Spare lanes of the last bundle repeat its last line, so there is no scalar tail. */
static void find_place(const ShGrid *grid, int axis, ptrdiff_t first, Place *place) {
  const int a = sh_axis_across(axis, false), b = sh_axis_across(axis, true);
  const ShGridAxis *fast = &grid->axis[a], *slow = &grid->axis[b];
  const ptrdiff_t last = sh_grid_lines(grid, axis) - 1;
  place->lines =
      (Lines){grid->cells, .step = grid->axis[axis].step, .count = grid->axis[axis].count};
  ptrdiff_t j = first % fast->count, k = first / fast->count;
  for (int lane = 0; lane < SH_LANES; lane++) {
    place->line[lane] = k * fast->count + j;
    place->lines.offset[lane] = j * fast->step + k * slow->step;
    place->across[lane] = fast->duct[j].density * slow->duct[k].density;
    place->counted[lane] = first + lane <= last;
    place->weight[a][lane] = fast->duct[j].weight * place->counted[lane];
    place->weight[b][lane] = slow->duct[k].weight;
    place->z[lane] = slow->duct[k].centre;
    if (place->line[lane] < last && ++j == fast->count) j = 0, k++;
  }
}

/* Lines along x are read one after the other, and the rest side by side. */
static ShUpcoming upcoming_at(const ShGrid *grid, int axis, const Lines *lines) {
  const ptrdiff_t per_cell = grid->cell_size / SH_LANES_MAX;
  const double *first = lines->base + lines->offset[0];
  if (axis != SH_X) return (ShUpcoming){first, lines->step, SH_LANES_MAX, SH_LANES * per_cell};
  return (ShUpcoming){first, SH_LANES_MAX, (ptrdiff_t)lines->count * SH_LANES_MAX,
                      SH_LANES * per_cell};
}

SH_INLINE void weigh_along(int axis, const ShBundle *bundle, const Place *place, ShVec *atoms,
                           ShVec *dipole) {
  const ShVec *up = bundle->field[SH_UP][0], *down = bundle->field[SH_DOWN][0];
  const ShDuct *duct = bundle->duct;
  ShVec weights[SH_AXES] = {place->weight[SH_X], place->weight[SH_Y], place->weight[SH_Z]};
  const ShVec across_z = place->z;
  for (int i = 0, cells = bundle->cells; i < cells; i++) {
    weights[axis] = sh_all(duct[i].weight);
    const ShVec weight = weights[SH_Y] * weights[SH_Z] * weights[SH_X];
    atoms[i] = weight * (up[i] + down[i]);
    dipole[i] = weight * (up[i] - down[i]) * (axis == SH_Z ? sh_all(duct[i].centre) : across_z);
  }
}

static void weigh(const ShBundle *bundle, const Place *place, ShSum *sums) {
  ShVec *atoms = sh_bundle_work(bundle, SH_WEIGH_ATOMS);
  ShVec *dipole = sh_bundle_work(bundle, SH_WEIGH_DIPOLE);
  if (bundle->axis == SH_X) weigh_along(SH_X, bundle, place, atoms, dipole);
  if (bundle->axis == SH_Y) weigh_along(SH_Y, bundle, place, atoms, dipole);
  if (bundle->axis == SH_Z) weigh_along(SH_Z, bundle, place, atoms, dipole);
  for (int n = 0; n < SH_WEIGH_SUMS; n++) SH_SIMD(sh_sum_add_many)
  (&sums[n], (double *)sh_bundle_work(bundle, n), (ptrdiff_t)bundle->cells * SH_LANES);
}

static ShBundle empty_bundle(const ShGrid *grid, const ShSweep *sweep, Fields fields) {
  ShBundle bundle = {.axis = sweep->axis,
                     .cells = grid->axis[sweep->axis].count,
                     .odd_step = sweep->odd_step,
                     .opens_step = sweep->opens_step,
                     .closes_step = sweep->closes_step,
                     .dt = sweep->dt,
                     .spacing = grid->plan.shape[sweep->axis].spacing,
                     .duct = grid->axis[sweep->axis].duct,
                     .physics = sweep->physics,
                     .work = fields.first + grid->cell_size * fields.pitch,
                     .pitch = fields.pitch};
  const int per_spin = grid->plan.field_count;
  for (int spin = 0; spin < SH_SPINS; spin++) {
    ShVec **field = bundle.field[spin];
    field[0] = fields.first + spin * (per_spin * fields.pitch);
    for (int f = 1; f < per_spin; f++) field[f] = field[f - 1] + fields.pitch;
  }
  return bundle;
}

static void advance(const ShGrid *grid, ShSweep *sweep, ShBundle *bundle, const Place *place,
                    Fields fields) {
  fill_ghosts(grid, bundle, place, fields);
  bundle->across = place->across;
  bundle->repaired = sh_all(0);
  sweep->kernel(bundle);
  scatter(&place->lines, fields);
  for (int lane = 0; lane < SH_LANES; lane++)
    sweep->repaired += bundle->repaired[lane] * place->counted[lane];
}

void SH_SIMD(sh_grid_walk_lines)(const ShGrid *grid, ShSweep *sweep) {
  const Fields fields = {(ShVec *)grid->bundle + grid->plan.halo, sh_grid_pitch(grid, sweep->axis),
                         SH_SPINS * grid->plan.field_count};
  ShUpcoming upcoming = {0};
  ShBundle bundle = empty_bundle(grid, sweep, fields);
  bundle.upcoming = &upcoming;
  const ptrdiff_t total = sh_grid_lines(grid, sweep->axis);
  Place places[2] = {0};
  find_place(grid, sweep->axis, 0, &places[0]);
  for (ptrdiff_t first = 0, turn = 0; first < total; first += SH_LANES, turn = !turn) {
    const Place *place = &places[turn];
    find_place(grid, sweep->axis, first + SH_LANES < total ? first + SH_LANES : 0, &places[!turn]);
    upcoming = upcoming_at(grid, sweep->axis, &places[!turn].lines);
    gather(&place->lines, fields);
    if (sweep->kernel) advance(grid, sweep, &bundle, place, fields);
    if (sweep->weighed) weigh(&bundle, place, sweep->weighed);
  }
  for (int lane = 0; lane < SH_LANES; lane++) sweep->rate = fmax(sweep->rate, bundle.rate[lane]);
}
