/* The second half of a sweep, for one fluid. In the first half, the Lagrangian step, the cells have
 * moved with the gas. The remap hands the slice of gas that has crossed each fixed face over to the
 * cell that it now lies in.
 *
 * A face's move is its `shift`: the volume that it swept, over its own area, in x0. The remap needs
 * shifts on the faces -3 to cells + 3, and moved values in the cells -3 to cells + 2. */
#ifndef SH_PPM_REMAP_H
#define SH_PPM_REMAP_H

#include "ppm/bundle.h"
#include "ppm/parabola.h"

enum { SH_REMAP_REACH = 3 };

/* The remap's own work rows, which come first. The model may use them until the remap begins. */
enum {
  /* The slice that crosses a face is the share c of its donor cell. These are (1 - c), (1 - c)^2
   * and c (1 - c), each with a minus sign if the donor is the upper cell. */
  SH_REMAP_REST,
  SH_REMAP_NEAR,
  SH_REMAP_FAR,
  /* The mass that moves up through a cell's lower and upper face, over the cell's new mass. */
  SH_REMAP_GAIN,
  SH_REMAP_LOSS,
  /* q in the moved cells, and their old volume over their new one. */
  SH_REMAP_MOVED,
  SH_REMAP_SQUEEZE,
  SH_REMAP_WORK,
  /* The mass that crosses a face, over its area. */
  SH_REMAP_FLUX = SH_REMAP_SQUEEZE
};

/* The shift of a face that moves by `distance`, through a duct that widens on the way:
 *
 *   shift = distance (e^g - 1) / g,   g = distance d(ln A)/dx.
 *
 * `largest` keeps the largest share of a cell that any face has swept. The step was chosen from the
 * speeds of the step before, so a sudden flow can outrun it. The face then moves less far, which
 * still conserves atoms and momentum. */
SH_INLINE ShVec sh_face_shift(const ShDuctColumn *face, bool flat, ShVec distance, ShVec *largest) {
  const ShVec growth = distance * SH_DUCT(face, face_slope);
  const ShVec widening = sh_fma(growth, sh_all(1.0 / 6), sh_all(0.5));
  const ShVec shift = flat ? distance : sh_fma(distance * growth, widening, distance);
  *largest = sh_max(*largest, sh_abs(shift) * SH_DUCT(face, face_reach));
  return sh_clamp(shift, -SH_DUCT(face, face_limit), SH_DUCT(face, face_limit));
}

/* Lets the `largest` of sh_face_shift limit the next step, and counts the faces that were held back
 * as repairs. */
void SH_SIMD(sh_shifts_report)(ShBundle *bundle, const ShVec *shift, const ShVec *largest);

/* Takes q from before the Lagrangian step to after the remap, in place. This comes first, as it
 * fills the work rows that the others read. */
void SH_SIMD(sh_remap_density)(const ShBundle *bundle, const ShVec *shift, ShVec *q);

/* Takes a quantity per unit mass, such as a velocity, from the moved cells to the grid, in place.
 */
void SH_SIMD(sh_remap_carried)(const ShBundle *bundle, ShVec *a);

/* The same. It also notes three rows, which follow each other from `notes` on: the mean of what
 * crossed a cell's lower face, that of its upper face, and its new mean, each less its moved one.
 */
enum { SH_NOTE_LOW, SH_NOTE_HIGH, SH_NOTE_CHANGE, SH_NOTES };
void SH_SIMD(sh_remap_carried_noting)(const ShBundle *bundle, ShVec *a, ShVec *notes);

/* Remaps the row `a` and the one after it with straight lines for parabolas, at half the cost. That
 * is of third order too, but flattens peaks a little as the gas carries them along. */
void SH_SIMD(sh_remap_carried_pair)(const ShBundle *bundle, ShVec *a);

#endif
