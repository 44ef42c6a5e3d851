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

/* The whole grid, and what a model's kernel needs of it. */
typedef struct {
  ShDuctShape shape[SH_AXES];
  int ranks[SH_AXES]; /* along each axis, or all 0 to choose */
  int work_rows;      /* of a bundle */
  int longest_piece;  /* cells of a line that the kernel gets at once; SH_BUNDLE_CELLS at most */
  int field_count;    /* of one spin */
  unsigned odd_axes[SH_FIELDS_MAX]; /* bit a: the field changes sign in a mirror across axis a */
  int row[SH_AXES][SH_FIELDS_MAX];  /* each field's row in a bundle along each axis */
} ShGridPlan;

typedef struct {
  int first, count; /* the cells that this rank owns */
  int neighbour[2]; /* the ranks below and above; MPI_PROC_NULL where this one makes the ghosts */
  ptrdiff_t step;   /* doubles from one cell to the next */
  ShDuct *duct;     /* from -SH_HALO to count + SH_HALO - 1 */
} ShGridAxis;

typedef struct {
  ShGridPlan plan;
  MPI_Comm comm;
  struct _p_DM *dm;
  ShIsa isa;
  bool overlaps; /* a sweep works while its ghosts are on their way, unless SPINHYDRO_OVERLAP=0 */
  ShGridAxis axis[SH_AXES];
  int cell_size; /* in doubles */
  double *cells;
  /* Slabs of SH_HALO layers, below and above: for the neighbours, and from them. */
  double *sent[2], *ghosts[2];
  /* More slabs, for layers that a sweep still needs after it has advanced them: see sweep.c. */
  double *kept[2], *seam;
  double *bundle, *duct_table; /* room for one bundle's rows, and for its duct */
} ShGrid;

/* Refuses a plan that cannot be indexed, or cut into `ranks` parts. */
ShStatus sh_grid_check(const ShGridPlan *plan, int ranks, ShError *error);

/* The memory that all ranks take together. */
double sh_grid_bytes(const ShGridPlan *plan);

/* Collective. Release the grid even if this fails. */
ShStatus sh_grid_create(MPI_Comm comm, const ShGridPlan *plan, ShGrid *grid, ShError *error);
void sh_grid_release(ShGrid *grid);

static inline bool sh_grid_sweeps(const ShGridPlan *plan, int axis) {
  return plan->shape[axis].cells > 1;
}

/* A cell's first field, by this rank's own indices. */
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

#endif
