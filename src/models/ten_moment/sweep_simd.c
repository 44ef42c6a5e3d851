/* One sweep of the ten moments, for any axis and geometry. passes.h lists its passes. */
#include "models/ten_moment/passes.h"

/* Collisions only average definite tensors, unless shear relaxes faster than the spins mix. */
static void relax(ShBundle *bundle, ShStage stage, int reach) {
  ShCollisions *room = SH_WORK_ARRAY(bundle, SH_WORK_IN_CELLS, ShCollisions);
  SH_SIMD(sh_collisions_relax)(bundle, stage, -reach, bundle->cells + reach, room);
  if (sh_gas_of(bundle)->viscosity_ratio < 1) SH_SIMD(sh_ten_moment_guard)(bundle, reach);
}

void SH_SIMD(sh_ten_moment_sweep)(ShBundle *bundle) {
  ShCollisions *in_cells = SH_WORK_ARRAY(bundle, SH_WORK_IN_CELLS, ShCollisions);
  ShCollisions *on_faces = SH_WORK_ARRAY(bundle, SH_WORK_ON_FACES, ShCollisions);
  const int first = sh_first_moved(bundle), end = sh_end_moved(bundle);
  if (bundle->turn.opens_step) relax(bundle, SH_STAGE_OPEN, SH_HALO);

  SH_SIMD(sh_collisions_in_cells)(bundle, SH_STAGE_SWEEP, first, end, in_cells);
  SH_SIMD(sh_collisions_on_faces)(bundle, first, end + 1, on_faces);
  for (int s = 0; s < SH_SPINS; s++) SH_SIMD(sh_ten_moment_solve_faces)(bundle, s);
  SH_SIMD(sh_ten_moment_move_cells)(bundle);
  SH_SIMD(sh_ten_moment_remap)(bundle);
  SH_SIMD(sh_ten_moment_guard)(bundle, 0);

  if (!bundle->turn.closes_step) return;
  relax(bundle, SH_STAGE_CLOSE, 0);
  SH_SIMD(sh_ten_moment_tame_corona)(bundle);
  SH_SIMD(sh_ten_moment_time_sound)(bundle);
}
