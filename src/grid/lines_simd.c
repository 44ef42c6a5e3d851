/* Carries grid lines to a kernel and back, a vector's worth at a time. */
#include "grid/sweep.h"
#include "ppm/bundle.h"

/* Where each lane's cells lie: cell i is at base[offset[lane] + i step]. */
typedef struct {
  double *base;
  ptrdiff_t offset[SH_LANES], step;
  int count;
} Lines;

/* A bundle's fields in the order of a cell: field f of cell i is at first[f pitch + i]. */
typedef struct {
  ShVec *first;
  ptrdiff_t pitch;
  int count;
} Fields;

static void gather(const Lines lines, const Fields fields) {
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

static void scatter(const Lines lines, const Fields fields) {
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

static void fill_ghosts(const ShGrid *grid, const ShBundle *bundle, const ptrdiff_t line[SH_LANES],
                        Fields fields) {
  const int halo = grid->plan.halo, *neighbour = grid->axis[bundle->axis].neighbour;
  for (int side = 0; side < 2; side++) {
    if (neighbour[side] == MPI_PROC_NULL) continue;
    Lines slab = {grid->ghosts[side], .step = sh_grid_lines(grid, bundle->axis) * grid->cell_size,
                  .count = halo};
    for (int lane = 0; lane < SH_LANES; lane++) slab.offset[lane] = line[lane] * grid->cell_size;
    gather(slab,
           (Fields){fields.first + (side ? bundle->cells : -halo), fields.pitch, fields.count});
  }
  for (int depth = 0; depth < halo; depth++)
    for (int side = 0; side < 2; side++)
      if (neighbour[side] == MPI_PROC_NULL) fill_wall(grid, bundle, side, depth);
}

/* Spare lanes of the last bundle repeat its last line, so there is no scalar tail. */
static Lines find_lines(const ShGrid *grid, int axis, ptrdiff_t first, ptrdiff_t line[SH_LANES],
                        ShVec *across) {
  const ShGridAxis *fast = &grid->axis[sh_axis_across(axis, false)];
  const ShGridAxis *slow = &grid->axis[sh_axis_across(axis, true)];
  const ptrdiff_t last = sh_grid_lines(grid, axis) - 1;
  Lines lines = {grid->cells, .step = grid->axis[axis].step, .count = grid->axis[axis].count};
  ptrdiff_t j = first % fast->count, k = first / fast->count;
  for (int lane = 0; lane < SH_LANES; lane++) {
    line[lane] = k * fast->count + j;
    lines.offset[lane] = j * fast->step + k * slow->step;
    (*across)[lane] = fast->duct[j].density * slow->duct[k].density;
    if (line[lane] < last && ++j == fast->count) j = 0, k++;
  }
  return lines;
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
  for (int f = 0; f < fields.count; f++)
    bundle.field[f / per_spin][f % per_spin] = fields.first + f * fields.pitch;
  return bundle;
}

void SH_SIMD(sh_grid_walk_lines)(const ShGrid *grid, ShSweep *sweep) {
  const Fields fields = {(ShVec *)grid->bundle + grid->plan.halo, sh_grid_pitch(grid, sweep->axis),
                         SH_SPINS * grid->plan.field_count};
  ShBundle bundle = empty_bundle(grid, sweep, fields);
  const ptrdiff_t total = sh_grid_lines(grid, sweep->axis);
  for (ptrdiff_t first = 0; first < total; first += SH_LANES) {
    ptrdiff_t line[SH_LANES];
    const Lines lines = find_lines(grid, sweep->axis, first, line, &bundle.across);
    gather(lines, fields);
    fill_ghosts(grid, &bundle, line, fields);
    bundle.repaired = sh_all(0);
    sweep->kernel(&bundle);
    scatter(lines, fields);
    for (int lane = 0; lane < SH_LANES && first + lane < total; lane++)
      sweep->repaired += bundle.repaired[lane];
  }
  for (int lane = 0; lane < SH_LANES; lane++) sweep->rate = fmax(sweep->rate, bundle.rate[lane]);
}
