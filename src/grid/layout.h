/* How the grid is cut up between ranks. */
#ifndef SH_GRID_LAYOUT_H
#define SH_GRID_LAYOUT_H

#include "base/axes.h"
#include "base/error.h"

/* Chooses how many ranks lie along each axis, so that each has at least `halo` cells there and the
 * slowest has the least to do. `wish` is grid.ranks, by axis, or all 0. */
ShStatus sh_layout_choose(const int cells[SH_AXES], int halo, int ranks, const int wish[SH_AXES],
                          int parts[SH_AXES], ShError *error);

#endif
