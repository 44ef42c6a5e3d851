/* The remap from the moved cells of a Lagrangian step back to the fixed grid, for one fluid.
 *
 * A face's move is its `shift`: the volume that it swept, over its own area. The remap needs shifts
 * on the faces -3 to cells + 3, and moved values in the cells -3 to cells + 2. */
#ifndef SH_PPM_REMAP_H
#define SH_PPM_REMAP_H

#include "ppm/bundle.h"
#include "ppm/parabola.h"

enum { SH_REMAP_REACH = 3, SH_REMAP_WORK = 6 };

/* The largest shifts so far, as shares of a cell, and how many had to be cut short. */
typedef struct {
  ShVec largest, repaired;
} ShShiftLog;

/* The shift of face i. The step was chosen from the speeds of the one before, so a sudden flow can
 * outrun it. The face then moves less far, which is conservative, and is counted. */
SH_INLINE ShVec sh_face_shift(const ShBundle *bundle, int i, ShVec velocity, ShShiftLog *log) {
  const ShDuct *face = &bundle->duct[i];
  const ShVec distance = velocity * (bundle->dt * face->face_open);
  const ShVec growth = distance * face->face_slope;
  const ShVec widening = sh_fma(growth, sh_all(1.0 / 6), sh_all(0.5));
  const ShVec shift = sh_fma(distance * growth, widening, distance);
  if (i >= 0 && i <= bundle->cells) {
    const ShVec share = sh_abs(shift) * face->face_reach;
    log->largest = sh_max(log->largest, share);
    if (i < bundle->cells)
      log->repaired =
          sh_if_greater(share, sh_all(SH_SWEEP_LIMIT), log->repaired + 1, log->repaired);
  }
  return sh_clamp(shift, sh_all(-face->face_limit), sh_all(face->face_limit));
}

SH_INLINE void sh_shift_log_close(const ShShiftLog *log, ShBundle *bundle) {
  bundle->rate = sh_max(bundle->rate, log->largest * (1 / (SH_SWEEP_TARGET * bundle->dt)));
  bundle->repaired += log->repaired;
}

/* The volume of moved cell i, over its volume on the grid. */
SH_INLINE ShVec sh_cell_expansion(const ShVec *shift, const ShDuct *duct, int i) {
  return sh_fma(sh_all(duct[i].area_high), shift[i + 1],
                sh_fnma(sh_all(duct[i].area_low), shift[i], sh_all(1)));
}

/* What the density's remap leaves for the fields that the gas carries. */
typedef struct {
  const ShDuct *duct;
  int cells;
  ShVec *near, *far;      /* the slice that crosses each face, negative if it comes from above */
  ShVec *gain, *loss;     /* the mass through the lower and upper face, over the cell's new mass */
  ShVec *moved, *squeeze; /* q in the moved cells, and 1 / their expansion */
  ShUpcoming *upcoming;
} ShRemap;

/* Takes SH_REMAP_WORK work arrays, from `first` on. */
SH_INLINE ShRemap sh_remap_in(const ShBundle *bundle, int first) {
  return (ShRemap){bundle->duct,
                   bundle->cells,
                   sh_bundle_work(bundle, first),
                   sh_bundle_work(bundle, first + 1),
                   sh_bundle_work(bundle, first + 2),
                   sh_bundle_work(bundle, first + 3),
                   sh_bundle_work(bundle, first + 4),
                   sh_bundle_work(bundle, first + 5),
                   bundle->upcoming};
}

/* Takes q from before the Lagrangian step to after the remap, in place. */
void SH_SIMD(sh_remap_density)(const ShRemap *shared, const ShVec *shift, ShVec *q);

/* Then takes a quantity per unit mass from the moved cells to the grid, in place. */
void SH_SIMD(sh_remap_carried)(const ShRemap *remap, ShVec *a);

/* The same, and notes the mean of what crossed each of the faces 0 to cells. */
void SH_SIMD(sh_remap_carried_noting)(const ShRemap *remap, ShVec *a, ShVec *crossed);

#endif
