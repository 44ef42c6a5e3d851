/* Piecewise parabolas that keep smooth extrema, built as a sweep walks along a line.
 *
 * The edges come from a cubic through four cell means (Colella and Woodward 1984). Each edge's
 * distance from the mean is then held between 0 and the smaller neighbouring difference, which
 * creates no new extremum. As in Colella and Sekora (2008), that range is widened by the curvature
 * that three cells in a row agree on, which is none at a jump and all of it at a smooth peak. */
#ifndef SH_PPM_PARABOLA_H
#define SH_PPM_PARABOLA_H

#include "ppm/duct.h"
#include "simd/vector.h"

/* A smooth peak needs a third of the second difference. Colella and Sekora's margin is 1.25. */
#define SH_PEAK_ALLOWANCE (1.25 / 3)

/* A density's edges stay within this share of its mean, which keeps any part of a cell positive. */
#define SH_DENSITY_SWING 0.95

typedef struct {
  ShVec mean;
  ShVec rise_low, rise_high; /* mean - lower edge, and upper edge - mean */
} ShParabola;

/* What one cell hands to the next. */
typedef struct {
  ShVec below, above;    /* the differences across its two faces */
  ShVec bend, bend_pair; /* |second difference| here, and the least of it here and below */
  ShVec rise_low;
} ShStencil;

SH_INLINE ShVec sh_interpolate(const ShDuct *duct, ShVec below, ShVec across, ShVec above) {
  const double *weight = duct->interpolation;
  return sh_fma(sh_all(weight[0]), below, sh_fma(sh_all(weight[2]), above, weight[1] * across));
}

/* Ready for cell i. Reads a[i - 2] to a[i + 1]. */
SH_INLINE ShStencil sh_stencil_start(const ShVec *a, const ShDuct *duct, int i) {
  const ShVec far = a[i - 1] - a[i - 2], below = a[i] - a[i - 1], above = a[i + 1] - a[i];
  const ShVec bend = sh_abs(above - below);
  return (ShStencil){below, above, bend, sh_min(sh_abs(below - far), bend),
                     below - sh_interpolate(&duct[i - 1], far, below, above)};
}

/* The parabola of cell i, which leaves the stencil ready for i + 1. Reads a[i] to a[i + 2]. */
SH_INLINE ShParabola sh_parabola_next(ShStencil *stencil, const ShVec *a, const ShDuct *duct, int i,
                                      bool is_density) {
  const ShStencil s = *stencil;
  const ShVec far = a[i + 2] - a[i + 1], bend = sh_abs(far - s.above);
  const ShVec rise_high = sh_interpolate(&duct[i], s.below, s.above, far);
  *stencil = (ShStencil){s.above, far, bend, sh_min(s.bend, bend), s.above - rise_high};

  const ShVec zero = sh_all(0), allowance = sh_all(SH_PEAK_ALLOWANCE);
  const ShVec smooth = sh_min(s.bend_pair, bend);
  ShVec high = sh_fma(allowance, smooth, sh_max(sh_min(s.below, s.above), zero));
  ShVec low = sh_fnma(allowance, smooth, sh_min(sh_max(s.below, s.above), zero));
  if (is_density) {
    high = sh_min(high, SH_DENSITY_SWING * a[i]);
    low = sh_max(low, -SH_DENSITY_SWING * a[i]);
  }
  return (ShParabola){a[i], sh_clamp(s.rise_low, low, high), sh_clamp(rise_high, low, high)};
}

/* The mean of a parabola over the share `depth` of its cell that is next to the upper face is
 * mean + near rise_high + far rise_low. The lower face is the mirror image. */
typedef struct {
  ShVec near, far;
} ShSlice;

SH_INLINE ShSlice sh_slice(ShVec depth) {
  const ShVec rest = 1 - depth;
  return (ShSlice){rest * rest, rest * depth};
}

typedef struct {
  ShVec low, high;
} ShEdges;

/* The means over what a signal of Courant number `courant` reaches from each face in one step.
 * The last term turns the mean that the duct weights into a plain one. */
SH_INLINE ShEdges sh_parabola_trace(ShParabola p, ShVec courant, const ShDuct *cell) {
  const ShSlice slice = sh_slice(courant);
  const ShVec lean = cell->lean * (courant * (2 * courant - 3));
  const ShVec mean = sh_fma(lean, p.rise_low + p.rise_high, p.mean);
  return (ShEdges){sh_fnma(slice.near, p.rise_low, sh_fnma(slice.far, p.rise_high, mean)),
                   sh_fma(slice.near, p.rise_high, sh_fma(slice.far, p.rise_low, mean))};
}

/* The gradient's mean over the duct, less its plain mean, times the spacing. */
SH_INLINE ShVec sh_parabola_tilt(ShParabola p, const ShDuct *cell) {
  const ShVec lean = sh_all(cell->lean);
  return 6 * lean * sh_fma(2 * lean, p.rise_low + p.rise_high, p.rise_high - p.rise_low);
}

#endif
