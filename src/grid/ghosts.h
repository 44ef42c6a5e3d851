/* The exchange of ghost cells with the two neighbouring ranks along one axis. */
#ifndef SH_GRID_GHOSTS_H
#define SH_GRID_GHOSTS_H

#include "grid/grid.h"

typedef struct {
  MPI_Request requests[4];
} ShGhostExchange;

/* Starts to send this rank's outer SH_HALO layers, and to receive the neighbours' into the grid's
 * `ghosts`. Until the exchange is over, those layers must not change. */
void sh_ghosts_send(const ShGrid *grid, int axis, ShGhostExchange *exchange);

/* Whether it is over. Many MPI libraries move data only while they are asked. */
bool sh_ghosts_have_arrived(ShGhostExchange *exchange);

void sh_ghosts_wait(ShGhostExchange *exchange);

#endif
