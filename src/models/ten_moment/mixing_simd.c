/* The remap. Velocity and temperature are remapped apart, which keeps a cold, fast flow accurate.
 * What the mixing takes from the flow's energy is then given to the tensor. */
#include "models/ten_moment/passes.h"

/* Where V / T rises by more than this across a cell, the grid does not resolve the trap. The heat
 * that would balance its work (climb_simd.c) is then no small correction, and can grow unstable. */
static const double steepest_to_balance = 4;

SH_INLINE ShVec *notes_on(const ShBundle *bundle, int a, int note) {
  return sh_bundle_work(bundle, SH_WORK_NOTES + a * SH_NOTES + note);
}

/* The remap conserves q (u_j u_k + T_jk) if, with every velocity taken relative to the moved
 * cell's,
 *
 *   T_jk += gain (u_j u_k from below) - loss (u_j u_k to above) - (the new u_j u_k). */
SH_INLINE void add_mixing_heat(const ShBundle bundle, int s, ShFrame frame) {
  const int flows = sh_frame_flows(frame);
  for (ptrdiff_t i = 0; i < bundle.cells; i++) {
    const ShVec gain = sh_bundle_work(&bundle, SH_REMAP_GAIN)[i];
    const ShVec loss = sh_bundle_work(&bundle, SH_REMAP_LOSS)[i];
    ShVec low[SH_AXES], high[SH_AXES], change[SH_AXES];
    SH_EACH(a, 0, flows) {
      low[a] = notes_on(&bundle, a, SH_NOTE_LOW)[i];
      high[a] = notes_on(&bundle, a, SH_NOTE_HIGH)[i];
      change[a] = notes_on(&bundle, a, SH_NOTE_CHANGE)[i];
    }
    SH_EACH(c, 0, sh_frame_components(frame)) {
      const int j = sh_tensor_row(c), k = sh_tensor_column(c);
      if (k >= flows) continue;
      const ShVec spread = sh_fnma(loss * high[j], high[k], gain * low[j] * low[k]);
      sh_t(&bundle, s, c)[i] += sh_fnma(change[j], change[k], spread);
    }
  }
}

void SH_SIMD(sh_ten_moment_remap)(const ShBundle *bundle) {
  const ShFrame frame = sh_frame_of(bundle);
  const double steepness = sh_gas_of(bundle)->steepness[bundle->turn.axis];
  const bool balances = steepness > 0 && steepness < steepest_to_balance;
  for (int s = 0; s < SH_SPINS; s++) {
    SH_SIMD(sh_remap_density)(bundle, sh_bundle_work(bundle, SH_WORK_SHIFT + s), sh_q(bundle, s));
    if (balances) SH_SIMD(sh_ten_moment_count_climb)(bundle, s);
    for (int a = 0; a < sh_frame_flows(frame); a++)
      SH_SIMD(sh_remap_carried_noting)(bundle, sh_u(bundle, s, a), notes_on(bundle, a, 0));
    for (int c = 0; c < sh_frame_components(frame); c += 2)
      SH_SIMD(sh_remap_carried_pair)(bundle, sh_t(bundle, s, c));
    SH_IN_FRAME(bundle, add_mixing_heat, *bundle, s);
  }
  if (balances) SH_SIMD(sh_ten_moment_settle_climb)(bundle);
}
