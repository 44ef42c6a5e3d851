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

/* How the two sides of a face meet. Sound speeds up by the closing speed, as in a strong shock. */
typedef struct {
  ShVec share_low, share_high, per_impedance; /* of the sum of the impedances */
  ShVec speed;                                /* c_low c_high / (c_low + c_high) */
  ShVec squeeze;                              /* the compression in half a step */
} Meeting;

SH_INLINE Meeting meet(const ShVec *q, const ShVec *sound, int i, ShVec closing) {
  const ShVec shock = sh_max(closing, sh_all(0));
  const ShVec c_low = sound[i - 1] + shock, c_high = sound[i] + shock;
  const ShVec low = q[i - 1] * c_low, high = q[i] * c_high;
  const ShVec per_impedance = 1 / (low + high), per_speed = 1 / (c_low + c_high);
  return (Meeting){low * per_impedance, high * per_impedance, per_impedance,
                   c_low * c_high * per_speed, closing * per_speed};
}

SH_INLINE ShVec weighted(const Meeting *meeting, ShVec low, ShVec high) {
  return sh_fma(meeting->share_high, low, meeting->share_low * high);
}

/* The acoustic solution for pair `a`, whose waves are slower than sound by `slowness`. */
SH_INLINE void solve_pair(ShFace *face, int a, const Meeting *meeting, double slowness, ShEdges u,
                          ShEdges stress) {
  const ShVec closing = u.low - u.high;
  face->u[a] = 0.5 * (u.low + u.high);
  face->push[a] = sh_fma(meeting->share_low - 0.5, closing,
                         (stress.low - stress.high) * (meeting->per_impedance * (1 / slowness)));
  face->stress[a] = weighted(meeting, stress.low, stress.high);
  face->warming[a] = closing * (meeting->speed * slowness);
}

SH_INLINE void solve_faces(const ShLine *line, const ShWork work, int s, ShFrame frame) {
  const ShSpinLine spin = line->spin[s];
  const ShDuct *duct = line->bundle->duct;
  const int flows = sh_frame_flows(frame), last = line->bundle->cells + SH_REMAP_REACH;
  const double dt = line->bundle->dt, per_cell = dt / line->bundle->spacing;
  const double rest = 2 * line->gas->temperature;
  prepare(line, work, spin, frame);
  Tracer u[SH_AXES], stress[SH_AXES];
  SH_EACH(a, 0, flows) {
    u[a] = tracer_start(spin.u[a], duct);
    stress[a] = tracer_start(work.stress[a], duct);
  }
  for (int i = FIRST; i <= last; i++) {
    ShFace *face = &work.faces[s][i];
    const ShVec courant = sh_min(sh_all(1), work.sound[i] * per_cell);
    const ShEdges normal = tracer_sides(&u[0], tracer_next(&u[0], duct, i, false), &duct[i], courant);
    const ShParabola inside = tracer_next(&stress[0], duct, i, true);
    const ShEdges pressure = tracer_sides(&stress[0], inside, &duct[i], courant);
    face->tilt = sh_parabola_tilt(inside, &duct[i]);
    const Meeting meeting = meet(spin.q, work.sound, i, normal.low - normal.high);
    face->q = weighted(&meeting, spin.q[i - 1], spin.q[i]);
    solve_pair(face, 0, &meeting, 1, normal, pressure);
    /* A third of the rise in pressure comes from the density, which does not relax. */
    face->stress[0] = sh_fma(face->q * (1.0 / 3), face->warming[0], face->stress[0]);
    face->warming[0] *= 2.0 / 3;

    /* The duct's walls push on whatever stress is not that of equilibrium. */
    const double wall = 0.25 * dt * duct[i].face_slope;
    const ShVec *t = spin.t[SH_NORMAL], *hoop = spin.t[SH_HOOP];
    face->push[0] = sh_fnma(sh_all(wall), t[i - 1] + t[i] - rest, face->push[0]);
    if (frame == SH_FRAME_RADIAL)
      face->push[0] = sh_fma(sh_all(0.25 * dt * duct[i].face_curvature),
                             hoop[i - 1] + hoop[i] - rest, face->push[0]);

    SH_EACH(a, 1, flows) {
      const ShVec slow = courant * SHEAR_SPEED;
      const ShParabola flow = tracer_next(&u[a], duct, i, false);
      const ShParabola drag = bearable(tracer_next(&stress[a], duct, i, false), sh_fma(spin.q[i], spin.t[a][i], inside.mean));
      solve_pair(face, a, &meeting, SHEAR_SPEED, tracer_sides(&u[a], flow, &duct[i], slow),
                 tracer_sides(&stress[a], drag, &duct[i], slow));
      const ShVec shear = spin.t[SH_NORMAL_SHEAR + a][i - 1] + spin.t[SH_NORMAL_SHEAR + a][i];
      face->push[a] = sh_fnma(sh_all(wall), shear, face->push[a]);
      face->stress[a] = sh_fma(meeting.squeeze, face->stress[a], face->stress[a]);
      face->warming[a] = sh_fma(0.5 * meeting.squeeze, shear, face->warming[a]);
    }
  }
}

void SH_SIMD(sh_ten_moment_solve_faces)(const ShLine *line, const ShWork *work, int spin) {
  SH_IN_FRAME(line->frame, solve_faces, line, *work, spin);
}
