/* What a kernel works on. Arrays are indexed by cell, from -halo to cells + halo - 1, and face i is
 * the lower face of cell i. */
#ifndef SH_PPM_BUNDLE_H
#define SH_PPM_BUNDLE_H

#include "ppm/duct.h"
#include "ppm/kernel.h"
#include "simd/vector.h"
#include <stddef.h>

/* The next bundle's cells, as `runs` runs of one cache line a cell. A kernel's loops each prefetch
 * one run, so that memory works while they compute. */
typedef struct {
  const double *first;
  ptrdiff_t cell_step, run_step, runs;
} ShUpcoming;

struct ShBundle {
  ShVec across; /* the other axes' factor of n_eq */

  /* The kernel raises these. The next step is dt = Courant number / rate. */
  ShVec rate;
  ShVec repaired; /* how many of the faces 0 to cells - 1 fell back to a lower order */

  int axis, cells;
  bool odd_step;
  bool opens_step, closes_step; /* this is the first, or the last, sweep of its step */
  double dt, spacing;
  const ShDuct *duct;
  const void *physics; /* the model's own constants */

  ShVec *field[2][SH_FIELDS_MAX]; /* by spin; field 0 is q */
  ShVec *work;
  ptrdiff_t pitch;
  ShUpcoming *upcoming;
};

/* The next run to prefetch. Once there is none, it stays on one cache line. */
SH_INLINE ShUpcoming sh_upcoming_take(ShUpcoming *upcoming) {
  const ShUpcoming run = *upcoming;
  if (--upcoming->runs > 0)
    upcoming->first += run.run_step;
  else
    upcoming->cell_step = 0;
  return run;
}

/* For writing: a cell that a neighbour has copied is otherwise still shared with its core. */
SH_INLINE void sh_upcoming_prefetch(const ShUpcoming *run, int i) {
  __builtin_prefetch(run->first + i * run->cell_step, 1, 2);
}

/* One of the work arrays that the model asked for. */
SH_INLINE ShVec *sh_bundle_work(const ShBundle *bundle, int index) {
  return bundle->work + index * bundle->pitch;
}

#endif
