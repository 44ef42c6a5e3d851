#include "ppm/remap.h"

void SH_SIMD(sh_shifts_report)(ShBundle *bundle, const ShVec *shift, const ShVec *largest) {
  const double step = bundle->turn.dt * bundle->turn.most_turns;
  bundle->rate = sh_max(bundle->rate, *largest * (1 / (SH_SWEEP_TARGET * step)));
  if (!sh_any_greater(*largest, sh_all(SH_SWEEP_TARGET))) return;
  for (int i = 0; i < bundle->cells; i++) {
    const ShVec limit = SH_DUCT(bundle->duct + i, face_limit);
    if (limit[0] > 0)
      bundle->repaired += sh_if_greater(limit, sh_abs(shift[i]), sh_all(0), sh_all(1));
  }
}

/* The mean of the slice that crosses the face between two cells: see ShReach for the formula. */
SH_INLINE ShVec crossing(ShParabola below, ShParabola above, ShVec near, ShVec far) {
  const ShVec mean = sh_if_negative(near, above.mean, below.mean);
  const ShVec leading = sh_if_negative(near, above.rise_low, below.rise_high);
  const ShVec trailing = sh_if_negative(near, above.rise_high, below.rise_low);
  return sh_fma(near, leading, sh_fma(far, trailing, mean));
}

/* A moved cell keeps its mass, and its volume has grown by the factor
 *
 *   1 + (A shift on its upper face - A shift on its lower face) / W. */
SH_INLINE void move_cells(const ShBundle *bundle, const ShVec *shift, const ShVec *q) {
  const ShDuctColumn *duct = bundle->duct;
  SH_ALONG(i, -SH_REMAP_REACH, bundle->cells + SH_REMAP_REACH) {
    const ShVec squeeze = 1 / sh_fma(SH_DUCT(duct + i, area_high), shift[i + 1],
                                     sh_fnma(SH_DUCT(duct + i, area_low), shift[i], sh_all(1)));
    sh_bundle_work(bundle, SH_REMAP_SQUEEZE)[i] = squeeze;
    sh_bundle_work(bundle, SH_REMAP_MOVED)[i] = q[i] * squeeze;
  }
}

/* The slice that crosses a face has the volume A shift, which is the share c of its donor's. */
SH_INLINE void find_slices(const ShBundle *bundle, const ShVec *shift) {
  const ShDuctColumn *duct = bundle->duct;
  const ShVec *squeeze = sh_bundle_work(bundle, SH_REMAP_SQUEEZE);
  SH_ALONG(i, 0, bundle->cells + 1) {
    const ShVec depth =
        sh_abs(shift[i]) * sh_if_negative(shift[i], SH_DUCT(duct + i, area_low) * squeeze[i],
                                          SH_DUCT(duct + i - 1, area_high) * squeeze[i - 1]);
    const ShVec rest = sh_with_sign_of(shift[i], 1 - depth), far = rest * depth;
    sh_bundle_work(bundle, SH_REMAP_REST)[i] = rest;
    sh_bundle_work(bundle, SH_REMAP_NEAR)[i] = rest - far;
    sh_bundle_work(bundle, SH_REMAP_FAR)[i] = far;
  }
}

SH_INLINE void find_fluxes(const ShBundle *bundle, const ShVec *shift) {
  const ShVec *moved = sh_bundle_work(bundle, SH_REMAP_MOVED);
  const ShVec *near = sh_bundle_work(bundle, SH_REMAP_NEAR);
  const ShVec *far = sh_bundle_work(bundle, SH_REMAP_FAR);
  ShStencil stencil = sh_stencil_start(moved, bundle->duct, -1);
  ShParabola below = sh_parabola_next_positive(&stencil, moved, bundle->duct, -1);
  const ShPrefetch run = sh_upcoming_take(bundle->upcoming);
  SH_ALONG(i, 0, bundle->cells + 1) {
    sh_upcoming_prefetch(&run, i);
    const ShParabola above = sh_parabola_next_positive(&stencil, moved, bundle->duct, i);
    sh_bundle_work(bundle, SH_REMAP_FLUX)[i] = shift[i] * crossing(below, above, near[i], far[i]);
    below = above;
  }
}

/* q' = q + (A flux through the lower face - A flux through the upper face) / W */
void SH_SIMD(sh_remap_density)(const ShBundle *bundle, const ShVec *shift, ShVec *q) {
  const ShBundle copy = *bundle;
  const ShVec *flux = sh_bundle_work(&copy, SH_REMAP_FLUX);
  move_cells(&copy, shift, q);
  find_slices(&copy, shift);
  find_fluxes(&copy, shift);
  SH_ALONG(i, 0, copy.cells) {
    const ShVec gain = SH_DUCT(copy.duct + i, area_low) * flux[i];
    const ShVec loss = SH_DUCT(copy.duct + i, area_high) * flux[i + 1];
    const ShVec mass = q[i] + (gain - loss), per_mass = 1 / mass;
    q[i] = mass;
    sh_bundle_work(&copy, SH_REMAP_GAIN)[i] = gain * per_mass;
    sh_bundle_work(&copy, SH_REMAP_LOSS)[i] = loss * per_mass;
  }
}

/* The new mean of cell i, from its moved one and from what crossed its faces:
 *
 *   a' = a + gain (low - a) - loss (high - a).
 *
 * This conserves q a. Written with differences, it leaves a uniform field exactly as it is. */
SH_INLINE ShVec mixed(const ShBundle *bundle, ptrdiff_t i, ShVec mean, ShVec low, ShVec high) {
  return sh_fnma(sh_bundle_work(bundle, SH_REMAP_LOSS)[i], high - mean,
                 sh_fma(sh_bundle_work(bundle, SH_REMAP_GAIN)[i], low - mean, mean));
}

SH_INLINE void carry(const ShBundle bundle, ShVec *a, ShVec *notes, bool noting) {
  const ShVec *near = sh_bundle_work(&bundle, SH_REMAP_NEAR);
  const ShVec *far = sh_bundle_work(&bundle, SH_REMAP_FAR);
  ShStencil stencil = sh_stencil_start(a, bundle.duct, -1);
  const ShParabola outside = sh_parabola_next(&stencil, a, bundle.duct, -1, NULL);
  ShParabola cell = sh_parabola_next(&stencil, a, bundle.duct, 0, NULL);
  ShVec low = crossing(outside, cell, near[0], far[0]);
  const ShPrefetch run = sh_upcoming_take(bundle.upcoming);
  SH_ALONG(i, 0, bundle.cells) {
    sh_upcoming_prefetch(&run, i);
    const ShParabola above = sh_parabola_next(&stencil, a, bundle.duct, i + 1, NULL);
    const ShVec high = crossing(cell, above, near[i + 1], far[i + 1]);
    const ShVec mean = mixed(&bundle, i, cell.mean, low, high);
    a[i] = mean;
    if (noting) {
      notes[SH_NOTE_LOW * SH_ROW_LENGTH + i] = low - cell.mean;
      notes[SH_NOTE_HIGH * SH_ROW_LENGTH + i] = high - cell.mean;
      notes[SH_NOTE_CHANGE * SH_ROW_LENGTH + i] = mean - cell.mean;
    }
    cell = above;
    low = high;
  }
}

void SH_SIMD(sh_remap_carried)(const ShBundle *bundle, ShVec *a) {
  carry(*bundle, a, NULL, false);
}

void SH_SIMD(sh_remap_carried_noting)(const ShBundle *bundle, ShVec *a, ShVec *notes) {
  carry(*bundle, a, notes, true);
}

/* A field on its way along the line, at one face. */
typedef struct {
  ShVec below, across; /* the differences of the means across the face below, and this one */
} Slopes;

/* The mean of the slice that crosses face i, by Koren's limiter (1993). With X the difference
 * across the face and U that across the donor's other face, it is
 *
 *   the donor's mean +- (1 - c) r,   r = the least in size of U, X and X / 3 + U / 6,
 *
 * and r = 0 if U and X differ in sign. That makes no new extremum. */
SH_INLINE ShVec straight_crossing(Slopes *slopes, const ShVec *a, ShVec rest, ptrdiff_t i) {
  const ShVec across = slopes->across, above = a[i + 1] - a[i], zero = sh_all(0);
  const ShVec upwind = sh_if_negative(rest, above, slopes->below);
  const ShVec rise =
      sh_clamp(sh_fma(sh_all(1.0 / 6), upwind, across * (1.0 / 3)),
               sh_min(sh_max(upwind, across), zero), sh_max(sh_min(upwind, across), zero));
  *slopes = (Slopes){across, above};
  return sh_fma(rest, rise, sh_if_negative(rest, a[i], a[i - 1]));
}

void SH_SIMD(sh_remap_carried_pair)(const ShBundle *bundle, ShVec *a) {
  const ShBundle copy = *bundle;
  const ShVec *rest = sh_bundle_work(&copy, SH_REMAP_REST);
  ShVec *field[2] = {a, a + SH_ROW_LENGTH}, low[2];
  Slopes slopes[2];
  SH_EACH(f, 0, 2) {
    slopes[f] = (Slopes){field[f][-1] - field[f][-2], field[f][0] - field[f][-1]};
    low[f] = straight_crossing(&slopes[f], field[f], rest[0], 0);
  }
  const ShPrefetch run = sh_upcoming_take(copy.upcoming);
  SH_ALONG(i, 0, copy.cells) {
    sh_upcoming_prefetch(&run, i);
    ShVec mean[2];
    SH_EACH(f, 0, 2) {
      const ShVec high = straight_crossing(&slopes[f], field[f], rest[i + 1], i + 1);
      mean[f] = mixed(&copy, i, field[f][i], low[f], high);
      low[f] = high;
    }
    SH_EACH(f, 0, 2) field[f][i] = mean[f];
  }
}
