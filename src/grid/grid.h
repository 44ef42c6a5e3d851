/* This rank's part of the grid, as a PETSc DMDA deals it out.
 *
 * A cell's fields lie side by side, spin up first, padded to whole cache lines. A sweep along any
 * axis therefore fetches whole lines of memory, and a transposition turns the cells of neighbouring
 * grid lines into vectors. Ghost cells are not stored between them: a neighbour's arrive in a slab
 * for one axis at a time, and a wall's are made inside the sweep. */
#ifndef SH_GRID_GRID_H
#define SH_GRID_GRID_H

#include "base/axes.h"
#include "base/collective.h"
#include "ppm/duct.h"
#include "ppm/kernel.h"
#include "simd/isa.h"
#include <stddef.h>

typedef struct {
  ShDuctShape shape[SH_AXES];
  int ranks[SH_AXES]; /* along each axis, or all 0 to choose */
  int halo, work_arrays;
  int field_count;                  /* of one spin */
  unsigned odd_axes[SH_FIELDS_MAX]; /* bit a: the field changes sign in a mirror across axis a */
} ShGridPlan;

typedef struct {
  int first, count; /* the cells that this rank owns */
  int neighbour[2]; /* MPI_PROC_NULL where this rank makes the ghosts itself */
  ptrdiff_t step;   /* doubles from one cell to the next */
  ShDuct *duct;     /* from -halo to count + halo - 1 */
} ShGridAxis;

typedef struct {
  ShGridPlan plan;
  MPI_Comm comm;
  struct _p_DM *dm;
  ShIsa isa;
  ShGridAxis axis[SH_AXES];
  int cell_size; /* in doubles */
  double *cells;
  double *sent[2], *ghosts[2]; /* slabs of [depth][line][field], below and above */
  double *bundle;              /* room for one bundle's fields and work arrays */
} ShGrid;

/* Refuses a plan that cannot be indexed, or cut into `ranks` parts. */
ShStatus sh_grid_check(const ShGridPlan *plan, int ranks, ShError *error);
double sh_grid_bytes(const ShGridPlan *plan);

/* Collective. Release the grid even if this fails. */
ShStatus sh_grid_create(MPI_Comm comm, const ShGridPlan *plan, ShGrid *grid, ShError *error);
void sh_grid_release(ShGrid *grid);

static inline bool sh_grid_sweeps(const ShGridPlan *plan, int axis) {
  return plan->shape[axis].cells > 1;
}

/* By this rank's own indices. */
static inline double *sh_grid_cell(const ShGrid *grid, int i, int j, int k) {
  return grid->cells + i * grid->axis[SH_X].step + j * grid->axis[SH_Y].step +
         k * grid->axis[SH_Z].step;
}

/* Lines along `axis` are numbered across the other two axes, the lower of which runs faster. */
static inline int sh_axis_across(int axis, bool slow) {
  return slow ? (axis == SH_Z ? SH_Y : SH_Z) : (axis == SH_X ? SH_Y : SH_X);
}

static inline ptrdiff_t sh_grid_lines(const ShGrid *grid, int axis) {
  return (ptrdiff_t)grid->axis[sh_axis_across(axis, false)].count *
         grid->axis[sh_axis_across(axis, true)].count;
}

/* Doubles in one layer of a ghost slab. Planes of z are sent as they lie, the rest is packed. */
static inline ptrdiff_t sh_grid_layer(const ShGrid *grid, int axis) {
  return axis == SH_Z ? grid->axis[SH_Z].step : sh_grid_lines(grid, axis) * grid->cell_size;
}

/* Vectors from one of a bundle's arrays to the next. It is odd, so that the arrays spread over the
 * sets of the cache. */
static inline ptrdiff_t sh_grid_pitch(const ShGrid *grid, int axis) {
  return ((ptrdiff_t)grid->axis[axis].count + 2 * (ptrdiff_t)grid->plan.halo) | 1;
}

#endif
