/* The faces of one spin. Along the sweep, and with P_j = q T_0j, small waves obey
 *
 *   Du_0/Dt = -(1 / q) dP_0/dx,   DP_0/Dt = -3 P_0 du_0/dx,
 *   Du_t/Dt = -(1 / q) dP_t/dx,   DP_t/Dt = -P_0 du_t/dx - 2 P_t du_0/dx,   t = 1, 2.
 *
 * So (u_0, P_0) is sound in a gas with gamma = 3, of speed c = sqrt(3 T_00), and each (u_t, P_t) is
 * a shear wave of speed sqrt(T_00). Each pair is traced to the face from both sides, L and R, and
 * meets there as waves of the impedances Z = q (the wave's speed) do:
 *
 *   u* = (ZL uL + ZR uR + PL - PR) / (ZL + ZR),
 *   P* = (ZR PL + ZL PR + ZL ZR (uL - uR)) / (ZL + ZR). */
#include "models/ten_moment/passes.h"

#define SHEAR_SPEED 0.57735026918962576 /* over that of sound: 1 / sqrt(3) */

/* A face takes the parabolas on its two sides, which together read three cells to either side. */
SH_INLINE void find_stresses(const ShBundle *bundle, int s, ShFrame frame) {
  const double per_cell = bundle->turn.dt / bundle->spacing;
  for (ptrdiff_t i = sh_first_moved(bundle) - 3; i < sh_end_moved(bundle) + 3; i++) {
    const ShVec q = sh_q(bundle, s)[i], normal = sh_t(bundle, s, SH_NORMAL)[i];
    const ShVec sound = sh_sqrt(3 * normal);
    sh_bundle_work(bundle, SH_WORK_SOUND)[i] = sound;
    sh_bundle_work(bundle, SH_WORK_COURANT)[i] = sh_min(sh_all(1), sound * per_cell);
    sh_bundle_work(bundle, SH_WORK_STRESS)[i] = q * normal;
    SH_EACH(a, 1, sh_frame_flows(frame)) {
      sh_bundle_work(bundle, SH_WORK_STRESS + a)[i] = q * sh_t(bundle, s, SH_NORMAL_SHEAR + a)[i];
    }
  }
}

/* Where the two sides of each face wait: those of the velocity, and those of the stress. */
SH_INLINE ShEdges *flows_at(const ShBundle *bundle) {
  return SH_WORK_ARRAY(bundle, SH_WORK_SIDES, ShEdges);
}

SH_INLINE ShEdges *stresses_at(const ShBundle *bundle) {
  return SH_WORK_ARRAY(bundle, SH_WORK_SIDES + SH_ROWS_OF(ShEdges), ShEdges);
}

/* What a wave of `slowness` times the speed of sound reaches in cell i. */
SH_INLINE ShReach reach_of(const ShBundle *bundle, double slowness, ptrdiff_t i, ShFrame frame) {
  return sh_reach(slowness * sh_bundle_work(bundle, SH_WORK_COURANT)[i], frame == SH_FRAME_FLAT);
}

/* Each field is traced in a loop of its own, since one stencil fills the registers. */
SH_INLINE void trace_flow(const ShBundle *bundle, const ShVec *u, double slowness, ShFrame frame) {
  ShTracer tracer = sh_tracer_start(u, bundle->duct, sh_first_moved(bundle) - 1);
  SH_ALONG(i, sh_first_moved(bundle) - 1, sh_end_moved(bundle) + 1) {
    const ShParabola cell = sh_parabola_next(&tracer.stencil, u, bundle->duct, i, NULL);
    flows_at(bundle)[i] = sh_tracer_sides(&tracer, i, cell, reach_of(bundle, slowness, i, frame));
  }
}

SH_INLINE void trace_pressure(const ShBundle *bundle, int s, ShFrame frame) {
  const ShVec *pressure = sh_bundle_work(bundle, SH_WORK_STRESS);
  ShTracer tracer = sh_tracer_start(pressure, bundle->duct, sh_first_moved(bundle) - 1);
  SH_ALONG(i, sh_first_moved(bundle) - 1, sh_end_moved(bundle) + 1) {
    const ShParabola cell = sh_parabola_next_positive(&tracer.stencil, pressure, bundle->duct, i);
    if (frame != SH_FRAME_FLAT)
      sh_faces(bundle, s)[i].tilt = sh_parabola_tilt(cell, &bundle->duct[i]);
    stresses_at(bundle)[i] = sh_tracer_sides(&tracer, i, cell, reach_of(bundle, 1, i, frame));
  }
}

/* Sound speeds up by the speed at which the two sides close, as in a strong shock. That is taken
 * from the cells' means, so that the divisions need not wait for the parabolas. */
SH_INLINE ShMeeting meet(const ShBundle *bundle, int s, ptrdiff_t i, ShVec traced_closing) {
  const ShVec *q = sh_q(bundle, s), *u = sh_u(bundle, s, 0);
  const ShVec *sound = sh_bundle_work(bundle, SH_WORK_SOUND);
  const ShVec shock = sh_max(u[i - 1] - u[i], sh_all(0));
  const ShVec c_low = sound[i - 1] + shock, c_high = sound[i] + shock;
  const ShVec low = q[i - 1] * c_low, high = q[i] * c_high;
  const ShVec per_impedance = 1 / (low + high), per_speed = 1 / (c_low + c_high);
  return (ShMeeting){low * per_impedance, high * per_impedance, per_impedance,
                     c_low * c_high * per_speed, traced_closing * per_speed};
}

SH_INLINE ShVec weighted(const ShMeeting *meeting, ShVec low, ShVec high) {
  return sh_fma(meeting->share_high, low, meeting->share_low * high);
}

/* u* and P*, for waves whose speed is `slowness` times that of sound. */
SH_INLINE ShWave solve_wave(const ShMeeting *meeting, double slowness, ShEdges u, ShEdges stress) {
  const ShVec closing = u.low - u.high;
  return (ShWave){
      .u = sh_fma(sh_all(0.5), closing, u.high),
      .stress = weighted(meeting, stress.low, stress.high),
      .push = sh_fma(meeting->share_low - 0.5, closing,
                     (stress.low - stress.high) * (meeting->per_impedance * (1 / slowness))),
      .warming = closing * (meeting->speed * slowness)};
}

SH_INLINE void solve_sound(const ShBundle *bundle, int s, ShFrame frame) {
  const ShDuctColumn *duct = bundle->duct;
  const double kick = 0.25 * bundle->turn.dt;
  const double rest = 2 * sh_gas_of(bundle)->temperature;
  const ShVec *t = sh_t(bundle, s, SH_NORMAL), *hoop = sh_t(bundle, s, SH_HOOP);
  trace_flow(bundle, sh_u(bundle, s, 0), 1, frame);
  trace_pressure(bundle, s, frame);
  const ShPrefetch run = sh_upcoming_take(bundle->upcoming);
  for (ptrdiff_t i = sh_first_moved(bundle); i <= sh_end_moved(bundle); i++) {
    sh_upcoming_prefetch(&run, i);
    ShFace *face = &sh_faces(bundle, s)[i];
    const ShEdges flow = flows_at(bundle)[i], sides = stresses_at(bundle)[i];
    const ShMeeting meeting = meet(bundle, s, i, flow.low - flow.high);
    SH_WORK_ARRAY(bundle, SH_WORK_MEETINGS, ShMeeting)[i] = meeting;
    const ShVec q = weighted(&meeting, sh_q(bundle, s)[i - 1], sh_q(bundle, s)[i]);
    ShWave wave = solve_wave(&meeting, 1, flow, sides);
    /* A third of the rise in pressure comes from the density, on which collisions do not act. */
    wave.stress = sh_fma(q * (1.0 / 3), wave.warming, wave.stress);
    wave.warming *= 2.0 / 3;
    /* The duct's walls push on whatever stress is not that of equilibrium: see cells_simd.c. */
    ShVec walls = SH_DUCT(duct + i, face_slope) * (t[i - 1] + t[i] - rest);
    if (frame == SH_FRAME_RADIAL)
      walls = sh_fnma(SH_DUCT(duct + i, face_curvature), hoop[i - 1] + hoop[i] - rest, walls);
    if (frame != SH_FRAME_FLAT) wave.push = sh_fnma(sh_all(kick), walls, wave.push);
    face->q = q;
    face->wave[0] = wave;
  }
}

/* The shear wave of axis a. */
SH_INLINE void solve_shear(const ShBundle *bundle, int s, int a, ShFrame frame) {
  const ShDuctColumn *duct = bundle->duct;
  const ShVec *q = sh_q(bundle, s), *across = sh_t(bundle, s, a);
  const ShVec *t = sh_t(bundle, s, SH_NORMAL_SHEAR + a);
  const ShVec *stress = sh_bundle_work(bundle, SH_WORK_STRESS + a);
  const double kick = 0.5 * bundle->turn.dt;
  trace_flow(bundle, sh_u(bundle, s, a), SHEAR_SPEED, frame);
  ShTracer tracer = sh_tracer_start(stress, duct, sh_first_moved(bundle) - 1);
  const ShPrefetch run = sh_upcoming_take(bundle->upcoming);
  SH_ALONG(i, sh_first_moved(bundle) - 1, sh_end_moved(bundle) + 1) {
    sh_upcoming_prefetch(&run, i);
    /* A thin cell between dense ones must not take on more shear than its pressures can bear. */
    const ShVec bearable = sh_fma(q[i], across[i], sh_bundle_work(bundle, SH_WORK_STRESS)[i]);
    const ShParabola cell = sh_parabola_next(&tracer.stencil, stress, duct, i, &bearable);
    const ShEdges sides =
        sh_tracer_sides(&tracer, i, cell, reach_of(bundle, SHEAR_SPEED, i, frame));
    const ShMeeting *meeting = &SH_WORK_ARRAY(bundle, SH_WORK_MEETINGS, ShMeeting)[i];
    ShWave wave = solve_wave(meeting, SHEAR_SPEED, flows_at(bundle)[i], sides);
    const ShVec shear = 0.5 * (t[i - 1] + t[i]);
    if (frame != SH_FRAME_FLAT)
      wave.push = sh_fnma(kick * SH_DUCT(duct + i, face_slope), shear, wave.push);
    /* The compression raises P_t twice: once through the density, and once through T_0t. */
    wave.stress = sh_fma(meeting->squeeze, wave.stress, wave.stress);
    wave.warming = sh_fma(meeting->squeeze, shear, wave.warming);
    sh_faces(bundle, s)[i].wave[a] = wave;
  }
}

SH_INLINE void solve_faces(const ShBundle bundle, int s, ShFrame frame) {
  find_stresses(&bundle, s, frame);
  solve_sound(&bundle, s, frame);
  for (int a = 1; a < sh_frame_flows(frame); a++) solve_shear(&bundle, s, a, frame);
}

void SH_SIMD(sh_ten_moment_solve_faces)(const ShBundle *bundle, int spin) {
  SH_IN_FRAME(bundle, solve_faces, *bundle, spin);
}
