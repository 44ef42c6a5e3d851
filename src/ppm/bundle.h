/* What a kernel works on: neighbouring grid lines, one in each lane of a vector.
 *
 * A row is indexed by cell. Cells 0 to cells - 1 are the ones to advance. The SH_HALO ghost cells
 * to either side are copies, which the kernel may overwrite. Face i is the lower face of cell i. */
#ifndef SH_PPM_BUNDLE_H
#define SH_PPM_BUNDLE_H

#include "ppm/duct.h"
#include "ppm/kernel.h"
#include "simd/vector.h"
#include <stddef.h>
#include <string.h>

/* A loop along the line, for kernels that hand values from each cell to the next. Once it is
 * unrolled, they need not be moved from register to register. */
#define SH_ALONG(i, first, end)                                                                    \
  _Pragma("GCC unroll 4") for (ptrdiff_t(i) = (first), i##_end = (end); (i) < i##_end; (i)++)

/* Where the next bundle's cells lie in memory. A run is one cache line of each cell along one grid
 * line. Each of the remap's loops prefetches a run, so that the memory works while it computes. */
typedef struct {
  const double *runs[SH_LANES * 2 * SH_FIELDS_MAX / SH_LANES_MAX];
  ptrdiff_t step; /* doubles from one cell to the next */
  int left;
} ShUpcoming;

typedef struct {
  const double *first;
  ptrdiff_t step;
} ShPrefetch;

/* A kernel gets the cells' ShDuct as a table too, with a row for each member and a column for each
 * cell. A loop then fetches only the members that it uses. */
typedef struct {
  double top;
} ShDuctColumn;

/* One member of a cell's ShDuct, in every lane. */
#define SH_DUCT(column, member)                                                                    \
  sh_all((column)[offsetof(ShDuct, member) / sizeof(double) * SH_ROW_LENGTH].top)

/* Fills that table, of SH_DUCT_ROWS rows, for a bundle of `cells` cells and their ghosts. Returns
 * the column of cell 0. */
SH_INLINE const ShDuctColumn *sh_duct_tabulate(const ShDuct *duct, int cells, void *table) {
  ShDuctColumn *column = (ShDuctColumn *)table + SH_HALO;
  for (ptrdiff_t i = -SH_HALO; i < cells + SH_HALO; i++) {
    double members[SH_DUCT_ROWS];
    memcpy(members, &duct[i], sizeof members);
    for (ptrdiff_t m = 0; m < SH_DUCT_ROWS; m++) column[m * SH_ROW_LENGTH + i].top = members[m];
  }
  return column;
}

/* Lengths are in x0, and rates in omega_perp. */
struct ShBundle {
  ShVec across; /* the other two axes' factor of n_eq */

  /* The kernel raises these. The next step is at most the Courant number over `rate`. */
  ShVec rate;
  ShVec repaired; /* how many of the cells and faces 0 to cells - 1 needed a repair */
  /* A kernel that takes energy out of the gas points this at a row that says how much: the sum over
   * the spins of q times the energy per atom, in (x0 omega_perp)^2. */
  ShVec *shed;

  ShTurn turn;
  int cells;
  double spacing;
  const ShDuctColumn *duct; /* that of cell 0 */
  bool flat; /* the duct's area is constant: there is no trap along this axis, and it is not rho */
  /* Below and above: the ghosts are the image of the cells in a wall, and the spins trade places.
   */
  bool image[2], swaps_spins[2];
  bool starts_on_axis; /* face 0 is rho = 0 */
  const void *physics; /* the model's own constants */

  ShVec *rows; /* cell 0 of the first row */
  ShUpcoming *upcoming;
};

/* The row of one field of one spin. Row 0 is q, and the model chooses the order of the others. */
SH_INLINE ShVec *sh_bundle_field(const ShBundle *bundle, int spin, int row) {
  return bundle->rows + (ptrdiff_t)(spin * SH_FIELDS_MAX + row) * SH_ROW_LENGTH;
}

/* One of the work rows that the model asked for. */
SH_INLINE ShVec *sh_bundle_work(const ShBundle *bundle, int row) {
  return bundle->rows + (ptrdiff_t)(SH_FIRST_WORK_ROW + row) * SH_ROW_LENGTH;
}

/* The next run to prefetch. Once there is none, it stays on one cache line. */
SH_INLINE ShPrefetch sh_upcoming_take(ShUpcoming *upcoming) {
  if (upcoming->left == 0) return (ShPrefetch){upcoming->runs[0], 0};
  return (ShPrefetch){upcoming->runs[--upcoming->left], upcoming->step};
}

/* Asks for the cell in order to write it. A cell that another rank has read would otherwise still
 * be shared with that rank's core. */
SH_INLINE void sh_upcoming_prefetch(const ShPrefetch *run, ptrdiff_t i) {
  __builtin_prefetch(run->first + i * run->step, 1, 2);
}

#endif
