/* The shape of a field inside each cell: a parabola, built from the means of five cells.
 *
 * The value on a face comes from the cubic through the four nearest means (Colella and Woodward
 * 1984). Next to a jump that cubic overshoots, so each edge's distance r from its cell's mean is
 * limited. With d- and d+ the differences of the means across the cell's two faces,
 *
 *   min(0, max(d-, d+)) - k b  <=  r  <=  max(0, min(d-, d+)) + k b.
 *
 * Without the term k b this makes no new extremum, but flattens every peak. As in Colella and
 * Sekora (2008), b is the least size of the second difference in the cell and its two neighbours.
 * That is 0 at a jump, and the whole curvature at a smooth peak. */
#ifndef SH_PPM_PARABOLA_H
#define SH_PPM_PARABOLA_H

#include "ppm/bundle.h"

/* k. A smooth peak needs a third of the second difference. Colella and Sekora's margin is 1.25. */
#define SH_PEAK_ALLOWANCE (1.25 / 3)

/* A density's edges stay within this share of its mean, which keeps any part of a cell positive. */
#define SH_DENSITY_SWING 0.95

/* All three have the unit of the field. */
typedef struct {
  ShVec mean;
  ShVec rise_low, rise_high; /* mean - lower edge, and upper edge - mean */
} ShParabola;

/* Parabolas are built in order along a line. This is what each cell hands to the next. */
typedef struct {
  ShVec below, above;    /* d- and d+ */
  ShVec bend, bend_pair; /* |second difference| here, and the lesser of it here and below */
  ShVec rise_low;        /* not yet limited */
} ShStencil;

/* The cubic's value on a cell's upper face, less the cell's mean. The arguments are the differences
 * of the means across the face below that one, the face itself, and the face above. */
SH_INLINE ShVec sh_interpolate(const ShDuctColumn *duct, ShVec below, ShVec across, ShVec above) {
  return sh_fma(
      SH_DUCT(duct, interpolation[2]), above,
      sh_fma(SH_DUCT(duct, interpolation[1]), across, SH_DUCT(duct, interpolation[0]) * below));
}

/* A stencil that is ready for cell i of the field `a`. Reads a[i - 2] to a[i + 1]. */
SH_INLINE ShStencil sh_stencil_start(const ShVec *a, const ShDuctColumn *duct, ptrdiff_t i) {
  const ShVec far = a[i - 1] - a[i - 2], below = a[i] - a[i - 1], above = a[i + 1] - a[i];
  const ShVec bend = sh_abs(above - below);
  return (ShStencil){below, above, bend, sh_min(sh_abs(below - far), bend),
                     below - sh_interpolate(&duct[i - 1], far, below, above)};
}

/* The parabola of cell i, which leaves the stencil ready for i + 1. Reads a[i] to a[i + 2]. Unless
 * `largest` is NULL, neither edge is farther than that from the mean. */
SH_INLINE ShParabola sh_parabola_next(ShStencil *stencil, const ShVec *a, const ShDuctColumn *duct,
                                      ptrdiff_t i, const ShVec *largest) {
  const ShStencil s = *stencil;
  const ShVec far = a[i + 2] - a[i + 1], bend = sh_abs(far - s.above);
  const ShVec rise_high = sh_interpolate(&duct[i], s.below, s.above, far);
  const ShVec zero = sh_all(0), allowance = sh_all(SH_PEAK_ALLOWANCE);
  const ShVec smooth = sh_min(bend, s.bend_pair);
  ShVec high = sh_fma(allowance, smooth, sh_max(sh_min(s.below, s.above), zero));
  ShVec low = sh_fnma(allowance, smooth, sh_min(sh_max(s.below, s.above), zero));
  if (largest) {
    high = sh_min(high, *largest);
    low = sh_max(low, -*largest);
  }
  *stencil = (ShStencil){s.above, far, bend, sh_min(bend, s.bend), s.above - rise_high};
  return (ShParabola){a[i], sh_clamp(s.rise_low, low, high), sh_clamp(rise_high, low, high)};
}

/* The same for a field that must stay positive, such as a density or a pressure. */
SH_INLINE ShParabola sh_parabola_next_positive(ShStencil *stencil, const ShVec *a,
                                               const ShDuctColumn *duct, ptrdiff_t i) {
  const ShVec largest = SH_DENSITY_SWING * a[i];
  return sh_parabola_next(stencil, a, duct, i, &largest);
}

/* A value for each side: of a cell, or of a face. */
typedef struct {
  ShVec low, high;
} ShEdges;

/* In one sweep, a signal reaches a face from the share c of a cell that lies next to it, where c is
 * the signal's Courant number. The parabola's mean over that share is
 *
 *   upper face:  mean + (1 - c)^2 rise_high + c (1 - c) rise_low + L (rise_low + rise_high),
 *   lower face:  mean - (1 - c)^2 rise_low - c (1 - c) rise_high + L (rise_low + rise_high).
 *
 * A cell's mean is weighted by the duct's area, and L = lean c (2 c - 3) takes that weight out. */
typedef struct {
  ShVec near, far, lean; /* (1 - c)^2, c (1 - c) and L / ShDuct.lean */
  bool flat;             /* the duct's area is constant, so L = 0 */
} ShReach;

SH_INLINE ShReach sh_reach(ShVec courant, bool flat) {
  const ShVec rest = 1 - courant, far = rest * courant;
  return (ShReach){rest - far, far, sh_fnma(sh_all(2), far, -courant), flat};
}

SH_INLINE ShEdges sh_parabola_trace(ShParabola p, ShReach reach, const ShDuctColumn *cell) {
  const ShVec mean =
      reach.flat ? p.mean
                 : sh_fma(SH_DUCT(cell, lean) * reach.lean, p.rise_low + p.rise_high, p.mean);
  return (ShEdges){sh_fnma(reach.near, p.rise_low, sh_fnma(reach.far, p.rise_high, mean)),
                   sh_fma(reach.near, p.rise_high, sh_fma(reach.far, p.rise_low, mean))};
}

/* A field on its way along a line, for tracing it to each face from both sides. */
typedef struct {
  const ShVec *mean;
  const ShDuctColumn *duct;
  ShStencil stencil;
  ShVec below; /* what has reached the next face from the cell under it */
} ShTracer;

/* Ready for cell i. The first face's lower side is only a placeholder. */
SH_INLINE ShTracer sh_tracer_start(const ShVec *mean, const ShDuctColumn *duct, ptrdiff_t i) {
  return (ShTracer){mean, duct, sh_stencil_start(mean, duct, i), mean[i - 1]};
}

/* The two sides of face i, given the parabola of cell i. */
SH_INLINE ShEdges sh_tracer_sides(ShTracer *tracer, ptrdiff_t i, ShParabola p, ShReach reach) {
  const ShEdges edges = sh_parabola_trace(p, reach, &tracer->duct[i]);
  const ShEdges sides = {tracer->below, edges.low};
  tracer->below = edges.high;
  return sides;
}

/* The force on a cell is the mean of a pressure's gradient, weighted by the duct's area. The
 * difference between its faces gives the plain mean. This is the rest, times the spacing. */
SH_INLINE ShVec sh_parabola_tilt(ShParabola p, const ShDuctColumn *cell) {
  return sh_fma(SH_DUCT(cell, tilt[1]), p.rise_high, SH_DUCT(cell, tilt[0]) * p.rise_low);
}

#endif
