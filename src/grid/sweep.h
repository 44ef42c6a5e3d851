/* One sweep over this rank's cells, for any axis and any model. */
#ifndef SH_GRID_SWEEP_H
#define SH_GRID_SWEEP_H

#include "grid/grid.h"
#include "grid/sum.h"

enum { SH_WEIGH_ATOMS, SH_WEIGH_DIPOLE, SH_WEIGH_SUMS };

typedef struct {
  int axis;
  bool odd_step, opens_step, closes_step;
  double dt;
  ShKernel *kernel; /* NULL only weighs */
  const void *physics;
  /* Raised by the sweep: see ShBundle. */
  double rate, repaired;
  /* If not NULL, gains the integrals of q_up + q_down and of z (q_up - q_down) after the sweep,
   * while the cells are still in the cache. They do not depend on the axis. */
  ShSum *weighed;
} ShSweep;

/* Collective with the neighbours: exchanges ghosts, and runs the kernel on every line. */
void sh_grid_sweep(const ShGrid *grid, ShSweep *sweep);

typedef void ShLineWalk(const ShGrid *grid, ShSweep *sweep);
extern ShLineWalk SH_EVERY_ISA(sh_grid_walk_lines);

#endif
