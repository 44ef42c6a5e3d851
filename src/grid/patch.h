/* The unit of a sweep's work: a stretch of cells on a range of grid lines. */
#ifndef SH_GRID_PATCH_H
#define SH_GRID_PATCH_H

#include "grid/sweep.h"

/* Layers of cells across a sweep's axis, in the grid itself or in a slab. The cell of line (j, k)
 * in layer i begins at first[i step + j fast_step + k slow_step]. */
typedef struct {
  double *first;
  ptrdiff_t step, fast_step, slow_step;
} ShLayers;

typedef struct {
  ptrdiff_t first_line, end_line; /* numbered as in sh_axis_across */
  int first, count;               /* the cells along each line; SH_BUNDLE_CELLS at most */
  /* The SH_HALO layers below and above, as they were before the sweep. Where `first` is NULL there
   * is a wall, whose ghosts are made from the patch's own cells. */
  ShLayers beyond[2];
  /* Where to keep the patch's lowest and highest SH_HALO layers as they were before the sweep, for
   * a neighbouring patch that is advanced later. `first` is NULL if there is none. */
  ShLayers keep[2];
} ShPatch;

/* The grid's own layers along `axis`, from `layer` on. */
static inline ShLayers sh_layers_in_grid(const ShGrid *grid, int axis, int layer) {
  const ptrdiff_t step = grid->axis[axis].step;
  return (ShLayers){grid->cells + layer * step, step, grid->axis[sh_axis_across(axis, false)].step,
                    grid->axis[sh_axis_across(axis, true)].step};
}

/* A slab's layers. Planes of z lie as they do in the grid, so that they can be sent from there. */
static inline ShLayers sh_layers_in_slab(const ShGrid *grid, int axis, double *slab) {
  if (axis == SH_Z)
    return (ShLayers){slab, grid->axis[SH_Z].step, grid->axis[SH_X].step, grid->axis[SH_Y].step};
  const ptrdiff_t row = (ptrdiff_t)grid->axis[sh_axis_across(axis, false)].count * grid->cell_size;
  return (ShLayers){slab, sh_grid_layer(grid, axis), grid->cell_size, row};
}

/* Runs the sweep's kernel on a patch. */
typedef void ShPatchWalk(const ShGrid *grid, ShSweep *sweep, const ShPatch *patch);
extern ShPatchWalk SH_EVERY_ISA(sh_patch_walk);

#endif
