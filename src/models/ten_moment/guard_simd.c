/* Keeps every tensor positive definite. A cell that needs no repair is left exactly as it is. */
#include "models/ten_moment/passes.h"

/* A repaired tensor's least eigenvalue is at least this share of their mean. */
static const double margin = 0.01;
/* The last resort's temperature, over that at the start. */
static const double coldest = 1e-6;

/* The components that a frame lacks are 0. */
typedef struct {
  ShVec t[SH_COMPONENTS];
} Tensor;

SH_INLINE Tensor tensor_in(const ShBundle *bundle, int s, ptrdiff_t i, ShFrame frame) {
  Tensor tensor = {0};
  SH_EACH(c, 0, sh_frame_components(frame)) tensor.t[c] = sh_t(bundle, s, c)[i];
  return tensor;
}

/* Sylvester's criterion: the least of the determinants of the upper left 1 x 1, 2 x 2 and 3 x 3
 * parts. It is positive if the tensor is positive definite, and NaN if any component is. */
SH_INLINE ShVec least_minor(const ShVec *t, ShFrame frame) {
  const ShVec t01 = t[SH_NORMAL_SHEAR + 1], area = sh_fnma(t01, t01, t[0] * t[1]);
  ShVec volume = area * t[2];
  if (sh_frame_is_cartesian(frame)) {
    const ShVec t02 = t[SH_NORMAL_SHEAR + 2], t12 = t[SH_CROSS_SHEAR];
    volume = sh_fma(t02, sh_fnma(t[1], t02, 2 * t01 * t12), sh_fnma(t[0] * t12, t12, volume));
  }
  return sh_min(sh_min(t[0], area), volume);
}

SH_INLINE bool needs_repair(const ShBundle bundle, int reach, ShFrame frame) {
  ShBits healthy = ~(ShBits){0};
  for (ptrdiff_t i = -reach; i < bundle.cells + reach; i++) SH_EACH(s, 0, SH_SPINS) {
      const Tensor tensor = tensor_in(&bundle, s, i, frame);
      healthy &= (ShBits)(least_minor(tensor.t, frame) > 0);
    }
  for (int lane = 0; lane < SH_LANES; lane++)
    if (!healthy[lane]) return true;
  return false;
}

/* Gives the tensor the mean temperature `mean`, and as much of its anisotropy as is safe. */
static void shrink(ShVec *t, ShVec mean) {
  const ShVec old = (t[0] + t[1] + t[2]) * (1.0 / 3);
  ShVec square = sh_all(0);
  for (int c = 0; c < SH_COMPONENTS; c++) {
    if (c < SH_AXES) t[c] -= old;
    square += (c < SH_AXES ? 1 : 2) * t[c] * t[c];
  }
  /* No eigenvalue of a traceless tensor is larger than this. */
  const ShVec largest = sh_sqrt(square * (2.0 / 3)), room = (1 - margin) * mean;
  const ShVec kept = room / sh_max(largest, room);
  for (int c = 0; c < SH_COMPONENTS; c++) t[c] = c < SH_AXES ? mean + kept * t[c] : kept * t[c];
}

/* A tensor loses anisotropy until it is definite. If it has no heat at all, the spins share theirs.
 * Both keep the cell's energy. Only if neither spin has any does it borrow some from the cloud. */
static void repair(ShBundle *bundle, int i) {
  const ShFrame frame = sh_frame_of(bundle);
  const ShVec zero = sh_all(0);
  ShVec own[SH_SPINS], heat = zero, q = zero;
  for (int s = 0; s < SH_SPINS; s++) {
    own[s] = sh_trace(bundle, s, i) * (1.0 / 3);
    heat += sh_q(bundle, s)[i] * own[s];
    q += sh_q(bundle, s)[i];
  }
  const ShVec colder = sh_min(own[SH_UP], own[SH_DOWN]);
  const ShVec shared =
      sh_if_greater(heat, zero, heat / q, sh_all(coldest * sh_gas_of(bundle)->temperature));
  const bool counted = i >= 0 && i < bundle->cells;
  if (counted) sh_shed(bundle)[i] += sh_if_greater(heat, zero, zero, 1.5 * (heat - q * shared));
  for (int s = 0; s < SH_SPINS; s++) {
    const Tensor old = tensor_in(bundle, s, i, frame);
    const ShVec minor = least_minor(old.t, frame), health = sh_min(colder, minor);
    Tensor repaired = old;
    shrink(repaired.t, sh_if_greater(colder, zero, own[s], shared));
    for (int c = 0; c < sh_frame_components(frame); c++)
      sh_t(bundle, s, c)[i] = sh_if_greater(health, zero, old.t[c], repaired.t[c]);
    if (counted) bundle->repaired += sh_if_greater(health, zero, zero, sh_all(1));
    /* A NaN is not repaired: an infinite rate stops the run. */
    bundle->rate = sh_if_greater(sh_all(INFINITY), sh_abs(minor), bundle->rate, sh_all(INFINITY));
  }
}

void SH_SIMD(sh_ten_moment_guard)(ShBundle *bundle, int reach) {
  if (!SH_IN_FRAME(bundle, needs_repair, *bundle, reach)) return;
  for (int i = -reach; i < bundle->cells + reach; i++) repair(bundle, i);
}
