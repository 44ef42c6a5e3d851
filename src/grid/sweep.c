#include "grid/sweep.h"

#include "base/events.h"
#include <string.h>

/* Copies the `halo` layers that start at `depth` into a slab. */
static void pack(const ShGrid *grid, int a, int depth, double *slab) {
  const ShGridAxis *fast = &grid->axis[sh_axis_across(a, false)];
  const ShGridAxis *slow = &grid->axis[sh_axis_across(a, true)];
  const int run = a == SH_X ? 1 : fast->count; /* cells that are contiguous */
  const size_t doubles = (size_t)run * grid->cell_size;
  for (int layer = depth; layer < depth + grid->plan.halo; layer++)
    for (int k = 0; k < slow->count; k++)
      for (int j = 0; j < fast->count; j += run, slab += doubles)
        memcpy(slab, grid->cells + layer * grid->axis[a].step + k * slow->step + j * fast->step,
               doubles * sizeof *slab);
}

static void exchange_ghosts(const ShGrid *grid, int a) {
  const ShGridAxis *axis = &grid->axis[a];
  const int halo = grid->plan.halo;
  const int doubles = (int)(halo * sh_grid_layer(grid, a));
  MPI_Request requests[4];
  for (int side = 0; side < 2; side++) {
    const int peer = axis->neighbour[side], depth = side ? axis->count - halo : 0;
    const double *slab = a == SH_Z ? grid->cells + depth * axis->step : grid->sent[side];
    MPI_Irecv(grid->ghosts[side], doubles, MPI_DOUBLE, peer, !side, grid->comm, &requests[side]);
    if (a != SH_Z && peer != MPI_PROC_NULL) pack(grid, a, depth, grid->sent[side]);
    MPI_Isend(slab, doubles, MPI_DOUBLE, peer, side, grid->comm, &requests[2 + side]);
  }
  MPI_Waitall(4, requests, MPI_STATUSES_IGNORE);
}

void sh_grid_sweep(const ShGrid *grid, ShSweep *sweep) {
  static ShLineWalk *const walks[SH_ISA_COUNT] = {SH_EVERY_ISA(sh_grid_walk_lines)};
  const int *neighbour = grid->axis[sweep->axis].neighbour;
  if (sweep->kernel && (neighbour[0] != MPI_PROC_NULL || neighbour[1] != MPI_PROC_NULL)) {
    sh_event_begin(SH_EVENT_GHOSTS);
    exchange_ghosts(grid, sweep->axis);
    sh_event_end(SH_EVENT_GHOSTS);
  }
  sh_event_begin(SH_EVENT_SWEEP);
  walks[grid->isa](grid, sweep);
  sh_event_end(SH_EVENT_SWEEP);
}
