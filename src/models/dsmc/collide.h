/* Collisions within one pencil. Only unlike spins collide, and they scatter evenly in all
 * directions. A pair with the relative speed g, in a cell of volume V, collides at the rate
 *   (weight / V) strength g / (g^2 + threshold^2),
 * where `weight` is the atoms that a particle stands for. That is sigma g for the s-wave cross
 * section 4 pi / (k^2 + 1 / a^2), with threshold = 2 hbar / (m |a|). In a Fermi gas the collision
 * then succeeds with the chance (1 - f_up')(1 - f_down') that both final states are free. */
#ifndef SH_MODELS_DSMC_COLLIDE_H
#define SH_MODELS_DSMC_COLLIDE_H

#include "models/dsmc/cells.h"
#include "models/dsmc/fermi.h"
#include "models/dsmc/particles.h"
#include "simd/isa.h"

/* What the random numbers are for. It is part of their key. */
enum { SH_DRAW_START, SH_DRAW_WAIT, SH_DRAW_PAIR, SH_DRAW_SCATTER };

/* How the pairs of one block collide during one step. */
typedef struct {
  float trials;  /* the mean number of times that each pair in a cell is tried */
  float ceiling; /* the g / (g^2 + threshold^2) at which a trial is sure to succeed */
  ShEllipsoid occupied[SH_SPINS];
} ShBlockRule;

/* The cells in which pairs are still to be tried. */
typedef struct {
  int32_t *cell; /* its number, and above SH_CELL_BITS its block's */
  float *trials; /* what is left of the cell's mean number */
} ShOpenCells;

/* A pencil's particles, sorted into cells, with the work space for their collisions. Start from all
 * zeros. */
typedef struct {
  const ShBlockGrid *grid;
  int pencil;
  ShCellCut cut;
  /* Cell c has the particles order[k] of spin s, for start[s][c] <= k < start[s][c + 1]. */
  int32_t *start[SH_SPINS];
  double **order;
  ShVelocitySums sums[SH_AXIS_BLOCKS_MAX][SH_SPINS];
  ShBlockRule rules[SH_AXIS_BLOCKS_MAX];

  int32_t *cell, *rank_in_cell; /* of each particle */
  ShOpenCells open;
  long long cell_room, particle_room;
} ShSortedPencil;

/* Makes room for the cut's cells and so many particles. False if there is no memory. */
bool sh_sorted_reserve(ShSortedPencil *sorted, long long particles);
void sh_sorted_release(ShSortedPencil *sorted);

/* What is the same for all pencils during a step. */
typedef struct {
  uint64_t seed, pass; /* the key and the counter of the random numbers */
  double threshold;
  bool blocking;
} ShCollisionStep;

typedef struct {
  long long trials, collisions, blocked;
} ShCollisionCount;

typedef struct {
  /* Fills sorted->start and sorted->order, for the grid, pencil and cut in `sorted`. */
  void (*sort)(ShSortedPencil *sorted, const ShPageList lists[SH_SPINS]);
  /* Fills sorted->sums. */
  void (*measure)(ShSortedPencil *sorted);
  /* Follows sorted->rules. */
  ShCollisionCount (*collide)(const ShCollisionStep *step, ShSortedPencil *sorted);
} ShCollisionKernels;

typedef ShCollisionKernels ShCollisionKernelsGetter(void);
extern ShCollisionKernelsGetter SH_EVERY_ISA(sh_collision_kernels);

#endif
