/* A spin's fields as one sweep sees them: axis 0 lies along the sweep, and 1 and 2 across it. On a
 * cylinder, 2 is the azimuth, which has a temperature but no flow and no shear.
 *
 * Velocities are in x0 omega_perp, and temperatures in the square of that. */
#ifndef SH_MODELS_TEN_MOMENT_MOMENTS_H
#define SH_MODELS_TEN_MOMENT_MOMENTS_H

#include "models/ten_moment/ten_moment.h"
#include "ppm/bundle.h"

/* A sweep on a Cartesian grid, through a flat duct or a trap's, or one along or across a cylinder.
 * Each pass is compiled for each, so that it does only the work that it needs. */
typedef enum { SH_FRAME_FLAT, SH_FRAME_CARTESIAN, SH_FRAME_AXIAL, SH_FRAME_RADIAL } ShFrame;

SH_INLINE bool sh_frame_is_cartesian(ShFrame frame) {
  return frame == SH_FRAME_FLAT || frame == SH_FRAME_CARTESIAN;
}

/* How many components the velocity has, and how many the tensor. */
SH_INLINE int sh_frame_flows(ShFrame frame) {
  return sh_frame_is_cartesian(frame) ? 3 : 2;
}

SH_INLINE int sh_frame_components(ShFrame frame) {
  return sh_frame_is_cartesian(frame) ? SH_COMPONENTS : 4;
}

SH_INLINE const ShGas *sh_gas_of(const ShBundle *bundle) {
  return bundle->physics;
}

SH_INLINE ShFrame sh_frame_of(const ShBundle *bundle) {
  if (sh_gas_of(bundle)->velocity_field[SH_Y] >= 0)
    return bundle->flat ? SH_FRAME_FLAT : SH_FRAME_CARTESIAN;
  return bundle->turn.axis == SH_X ? SH_FRAME_RADIAL : SH_FRAME_AXIAL;
}

/* Calls pass(arguments, frame), with the bundle's frame as a constant. */
#define SH_IN_FRAME(bundle, pass, ...)                                                             \
  (sh_frame_of(bundle) == SH_FRAME_FLAT        ? pass(__VA_ARGS__, SH_FRAME_FLAT)                  \
   : sh_frame_of(bundle) == SH_FRAME_CARTESIAN ? pass(__VA_ARGS__, SH_FRAME_CARTESIAN)             \
   : sh_frame_of(bundle) == SH_FRAME_AXIAL     ? pass(__VA_ARGS__, SH_FRAME_AXIAL)                 \
                                               : pass(__VA_ARGS__, SH_FRAME_RADIAL))

/* One spin's rows: q, the velocity along axis a, and a component of the temperature tensor. */
SH_INLINE ShVec *sh_q(const ShBundle *bundle, int spin) {
  return sh_bundle_field(bundle, spin, SH_ROW_Q);
}

SH_INLINE ShVec *sh_u(const ShBundle *bundle, int spin, int a) {
  return sh_bundle_field(bundle, spin, SH_ROW_U + a);
}

SH_INLINE ShVec *sh_t(const ShBundle *bundle, int spin, int component) {
  return sh_bundle_field(bundle, spin, SH_ROW_OWN + component);
}

/* The two indices of a tensor's component. */
SH_INLINE int sh_tensor_row(int component) {
  return component < SH_AXES ? component : component == SH_CROSS_SHEAR;
}

SH_INLINE int sh_tensor_column(int component) {
  return component < SH_AXES ? component : component == SH_NORMAL_SHEAR + 1 ? 1 : 2;
}

/* Three times the mean temperature of one spin in cell i. */
SH_INLINE ShVec sh_trace(const ShBundle *bundle, int spin, ptrdiff_t i) {
  return sh_t(bundle, spin, 0)[i] + sh_t(bundle, spin, 1)[i] + sh_t(bundle, spin, 2)[i];
}

#endif
