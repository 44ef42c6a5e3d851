/* One sweep over this rank's cells, for any axis and any model. */
#ifndef SH_GRID_SWEEP_H
#define SH_GRID_SWEEP_H

#include "grid/grid.h"
#include "grid/sum.h"

typedef struct {
  ShTurn turn;
  ShKernel *kernel;
  const void *physics; /* the kernel's constants */
  /* The sweep raises these: see ShBundle. `rate` is in omega_perp, and `repaired` is a count. */
  double rate, repaired;
  ShSum *shed; /* gains ShBundle.shed, times the cells' weights W along all three axes */
} ShSweep;

/* Runs the kernel on every line. Collective with the neighbours along the sweep's axis. */
void sh_grid_sweep(const ShGrid *grid, ShSweep *sweep);

/* The same as one sweep and then the other, along x and y in either order. If no other rank is
 * involved, each plane of z takes both while it is in the cache. */
void sh_grid_sweep_planes(const ShGrid *grid, ShSweep *first, ShSweep *second);

#endif
