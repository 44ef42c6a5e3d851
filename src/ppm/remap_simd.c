#include "ppm/remap.h"

/* The mean of what crosses the face between two cells. */
SH_INLINE ShVec crossing(ShParabola below, ShParabola above, ShVec near, ShVec far) {
  const ShVec zero = sh_all(0);
  const ShVec mean = sh_if_greater(near, zero, below.mean, above.mean);
  const ShVec leading = sh_if_greater(near, zero, below.rise_high, above.rise_low);
  const ShVec trailing = sh_if_greater(near, zero, below.rise_low, above.rise_high);
  return sh_fma(near, leading, sh_fma(far, trailing, mean));
}

SH_INLINE void move_cells(const ShRemap *remap, const ShVec *shift, const ShVec *q) {
  for (int i = -SH_REMAP_REACH; i < remap->cells + SH_REMAP_REACH; i++) {
    const ShVec squeeze = 1 / sh_cell_expansion(shift, remap->duct, i);
    remap->squeeze[i] = squeeze;
    remap->moved[i] = q[i] * squeeze;
  }
}

/* Finds the slice that crosses face i, in shares of the donor's volume, and returns its mass. */
SH_INLINE ShVec mass_through(const ShRemap *remap, ShStencil *stencil, ShParabola *below,
                             ShVec shift, int i) {
  const ShDuct *duct = remap->duct;
  const ShVec zero = sh_all(0);
  const ShVec depth =
      shift * sh_if_greater(shift, zero, duct[i - 1].area_high * remap->squeeze[i - 1],
                            -duct[i].area_low * remap->squeeze[i]);
  const ShVec rest = sh_if_greater(shift, zero, 1 - depth, depth - 1);
  const ShVec far = rest * depth, near = rest - far;
  remap->near[i] = near;
  remap->far[i] = far;
  const ShParabola above = sh_parabola_next(stencil, remap->moved, duct, i, true);
  const ShVec mass = shift * crossing(*below, above, near, far);
  *below = above;
  return mass;
}

void SH_SIMD(sh_remap_density)(const ShRemap *shared, const ShVec *shift, ShVec *q) {
  const ShRemap remap = *shared;
  move_cells(&remap, shift, q);
  ShStencil stencil = sh_stencil_start(remap.moved, remap.duct, -1);
  ShParabola cell = sh_parabola_next(&stencil, remap.moved, remap.duct, -1, true);
  ShVec low = mass_through(&remap, &stencil, &cell, shift[0], 0);
  const ShUpcoming run = sh_upcoming_take(remap.upcoming);
  for (int i = 0; i < remap.cells; i++) {
    sh_upcoming_prefetch(&run, i);
    const ShVec high = mass_through(&remap, &stencil, &cell, shift[i + 1], i + 1);
    const ShVec gain = remap.duct[i].area_low * low, loss = remap.duct[i].area_high * high;
    const ShVec mass = q[i] + (gain - loss), per_mass = 1 / mass;
    q[i] = mass;
    remap.gain[i] = gain * per_mass;
    remap.loss[i] = loss * per_mass;
    low = high;
  }
}

SH_INLINE void carry(const ShRemap *shared, ShVec *a, ShVec *crossed, bool noting) {
  const ShRemap remap = *shared;
  ShStencil stencil = sh_stencil_start(a, remap.duct, -1);
  const ShParabola outside = sh_parabola_next(&stencil, a, remap.duct, -1, false);
  ShParabola cell = sh_parabola_next(&stencil, a, remap.duct, 0, false);
  ShVec low = crossing(outside, cell, remap.near[0], remap.far[0]);
  if (noting) crossed[0] = low;
  const ShUpcoming run = sh_upcoming_take(remap.upcoming);
  for (int i = 0; i < remap.cells; i++) {
    sh_upcoming_prefetch(&run, i);
    const ShParabola above = sh_parabola_next(&stencil, a, remap.duct, i + 1, false);
    const ShVec high = crossing(cell, above, remap.near[i + 1], remap.far[i + 1]);
    if (noting) crossed[i + 1] = high;
    /* Differences from the mean leave a uniform field exactly as it is. */
    a[i] =
        sh_fma(remap.gain[i], low - cell.mean, sh_fnma(remap.loss[i], high - cell.mean, cell.mean));
    cell = above;
    low = high;
  }
}

void SH_SIMD(sh_remap_carried)(const ShRemap *remap, ShVec *a) {
  carry(remap, a, NULL, false);
}

void SH_SIMD(sh_remap_carried_noting)(const ShRemap *remap, ShVec *a, ShVec *crossed) {
  carry(remap, a, crossed, true);
}
