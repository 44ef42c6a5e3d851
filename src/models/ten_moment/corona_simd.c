/* The end of a step: the corona's limits, and the fastest sound.
 *
 * A wave that runs out of the cloud grows into a shock, which would make next to nothing of gas
 * very fast and very hot, and the step very short. With x = n_sigma / corona.density, and with T
 * and c the temperature and the isothermal speed of sound at the start, a spin is therefore held to
 *
 *   |u_j| <= (1/4 + x) c,    tr(T_jk) / 3 <= (3/2 + x) T,    T_jj >= (1/4 - x) T.
 *
 * The energy that this takes is reported to the grid, and hydro/step.c gives it back to the cloud.
 */
#include "models/ten_moment/passes.h"

static const double warmest_vacuum = 1.5, coldest_vacuum = 0.25;

typedef struct {
  ShVec speed, trace, coldest;
} Limits;

SH_INLINE Limits limits_in(const ShBundle *bundle, ShCorona corona, double temperature, int s,
                           ptrdiff_t i) {
  const ShVec n = sh_q(bundle, s)[i] * (0.5 * bundle->across * SH_DUCT(bundle->duct + i, density));
  const ShVec per_density = sh_all(temperature / corona.density);
  return (Limits){sh_fma(sh_all(corona.speed_per_density), n, sh_all(corona.speed)),
                  sh_fma(3 * per_density, n, sh_all(3 * warmest_vacuum * temperature)),
                  sh_fnma(per_density, n, sh_all(coldest_vacuum * temperature))};
}

/* Whether any cell is beyond a limit. */
SH_INLINE bool is_wild(const ShBundle bundle, ShFrame frame) {
  const ShGas *gas = sh_gas_of(&bundle);
  ShVec excess = sh_all(0);
  for (ptrdiff_t i = 0; i < bundle.cells; i++) {
    ShVec own[SH_SPINS];
    SH_EACH(s, 0, SH_SPINS) {
      const Limits limits = limits_in(&bundle, gas->corona, gas->temperature, s, i);
      ShVec speed = sh_abs(sh_u(&bundle, s, 0)[i]), coldest = sh_t(&bundle, s, 0)[i];
      SH_EACH(a, 1, sh_frame_flows(frame)) speed = sh_max(speed, sh_abs(sh_u(&bundle, s, a)[i]));
      SH_EACH(a, 1, SH_AXES) coldest = sh_min(coldest, sh_t(&bundle, s, a)[i]);
      own[s] = sh_max(sh_max(speed - limits.speed, limits.coldest - coldest),
                      sh_trace(&bundle, s, i) - limits.trace);
    }
    excess = sh_max(excess, sh_max(own[SH_UP], own[SH_DOWN]));
  }
  return sh_any_greater(excess, sh_all(0));
}

/* Holds one spin in one cell to its limits, and returns the energy per atom that this takes. A spin
 * that is within them keeps every bit. */
SH_INLINE ShVec tame_spin(const ShBundle *bundle, Limits limits, int s, ptrdiff_t i,
                          ShFrame frame) {
  const ShVec trace = sh_trace(bundle, s, i), cooling = sh_min(trace, limits.trace) / trace;
  SH_EACH(c, 0, sh_frame_components(frame)) sh_t(bundle, s, c)[i] *= cooling;
  SH_EACH(a, 0, SH_AXES) sh_t(bundle, s, a)[i] = sh_max(limits.coldest, sh_t(bundle, s, a)[i]);
  ShVec taken = trace - sh_trace(bundle, s, i);
  SH_EACH(a, 0, sh_frame_flows(frame)) {
    const ShVec u = sh_u(bundle, s, a)[i], held = sh_clamp(u, -limits.speed, limits.speed);
    sh_u(bundle, s, a)[i] = held;
    taken = sh_fma(u - held, u + held, taken);
  }
  return 0.5 * taken;
}

SH_INLINE void tame(const ShBundle bundle, ShVec *shed, ShFrame frame) {
  const ShGas *gas = sh_gas_of(&bundle);
  for (ptrdiff_t i = 0; i < bundle.cells; i++) {
    SH_EACH(s, 0, SH_SPINS) {
      const Limits limits = limits_in(&bundle, gas->corona, gas->temperature, s, i);
      shed[i] += sh_q(&bundle, s)[i] * tame_spin(&bundle, limits, s, i, frame);
    }
  }
}

void SH_SIMD(sh_ten_moment_tame_corona)(ShBundle *bundle) {
  if (!(sh_gas_of(bundle)->corona.density > 0) || !SH_IN_FRAME(bundle, is_wild, *bundle)) return;
  ShVec *shed = sh_shed(bundle);
  SH_IN_FRAME(bundle, tame, *bundle, shed);
}

/* Sound along axis j has the speed sqrt(3 T_jj). But the next step opens with collisions, which can
 * warm a cold axis up to the mean, so the trace counts too. */
void SH_SIMD(sh_ten_moment_time_sound)(ShBundle *bundle) {
  const ShGas *gas = sh_gas_of(bundle);
  ShVec hottest[SH_AXES] = {0}, trace = sh_all(0);
  for (ptrdiff_t i = 0; i < bundle->cells; i++) SH_EACH(s, 0, SH_SPINS) {
      SH_EACH(a, 0, SH_AXES) hottest[a] = sh_max(hottest[a], sh_t(bundle, s, a)[i]);
      trace = sh_max(trace, sh_trace(bundle, s, i));
    }
  const double margin = fmax(1, gas->courant / SH_TEN_MOMENT_COURANT);
  SH_EACH(a, 0, SH_AXES) {
    const double acoustic = gas->acoustic[sh_sweep_axis(gas, bundle->turn.axis, a)];
    bundle->rate =
        sh_max(sh_sqrt(sh_max(3 * hottest[a], trace)) * (margin * acoustic), bundle->rate);
  }
}
