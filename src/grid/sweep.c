/* Cuts a sweep into patches. A cell's result does not depend on the patch that it lies in, so the
 * cuts are free to follow the size of the cache, and the time that the ghosts take to arrive. */
#include "grid/sweep.h"

#include "base/events.h"
#include "grid/ghosts.h"
#include "grid/patch.h"

/* On a shorter line, advancing the middle and the ends apart costs more than it can hide. */
enum { SHORTEST_TO_SPLIT = 4 * SH_HALO };

/* About this many cells are advanced between two looks at the exchange. */
enum { CELLS_BETWEEN_LOOKS = 1024 };

/* A plane of fewer doubles is too little work to be worth setting up two patches for. */
enum { LEAST_PLANE = 1 << 14 };

static bool is_cut(const ShGrid *grid, int axis, int side) {
  return grid->axis[axis].neighbour[side] != MPI_PROC_NULL;
}

/* Advances a patch of any length, in equal pieces from low to high. Each piece leaves its highest
 * layers in the seam, as they were, for the next one. */
static void advance(const ShGrid *grid, ShSweep *sweep, ShPatch whole) {
  static ShPatchWalk *const walks[SH_ISA_COUNT] = {SH_EVERY_ISA(sh_patch_walk)};
  if (whole.first_line == whole.end_line) return;
  const int axis = sweep->turn.axis, pieces = (whole.count - 1) / grid->plan.longest_piece + 1;
  const ShLayers seam = sh_layers_in_slab(grid, axis, grid->seam), none = {NULL};
  const bool ring = grid->plan.shape[axis].walls[1] == SH_WALL_PERIODIC && !is_cut(grid, axis, 1);
  if (ring && pieces > 1) {
    whole.beyond[0] = sh_layers_in_grid(grid, axis, whole.count - SH_HALO);
    whole.beyond[1] = whole.keep[0] = sh_layers_in_slab(grid, axis, grid->kept[0]);
  }
  sh_event_begin(SH_EVENT_SWEEP);
  for (int done = 0, left = pieces; left > 0; left--) {
    ShPatch piece = whole;
    piece.first = whole.first + done;
    piece.count = (whole.count - done) / left;
    if (done > 0) {
      piece.beyond[0] = seam;
      piece.keep[0] = none;
    }
    if (left > 1) {
      piece.beyond[1] = sh_layers_in_grid(grid, axis, piece.first + piece.count);
      piece.keep[1] = seam;
    }
    walks[grid->isa](grid, sweep, &piece);
    done += piece.count;
  }
  sh_event_end(SH_EVENT_SWEEP);
}

/* Lines from end to end, between walls or the neighbours' ghosts. */
static ShPatch whole_lines(const ShGrid *grid, int axis, ptrdiff_t first, ptrdiff_t end) {
  ShPatch patch = {first, end, .count = grid->axis[axis].count};
  for (int side = 0; side < 2; side++)
    if (is_cut(grid, axis, side))
      patch.beyond[side] = sh_layers_in_slab(grid, axis, grid->ghosts[side]);
  return patch;
}

/* The part of those lines that needs no ghosts from another rank. */
static ShPatch middle_of(const ShGrid *grid, int axis, ShPatch patch) {
  for (int side = 0; side < 2; side++) {
    if (!is_cut(grid, axis, side)) continue;
    patch.first += side ? 0 : SH_HALO;
    patch.count -= SH_HALO;
    patch.beyond[side] = sh_layers_in_grid(grid, axis, side ? grid->axis[axis].count - SH_HALO : 0);
    patch.keep[side] = sh_layers_in_slab(grid, axis, grid->kept[side]);
  }
  return patch;
}

/* What the middle leaves of them, on one side. */
static ShPatch end_of(const ShGrid *grid, int axis, ShPatch patch, int side) {
  patch.first = side ? patch.count - SH_HALO : 0;
  patch.count = SH_HALO;
  patch.beyond[!side] = sh_layers_in_slab(grid, axis, grid->kept[side]);
  return patch;
}

/* Advances the middles of lines for as long as the ghosts are on their way, and then their ends.
 * Returns how many lines that has finished. */
static ptrdiff_t advance_during_exchange(const ShGrid *grid, ShSweep *sweep) {
  const int axis = sweep->turn.axis, cells = grid->axis[axis].count;
  const ptrdiff_t total = sh_grid_lines(grid, axis);
  const ptrdiff_t batch = (CELLS_BETWEEN_LOOKS / (cells * SH_LANES_MAX) + 1) * SH_LANES_MAX;
  const bool overlaps = grid->overlaps && cells >= SHORTEST_TO_SPLIT;
  ShGhostExchange exchange;
  sh_ghosts_send(grid, axis, &exchange);
  ptrdiff_t done = 0;
  while (overlaps && done < total && !sh_ghosts_have_arrived(&exchange)) {
    const ptrdiff_t end = done + batch < total ? done + batch : total;
    advance(grid, sweep, middle_of(grid, axis, whole_lines(grid, axis, done, end)));
    done = end;
  }
  sh_ghosts_wait(&exchange);
  for (int side = 0; side < 2; side++)
    if (done > 0 && is_cut(grid, axis, side))
      advance(grid, sweep, end_of(grid, axis, whole_lines(grid, axis, 0, done), side));
  return done;
}

static bool exchanges(const ShGrid *grid, int axis) {
  return is_cut(grid, axis, 0) || is_cut(grid, axis, 1);
}

void sh_grid_sweep(const ShGrid *grid, ShSweep *sweep) {
  const int axis = sweep->turn.axis;
  const ptrdiff_t done = exchanges(grid, axis) ? advance_during_exchange(grid, sweep) : 0;
  advance(grid, sweep, whole_lines(grid, axis, done, sh_grid_lines(grid, axis)));
}

static ptrdiff_t whole_bundles(ptrdiff_t lines) {
  return lines - lines % SH_LANES_MAX;
}

void sh_grid_sweep_planes(const ShGrid *grid, ShSweep *first, ShSweep *second) {
  const int a = first->turn.axis, b = second->turn.axis, planes = grid->axis[SH_Z].count;
  const bool small_planes = sh_grid_layer(grid, SH_Z) < LEAST_PLANE;
  if (exchanges(grid, a) || exchanges(grid, b) || small_planes) {
    sh_grid_sweep(grid, first);
    sh_grid_sweep(grid, second);
    return;
  }
  /* To keep the bundles full, the first sweep runs a few lines ahead, and the second behind. */
  ptrdiff_t first_done = 0, second_done = 0;
  for (ptrdiff_t plane = 1; plane <= planes; plane++) {
    const ptrdiff_t ahead = whole_bundles(plane * grid->axis[b].count + SH_LANES_MAX - 1);
    const ptrdiff_t first_end = ahead < sh_grid_lines(grid, a) ? ahead : sh_grid_lines(grid, a);
    const ptrdiff_t second_end =
        plane < planes ? whole_bundles(plane * grid->axis[a].count) : sh_grid_lines(grid, b);
    advance(grid, first, whole_lines(grid, a, first_done, first_end));
    advance(grid, second, whole_lines(grid, b, second_done, second_end));
    first_done = first_end;
    second_done = second_end;
  }
}
