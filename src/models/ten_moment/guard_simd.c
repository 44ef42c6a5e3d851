/* Keeps every tensor positive definite. A cell that needs no repair is left exactly as it is. */
#include "models/ten_moment/passes.h"

/* A repaired tensor's least eigenvalue is at least this share of their mean. */
static const double margin = 0.01;
/* The last resort's temperature, over that at the start. */
static const double coldest = 1e-6;

/* Sylvester's criterion: positive if the tensor is positive definite, and NaN if any part is. */
SH_INLINE ShVec least_minor(const ShVec *t, ShFrame frame) {
  const ShVec t01 = t[SH_NORMAL_SHEAR + 1], area = sh_fnma(t01, t01, t[0] * t[1]);
  ShVec volume = area * t[2];
  if (frame == SH_FRAME_CARTESIAN) {
    const ShVec t02 = t[SH_NORMAL_SHEAR + 2], t12 = t[SH_CROSS_SHEAR];
    volume = sh_fma(t02, sh_fnma(t[1], t02, 2 * t01 * t12), sh_fnma(t[0] * t12, t12, volume));
  }
  return sh_min(sh_min(t[0], area), volume);
}

SH_INLINE bool is_sound(const ShLine line, int reach, ShFrame frame) {
  ShVec faulty = sh_all(0);
  const int cells = line.bundle->cells;
  SH_EACH(s, 0, SH_SPINS) {
    for (int i = -reach; i < cells + reach; i++) {
      const ShMoments m = sh_moments_load(&line.spin[s], i, frame);
      faulty = sh_if_greater(least_minor(m.t, frame), sh_all(0), faulty, sh_all(1));
    }
  }
  for (int lane = 0; lane < SH_LANES; lane++)
    if (faulty[lane] != 0) return false;
  return true;
}

/* Gives the tensor the mean temperature `mean`, and as much of its anisotropy as is safe. */
static void shrink(ShVec *t, ShVec mean) {
  const ShVec old = sh_trace(t) * (1.0 / 3);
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
 * Both keep the cell's energy. Only if neither spin has any is some made up. */
static void repair(const ShLine *line, int i) {
  const ShVec zero = sh_all(0);
  ShMoments m[SH_SPINS];
  ShVec own[SH_SPINS], heat = zero, q = zero;
  for (int s = 0; s < SH_SPINS; s++) {
    m[s] = sh_moments_load(&line->spin[s], i, line->frame);
    own[s] = sh_trace(m[s].t) * (1.0 / 3);
    heat += line->spin[s].q[i] * own[s];
    q += line->spin[s].q[i];
  }
  const ShVec colder = sh_min(own[SH_UP], own[SH_DOWN]);
  const ShVec shared =
      sh_if_greater(heat, zero, heat / q, sh_all(coldest * line->gas->temperature));
  for (int s = 0; s < SH_SPINS; s++) {
    const ShVec minor = least_minor(m[s].t, line->frame), health = sh_min(colder, minor);
    ShMoments repaired = m[s];
    shrink(repaired.t, sh_if_greater(colder, zero, own[s], shared));
    for (int c = 0; c < sh_frame_components(line->frame); c++)
      line->spin[s].t[c][i] = sh_if_greater(health, zero, m[s].t[c], repaired.t[c]);
    if (i >= 0 && i < line->bundle->cells)
      line->bundle->repaired += sh_if_greater(health, zero, zero, sh_all(1));
    /* A NaN is not repaired: an infinite rate stops the run. */
    line->bundle->rate =
        sh_if_greater(sh_all(INFINITY), sh_abs(minor), line->bundle->rate, sh_all(INFINITY));
  }
}

void SH_SIMD(sh_ten_moment_guard)(const ShLine *line, int reach) {
  if (SH_IN_FRAME(line->frame, is_sound, *line, reach)) return;
  for (int i = -reach; i < line->bundle->cells + reach; i++) repair(line, i);
}
