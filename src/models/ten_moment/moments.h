/* A spin's fields as one sweep sees them: component 0 lies along the sweep, and 1 and 2 across it.
 * On a cylinder 2 is the azimuth, which has a temperature but no flow and no shear. */
#ifndef SH_MODELS_TEN_MOMENT_MOMENTS_H
#define SH_MODELS_TEN_MOMENT_MOMENTS_H

#include "models/ten_moment/ten_moment.h"
#include "ppm/bundle.h"

/* The loops over spins and components must unroll, for their small arrays to live in registers. */
#define SH_EACH(index, first, end)                                                                 \
  _Pragma("GCC unroll 6") for (int(index) = (first); (index) < (end); (index)++)

/* A tensor's components. That of the pair (0, t) is SH_NORMAL_SHEAR + t. */
enum { SH_NORMAL, SH_HOOP = 2, SH_NORMAL_SHEAR = 2, SH_CROSS_SHEAR = 5, SH_COMPONENTS };

/* Each pass is compiled once for each of these. */
typedef enum { SH_FRAME_CARTESIAN, SH_FRAME_AXIAL, SH_FRAME_RADIAL } ShFrame;

SH_INLINE int sh_frame_flows(ShFrame frame) {
  return frame == SH_FRAME_CARTESIAN ? 3 : 2;
}

SH_INLINE int sh_frame_components(ShFrame frame) {
  return frame == SH_FRAME_CARTESIAN ? SH_COMPONENTS : 4;
}

/* Calls pass(arguments, frame) with a constant for the frame. */
#define SH_IN_FRAME(frame, pass, ...)                                                              \
  ((frame) == SH_FRAME_CARTESIAN ? pass(__VA_ARGS__, SH_FRAME_CARTESIAN)                           \
   : (frame) == SH_FRAME_AXIAL   ? pass(__VA_ARGS__, SH_FRAME_AXIAL)                               \
                                 : pass(__VA_ARGS__, SH_FRAME_RADIAL))

/* The velocity and the temperature tensor of one spin in one place, or changes of them. */
typedef struct {
  ShVec u[SH_AXES], t[SH_COMPONENTS];
} ShMoments;

typedef struct {
  ShVec *q, *u[SH_AXES], *t[SH_COMPONENTS];
} ShSpinLine;

/* A bundle, in the sweep's frame. */
typedef struct {
  ShBundle *bundle;
  const ShGas *gas;
  ShFrame frame;
  int axis[SH_AXES]; /* of the grid, for each component */
  ShSpinLine spin[SH_SPINS];
} ShLine;

SH_INLINE ShMoments sh_moments_load(const ShSpinLine *spin, int i, ShFrame frame) {
  ShMoments m = {0};
  SH_EACH(a, 0, sh_frame_flows(frame)) m.u[a] = spin->u[a][i];
  SH_EACH(c, 0, sh_frame_components(frame)) m.t[c] = spin->t[c][i];
  return m;
}

SH_INLINE void sh_moments_store(const ShSpinLine *spin, int i, const ShMoments *m, ShFrame frame) {
  SH_EACH(a, 0, sh_frame_flows(frame)) spin->u[a][i] = m->u[a];
  SH_EACH(c, 0, sh_frame_components(frame)) spin->t[c][i] = m->t[c];
}

/* The two indices of a tensor's component. */
SH_INLINE int sh_tensor_row(int component) {
  return component < SH_AXES ? component : component == SH_CROSS_SHEAR;
}

SH_INLINE int sh_tensor_column(int component) {
  return component < SH_AXES ? component : component == SH_NORMAL_SHEAR + 1 ? 1 : 2;
}

SH_INLINE ShVec sh_trace(const ShVec t[SH_AXES]) {
  return t[0] + t[1] + t[2];
}

#endif
