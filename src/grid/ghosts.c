#include "grid/ghosts.h"

#include "base/events.h"
#include <string.h>

/* Copies the SH_HALO layers that start at `depth` into a slab. */
static void pack(const ShGrid *grid, int a, int depth, double *slab) {
  const ShGridAxis *fast = &grid->axis[sh_axis_across(a, false)];
  const ShGridAxis *slow = &grid->axis[sh_axis_across(a, true)];
  const int run = a == SH_X ? 1 : fast->count; /* cells that are contiguous */
  const size_t doubles = (size_t)run * grid->cell_size;
  for (int layer = depth; layer < depth + SH_HALO; layer++)
    for (int k = 0; k < slow->count; k++)
      for (int j = 0; j < fast->count; j += run, slab += doubles)
        memcpy(slab, grid->cells + layer * grid->axis[a].step + k * slow->step + j * fast->step,
               doubles * sizeof *slab);
}

/* A message's tag is the side that it leaves from, which tells the two apart in a ring of two. */
void sh_ghosts_send(const ShGrid *grid, int a, ShGhostExchange *exchange) {
  const ShGridAxis *axis = &grid->axis[a];
  const int doubles = (int)(SH_HALO * sh_grid_layer(grid, a));
  sh_event_begin(SH_EVENT_GHOSTS);
  for (int side = 0; side < 2; side++) {
    const int peer = axis->neighbour[side], depth = side ? axis->count - SH_HALO : 0;
    const double *slab = a == SH_Z ? grid->cells + depth * axis->step : grid->sent[side];
    MPI_Irecv(grid->ghosts[side], doubles, MPI_DOUBLE, peer, !side, grid->comm,
              &exchange->requests[side]);
    if (a != SH_Z && peer != MPI_PROC_NULL) pack(grid, a, depth, grid->sent[side]);
    MPI_Isend(slab, doubles, MPI_DOUBLE, peer, side, grid->comm, &exchange->requests[2 + side]);
  }
  sh_event_end(SH_EVENT_GHOSTS);
}

bool sh_ghosts_have_arrived(ShGhostExchange *exchange) {
  int over = 0;
  MPI_Status statuses[4];
  sh_event_begin(SH_EVENT_GHOSTS);
  MPI_Testall(4, exchange->requests, &over, statuses);
  sh_event_end(SH_EVENT_GHOSTS);
  return over;
}

void sh_ghosts_wait(ShGhostExchange *exchange) {
  MPI_Status statuses[4];
  sh_event_begin(SH_EVENT_GHOSTS);
  MPI_Waitall(4, exchange->requests, statuses);
  sh_event_end(SH_EVENT_GHOSTS);
}
