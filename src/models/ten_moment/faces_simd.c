/* The faces of one spin. Along the sweep, (u_0, q T_00) is a gas with gamma = 3, and each shear
 * pair (u_t, q T_0t) is an acoustic system of impedance q sqrt(T_00). */
#include "models/ten_moment/passes.h"

#define SHEAR_SPEED 0.57735026918962576 /* over that of sound: 1 / sqrt(3) */

enum { FIRST = -SH_REMAP_REACH - 1 };

SH_INLINE void prepare(const ShLine *line, const ShWork work, const ShSpinLine spin,
                       ShFrame frame) {
  const int end = line->bundle->cells + SH_TEN_MOMENT_HALO;
  for (int i = -SH_TEN_MOMENT_HALO; i < end; i++) {
    const ShVec q = spin.q[i], normal = spin.t[SH_NORMAL][i];
    work.sound[i] = sh_sqrt(3 * normal);
    work.stress[0][i] = q * normal;
    SH_EACH(a, 1, sh_frame_flows(frame)) work.stress[a][i] = q * spin.t[SH_NORMAL_SHEAR + a][i];
  }
}

/* A field on its way along the line. */
typedef struct {
  const ShVec *mean;
  ShStencil stencil;
  ShVec below; /* traced to the next face from the cell under it */
} Tracer;

SH_INLINE Tracer tracer_start(const ShVec *mean, const ShDuct *duct) {
  return (Tracer){mean, sh_stencil_start(mean, duct, FIRST), mean[FIRST - 1]};
}

SH_INLINE ShParabola tracer_next(Tracer *tracer, const ShDuct *duct, int i, bool is_positive) {
  return sh_parabola_next(&tracer->stencil, tracer->mean, duct, i, is_positive);
}

/* What reaches a cell's lower face from below and from above. */
SH_INLINE ShEdges tracer_sides(Tracer *tracer, ShParabola p, const ShDuct *cell, ShVec courant) {
  const ShEdges edges = sh_parabola_trace(p, courant, cell);
  const ShEdges sides = {tracer->below, edges.low};
  tracer->below = edges.high;
  return sides;
}

/* A thin cell between dense ones must not take on a shear stress that its pressures cannot bear. */
SH_INLINE ShParabola bearable(ShParabola shear, ShVec pressures) {
  return (ShParabola){shear.mean, sh_clamp(shear.rise_low, -pressures, pressures),
                      sh_clamp(shear.rise_high, -pressures, pressures)};
}

/* Sound speeds up by the closing speed, as in a strong shock. That is taken from the cells' means,
 * so that the divisions need not wait for the parabolas. */
SH_INLINE ShMeeting meet(const ShSpinLine *spin, const ShVec *sound, int i, ShVec traced_closing) {
  const ShVec shock = sh_max(spin->u[0][i - 1] - spin->u[0][i], sh_all(0));
  const ShVec c_low = sound[i - 1] + shock, c_high = sound[i] + shock;
  const ShVec low = spin->q[i - 1] * c_low, high = spin->q[i] * c_high;
  const ShVec per_impedance = 1 / (low + high), per_speed = 1 / (c_low + c_high);
  return (ShMeeting){low * per_impedance, high * per_impedance, per_impedance,
                     c_low * c_high * per_speed, traced_closing * per_speed};
}

SH_INLINE ShVec weighted(const ShMeeting *meeting, ShVec low, ShVec high) {
  return sh_fma(meeting->share_high, low, meeting->share_low * high);
}

/* One pair's part of a ShFace. */
typedef struct {
  ShVec u, push, stress, warming;
} Pair;

/* The acoustic solution for waves that are slower than sound by `slowness`. */
SH_INLINE Pair solve_pair(const ShMeeting *meeting, double slowness, ShEdges u, ShEdges stress) {
  const ShVec closing = u.low - u.high;
  return (Pair){0.5 * (u.low + u.high),
                sh_fma(meeting->share_low - 0.5, closing,
                       (stress.low - stress.high) * (meeting->per_impedance * (1 / slowness))),
                weighted(meeting, stress.low, stress.high), closing * (meeting->speed * slowness)};
}

SH_INLINE void store_pair(ShFace *face, int a, Pair pair) {
  face->u[a] = pair.u;
  face->push[a] = pair.push;
  face->stress[a] = pair.stress;
  face->warming[a] = pair.warming;
}

SH_INLINE void solve_normal(const ShLine *line, const ShWork work, int s, ShFrame frame) {
  const ShSpinLine spin = line->spin[s];
  const ShDuct *duct = line->bundle->duct;
  const int last = line->bundle->cells + SH_REMAP_REACH;
  const double dt = line->bundle->dt, per_cell = dt / line->bundle->spacing;
  const double rest = 2 * line->gas->temperature;
  const ShVec *t = spin.t[SH_NORMAL], *hoop = spin.t[SH_HOOP];
  Tracer u = tracer_start(spin.u[0], duct), stress = tracer_start(work.stress[0], duct);
  for (int i = FIRST; i <= last; i++) {
    const ShVec courant = sh_min(sh_all(1), work.sound[i] * per_cell);
    const ShEdges flow = tracer_sides(&u, tracer_next(&u, duct, i, false), &duct[i], courant);
    const ShParabola pressure = tracer_next(&stress, duct, i, true);
    const ShMeeting meeting = meet(&spin, work.sound, i, flow.low - flow.high);
    const ShVec q = weighted(&meeting, spin.q[i - 1], spin.q[i]);
    Pair pair = solve_pair(&meeting, 1, flow, tracer_sides(&stress, pressure, &duct[i], courant));
    /* A third of the rise in pressure comes from the density, which does not relax. */
    pair.stress = sh_fma(q * (1.0 / 3), pair.warming, pair.stress);
    pair.warming *= 2.0 / 3;
    /* The duct's walls push on whatever stress is not that of equilibrium. */
    pair.push = sh_fnma(sh_all(0.25 * dt * duct[i].face_slope), t[i - 1] + t[i] - rest, pair.push);
    if (frame == SH_FRAME_RADIAL)
      pair.push = sh_fma(sh_all(0.25 * dt * duct[i].face_curvature), hoop[i - 1] + hoop[i] - rest,
                         pair.push);
    ShFace *face = &work.faces[s][i];
    face->tilt = sh_parabola_tilt(pressure, &duct[i]);
    face->q = q;
    store_pair(face, 0, pair);
    work.meetings[i] = meeting;
  }
}

/* A loop for each pair, as two parabolas are what the registers hold. */
static void solve_shear(const ShLine *line, const ShWork *shared, int s, int a) {
  const ShWork work = *shared;
  const ShVec *q = line->spin[s].q, *across = line->spin[s].t[a];
  const ShVec *t = line->spin[s].t[SH_NORMAL_SHEAR + a];
  const ShDuct *duct = line->bundle->duct;
  const int last = line->bundle->cells + SH_REMAP_REACH;
  const double dt = line->bundle->dt, per_cell = SHEAR_SPEED * dt / line->bundle->spacing;
  ShFace *faces = work.faces[s];
  Tracer u = tracer_start(line->spin[s].u[a], duct), stress = tracer_start(work.stress[a], duct);
  for (int i = FIRST; i <= last; i++) {
    const ShVec courant = sh_min(sh_all(SHEAR_SPEED), work.sound[i] * per_cell);
    const ShEdges flow = tracer_sides(&u, tracer_next(&u, duct, i, false), &duct[i], courant);
    const ShParabola drag =
        bearable(tracer_next(&stress, duct, i, false), sh_fma(q[i], across[i], work.stress[0][i]));
    const ShMeeting *meeting = &work.meetings[i];
    Pair pair =
        solve_pair(meeting, SHEAR_SPEED, flow, tracer_sides(&stress, drag, &duct[i], courant));
    const ShVec shear = t[i - 1] + t[i];
    pair.push = sh_fnma(sh_all(0.25 * dt * duct[i].face_slope), shear, pair.push);
    pair.stress = sh_fma(meeting->squeeze, pair.stress, pair.stress);
    pair.warming = sh_fma(0.5 * meeting->squeeze, shear, pair.warming);
    store_pair(&faces[i], a, pair);
  }
}

SH_INLINE void solve_faces(const ShLine *line, const ShWork *work, int s, ShFrame frame) {
  prepare(line, *work, line->spin[s], frame);
  solve_normal(line, *work, s, frame);
  for (int a = 1; a < sh_frame_flows(frame); a++) solve_shear(line, work, s, a);
}

void SH_SIMD(sh_ten_moment_solve_faces)(const ShLine *line, const ShWork *work, int spin) {
  SH_IN_FRAME(line->frame, solve_faces, line, work, spin);
}
