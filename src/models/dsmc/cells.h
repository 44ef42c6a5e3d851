/* The three sizes into which space is cut.
 *
 *   block   holds a few hundred particles: enough to measure a density and a pressure tensor
 *   pencil  a row of blocks along x: the unit of storage, and of the split between ranks
 *   cell    a part of a block with about ten particles, which may collide with each other
 *
 * The blocks follow the cloud, and a pencil is cut into cells anew at every step. */
#ifndef SH_MODELS_DSMC_CELLS_H
#define SH_MODELS_DSMC_CELLS_H

#include "base/axes.h"
#include <stdbool.h>

enum { SH_AXIS_BLOCKS_MAX = 256, SH_CELL_BITS = 22 /* a pencil has under 2^22 cells */ };

/* Equal blocks between -half_width and half_width, in units of x0. */
typedef struct {
  int blocks[SH_AXES];
  double half_width[SH_AXES];
  bool open; /* there are no walls: the outermost blocks reach to infinity, without collisions */
} ShBlockGrid;

/* Sums over the particles of one spin, in code units. */
typedef struct {
  double count;
  double position[SH_AXES], position_squared[SH_AXES];
  double speed_squared;
} ShCensus;

/* The size of the cloud, from a census of both spins. */
typedef struct {
  double particles;
  double width[SH_AXES]; /* the standard deviation of a spin about its own centre */
  double reach[SH_AXES]; /* from the origin to the farther of the two centres */
  double speed;          /* the root mean square of one component of the velocity */
} ShCloudSize;

ShCloudSize sh_cloud_size(const ShCensus census[SH_SPINS]);

/* Pencil number y + z blocks[SH_Y] holds the blocks (any, y, z). */
static inline int sh_pencil_count(const ShBlockGrid *grid) {
  return grid->blocks[SH_Y] * grid->blocks[SH_Z];
}

static inline double sh_block_edge(const ShBlockGrid *grid, int axis) {
  return 2 * grid->half_width[axis] / grid->blocks[axis];
}

static inline double sh_block_volume(const ShBlockGrid *grid) {
  return sh_block_edge(grid, SH_X) * sh_block_edge(grid, SH_Y) * sh_block_edge(grid, SH_Z);
}

bool sh_pencil_is_outside(const ShBlockGrid *grid, int pencil);

/* The blocks for a box with walls, and for a cloud without. Pauli `blocking` needs fuller ones. */
ShBlockGrid sh_blocks_for_box(const double half_width[SH_AXES], double particles, bool blocking);
ShBlockGrid sh_blocks_for_cloud(const ShCloudSize *cloud);

/* Whether `grid` is so near to `wanted` that it is not worth the cost of a change. */
bool sh_blocks_will_do(const ShBlockGrid *grid, const ShBlockGrid *wanted);

/* A pencil's cells. Cell (i, j, k) has the number (i parts[SH_Y] + j) parts[SH_Z] + k. */
typedef struct {
  int parts[SH_AXES]; /* of each block */
  int per_block, count;
  double edge[SH_AXES], volume;
} ShCellCut;

ShCellCut sh_cells_whole_blocks(const ShBlockGrid *grid);

/* Cells of about this volume, as near to cubes as they can be. */
ShCellCut sh_cells_cut(const ShBlockGrid *grid, double volume);

#endif
