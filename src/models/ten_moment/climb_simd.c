/* Balances the books on the trap's work, so that the total energy is conserved to rounding.
 *
 * In the Lagrangian step each cell has paid G = dt u dV/dx per atom for climbing the trap. But the
 * potential energy on the grid changes only as the remap moves atoms from cell to cell. The two
 * agree in a smooth flow, and part in a shock. Their difference is given back as heat:
 *
 *   q' heat = q G - (A / W) (mass (V_face - V_cell) + R) on the upper face + the same on the lower.
 *
 * V_cell is the potential that the history counts. Any V_face and R would conserve energy, since
 * both neighbours use the same. These make the heat vanish in a smooth flow, to fourth order in the
 * spacing for a slow one. With V' = dV/dx on the face,
 *
 *   V_face = the mean of the two V_cell + V' shift / 2 - (dx^2 / 12) (V' d(ln A)/dx + V''),
 *   R = -(dx^2 / 12) V' q d(shift)/dx.
 *
 * The second term of V_face is where the slice of gas ends up. The last one and R turn the
 * trapezoidal rule into the integral over the cell. */
#include "models/ten_moment/passes.h"

/* mass (V_face - the mean of the two V_cell) + R, and mass times half the step in V_cell. Both are
 * over T. */
typedef struct {
  ShVec carried, climbed;
} Crossing;

SH_INLINE Crossing crossing_at(const ShBundle *bundle, const ShVec *shift, ptrdiff_t i) {
  const ShDuctColumn *face = bundle->duct + i;
  const ShVec *moved = sh_bundle_work(bundle, SH_REMAP_MOVED);
  const ShVec mass = sh_bundle_work(bundle, SH_REMAP_FLUX)[i];
  const ShVec half_pull = 0.5 * SH_DUCT(face, face_pull);
  const ShVec spread = sh_min(moved[i - 1], moved[i]) * (shift[i + 1] - shift[i - 1]);
  const ShVec further = sh_fnma(sh_all(bundle->spacing * (1.0 / 12)), spread, mass * shift[i]);
  return (Crossing){sh_fma(half_pull, further, mass * SH_DUCT(face, face_sag)),
                    mass * (half_pull * bundle->spacing)};
}

void SH_SIMD(sh_ten_moment_count_climb)(const ShBundle *bundle, int spin) {
  const ShBundle copy = *bundle;
  const ShVec *shift = sh_bundle_work(&copy, SH_WORK_SHIFT + spin);
  ShVec *owed = sh_bundle_work(&copy, SH_WORK_CLIMB);
  Crossing low = crossing_at(&copy, shift, 0);
  SH_ALONG(i, 0, copy.cells) {
    const Crossing high = crossing_at(&copy, shift, i + 1);
    owed[i] = sh_fnma(SH_DUCT(copy.duct + i, area_high), high.carried + high.climbed,
                      sh_fma(SH_DUCT(copy.duct + i, area_low), low.carried - low.climbed, owed[i]));
    low = high;
  }
}

/* Both spins warm alike, so a small spin current, whose two spins cancel, feels nothing of it. */
void SH_SIMD(sh_ten_moment_settle_climb)(const ShBundle *bundle) {
  const ShBundle copy = *bundle;
  const double per_axis = (2.0 / 3) * sh_gas_of(&copy)->temperature;
  for (ptrdiff_t i = 0; i < copy.cells; i++) {
    const ShVec q = sh_q(&copy, SH_UP)[i] + sh_q(&copy, SH_DOWN)[i];
    const ShVec warming = sh_bundle_work(&copy, SH_WORK_CLIMB)[i] * (per_axis / q);
    SH_EACH(s, 0, SH_SPINS) {
      SH_EACH(a, 0, SH_AXES) sh_t(&copy, s, a)[i] += warming;
    }
  }
}
