/* What a kernel works on. Arrays are indexed by cell, from -halo to cells + halo - 1, and face i is
 * the lower face of cell i. */
#ifndef SH_PPM_BUNDLE_H
#define SH_PPM_BUNDLE_H

#include "ppm/duct.h"
#include "ppm/kernel.h"
#include "ppm/vector.h"
#include <stddef.h>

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
};

/* One of the work arrays that the model asked for. */
SH_INLINE ShVec *sh_bundle_work(const ShBundle *bundle, int index) {
  return bundle->work + index * bundle->pitch;
}

#endif
