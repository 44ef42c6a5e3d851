/* The remap of one spin. Velocity and temperature are remapped apart, which keeps a cold, fast flow
 * accurate. What the mixing takes from the flow's energy is then given to the tensor. */
#include "models/ten_moment/passes.h"

SH_INLINE void add_mixing_heat(const ShSpinLine spin, const ShWork work, ShFrame frame) {
  const int flows = sh_frame_flows(frame);
  for (int i = 0; i < work.remap.cells; i++) {
    const ShVec gain = work.remap.gain[i], loss = work.remap.loss[i];
    ShVec low[SH_AXES], high[SH_AXES], change[SH_AXES];
    SH_EACH(a, 0, flows) {
      const ShVec moved = work.moved[a][i];
      low[a] = work.crossed[a][i] - moved;
      high[a] = work.crossed[a][i + 1] - moved;
      change[a] = spin.u[a][i] - moved;
    }
    SH_EACH(c, 0, sh_frame_components(frame)) {
      const int j = sh_tensor_row(c), k = sh_tensor_column(c);
      if (k >= flows) continue;
      const ShVec spread = sh_fnma(loss * high[j], high[k], gain * low[j] * low[k]);
      spin.t[c][i] += sh_fnma(change[j], change[k], spread);
    }
  }
}

void SH_SIMD(sh_ten_moment_remap)(const ShLine *line, const ShWork *work, int spin) {
  const ShSpinLine *fields = &line->spin[spin];
  const ShRemap *remap = &work->remap;
  SH_SIMD(sh_remap_density)(remap, work->shift[spin], fields->q);
  for (int a = 0; a < sh_frame_flows(line->frame); a++) {
    for (int i = 0; i < remap->cells; i++) work->moved[a][i] = fields->u[a][i];
    SH_SIMD(sh_remap_carried_noting)(remap, fields->u[a], work->crossed[a]);
  }
  for (int c = 0; c < sh_frame_components(line->frame); c++)
    SH_SIMD(sh_remap_carried)(remap, fields->t[c]);
  SH_IN_FRAME(line->frame, add_mixing_heat, *fields, *work);
}
