/* The Lagrangian step. In the duct, and without collisions, each spin obeys
 *
 *   Du_j/Dt  = -(1 / q) d(q T_0j)/dx - (T_0j - T delta_0j) d(ln A)/dx + (T_hoop - T) delta_0j / rho
 *   DT_jk/Dt = -T_0j du_k/dx - T_0k du_j/dx,    DT_hoop/Dt = -2 T_hoop u_0 / rho,
 *
 * with T the temperature at the start. The tensor changes by the work of the faces' stresses in the
 * cell's own frame, which conserves energy. */
#include "models/ten_moment/passes.h"

/* The constants of the loop. */
typedef struct {
  ShBundle bundle;
  ShSpinLine spin[SH_SPINS];
  ShWork work;
  double temperature;
  double most_speed; /* over a face's longest shift */
} Step;

/* Half the hoop strain of a face. On the axis u / rho is 0 / 0, and equals du / drho. */
SH_INLINE ShVec hoop_strain(const Step *step, int s, int i, ShVec distance) {
  const ShDuct *face = &step->bundle.duct[i];
  const ShVec *u = step->spin[s].u[0];
  if (!face->on_axis) return distance * (0.5 * face->face_curvature);
  return sh_min(sh_all(0.5), (u[i] - u[i - 1]) * (0.5 * step->bundle.dt * face->face_gradient));
}

/* Moves the face. Returns what is left of a density on it, once the duct has widened. */
SH_INLINE ShVec move_face(const Step *step, int s, int i, ShFace *face, ShShiftLog *log) {
  const ShDuct *duct = &step->bundle.duct[i];
  /* A face that outruns the step is cut short and counted. Taken at its word, one in nearly empty
   * gas would make the next step vanish. */
  const ShVec limit = sh_all(duct->face_limit), fastest = limit * step->most_speed;
  face->u[0] = sh_clamp(face->u[0], -fastest, fastest);
  step->work.shift[s][i] = sh_face_shift(&step->bundle, i, face->u[0], log);
  face->distance = sh_clamp(face->u[0] * step->bundle.dt, -limit, limit);
  const ShVec growth = face->distance * (0.5 * duct->face_slope);
  face->widening = 1 + growth;
  return 1 - (duct->on_axis ? hoop_strain(step, s, i, face->distance) : growth);
}

SH_INLINE void collide_face(const Step *step, int i, ShShiftLog *log, ShFrame frame) {
  const ShCollisions c = step->work.on_faces[i];
  ShFace *restrict face[SH_SPINS] = {&step->work.faces[SH_UP][i], &step->work.faces[SH_DOWN][i]};
  const int flows = sh_frame_flows(frame);
  SH_EACH(a, 0, flows) {
    ShVec push[SH_SPINS] = {face[SH_UP]->push[a], face[SH_DOWN]->push[a]};
    sh_collide_pair(&c, &push[SH_UP], &push[SH_DOWN]);
    SH_EACH(s, 0, SH_SPINS) face[s]->u[a] += push[s];
  }
  ShVec warming[SH_SPINS][SH_COMPONENTS] = {0}, dilution[SH_SPINS];
  SH_EACH(s, 0, SH_SPINS) {
    warming[s][SH_NORMAL] = face[s]->warming[0];
    SH_EACH(a, 1, flows) warming[s][SH_NORMAL_SHEAR + a] = face[s]->warming[a];
    dilution[s] = move_face(step, s, i, face[s], log);
    const ShVec *hoop = step->spin[s].t[SH_HOOP];
    if (frame == SH_FRAME_RADIAL)
      warming[s][SH_HOOP] = -(hoop[i - 1] + hoop[i]) * hoop_strain(step, s, i, face[s]->distance);
  }
  sh_collide_tensors(&c, warming[SH_UP], warming[SH_DOWN], sh_all(0), SH_NORMAL_SHEAR + flows);
  SH_EACH(s, 0, SH_SPINS) {
    SH_EACH(a, 0, flows) {
      const ShVec added = warming[s][a ? SH_NORMAL_SHEAR + a : SH_NORMAL];
      const ShVec stress = sh_fma(face[s]->q, added, face[s]->stress[a]) * dilution[s];
      /* Gas that parts fast enough leaves no pressure. */
      face[s]->stress[a] = a ? stress : sh_max(sh_all(0), stress);
    }
  }
}

/* One spin in one cell, between its two faces. */
typedef struct {
  const ShFace *low, *high;
  ShMoments now, change;
  ShVec drift;               /* how far it moves */
  ShVec pull;                /* (dV/dx) / T, half way */
  ShVec per_width;           /* dt / (q dx), with the duct's widening on the way */
  ShVec area_low, area_high; /* dt A / (q W) of the faces, on their way */
  ShVec hoop_strain;
  ShVec warming[SH_AXES]; /* of the diagonal, in half a step */
  ShVec free[SH_AXES];    /* the velocity's change without drag */
} Parcel;

SH_INLINE Parcel parcel_between(const Step *step, int s, int i, ShFrame frame) {
  const ShFace *low = &step->work.faces[s][i], *high = low + 1;
  const ShDuct *cell = &step->bundle.duct[i];
  const double per_spacing = 1 / step->bundle.spacing;
  const ShVec per_mass = step->bundle.dt / step->spin[s].q[i];
  Parcel p = {low, high, sh_moments_load(&step->spin[s], i, frame),
              .drift = 0.5 * (low->distance + high->distance)};
  p.per_width =
      per_mass * sh_fma(p.drift, sh_all(0.5 * (cell->area_high - cell->area_low) * per_spacing),
                        sh_all(per_spacing));
  p.pull = sh_fma(p.drift, sh_all(0.5 * cell->pull_slope),
                  sh_all(cell->curvature + cell->area_low - cell->area_high));
  p.area_low = per_mass * cell->area_low * low->widening;
  p.area_high = per_mass * cell->area_high * high->widening;
  p.warming[SH_NORMAL] = p.now.t[SH_NORMAL] * (low->distance - high->distance) * per_spacing;
  if (frame == SH_FRAME_RADIAL) {
    p.hoop_strain = p.drift * cell->curvature;
    p.warming[SH_HOOP] = -p.now.t[SH_HOOP] * p.hoop_strain;
  }
  return p;
}

/* The walls' push along the duct, half way through the step. */
SH_INLINE ShVec wall_force(const Step *step, const ShDuct *cell, const Parcel *p, ShFrame frame) {
  const ShVec normal = p->now.t[SH_NORMAL] + p->warming[SH_NORMAL];
  const ShVec force = p->pull * (normal - step->temperature);
  if (frame != SH_FRAME_RADIAL) return force;
  const ShVec curvature = cell->curvature * sh_fnma(sh_all(0.5), p->hoop_strain, sh_all(1));
  return sh_fma(curvature, p->now.t[SH_HOOP] + p->warming[SH_HOOP] - normal, force);
}

SH_INLINE void accelerate(const Step *step, int i, Parcel *p, ShFrame frame) {
  const ShVec rise = p->high->stress[0] - p->low->stress[0] + p->low->tilt;
  p->free[0] = sh_fnma(p->per_width, rise,
                       step->bundle.dt * wall_force(step, &step->bundle.duct[i], p, frame));
  SH_EACH(a, 1, sh_frame_flows(frame)) {
    p->free[a] = sh_fnma(p->area_high, p->high->stress[a], p->area_low * p->low->stress[a]);
  }
  SH_EACH(a, 0, sh_frame_flows(frame)) p->change.u[a] = p->free[a];
}

/* The hoop's strain is the mean of u / rho, for a velocity that is linear in the cell. */
SH_INLINE ShVec hoop_change(const Step *step, const ShDuct *cell, const Parcel *p, ShVec mean_u) {
  const double lean = cell->curvature * step->bundle.spacing * (1.0 / 12);
  const ShVec strain = sh_fnma(sh_all(lean), p->high->u[0] - p->low->u[0], mean_u) *
                       (cell->curvature * step->bundle.dt);
  return (p->now.t[SH_HOOP] + p->warming[SH_HOOP]) * strain * (strain - 2);
}

/* The work of the normal stress, less what has gone into speed and into climbing the trap. Written
 * as this balance, no cell can make energy however steep its duct, and the strains add up to the
 * cell's swelling. Otherwise ripples of entropy grow near the axis, over some hundred periods. */
SH_INLINE ShVec normal_work(const Step *step, const ShDuct *cell, const Parcel *p, ShVec mean_u) {
  const double impulse = step->temperature * step->bundle.dt;
  const double variance = (1.0 / 12 - cell->lean * cell->lean) * step->bundle.spacing;
  const ShVec work = sh_fnma(p->area_high * p->high->stress[0], p->high->u[0],
                             p->area_low * p->low->stress[0] * p->low->u[0]);
  const ShVec kept = sh_fnma(sh_fma(sh_all(impulse), p->pull, p->free[0]), mean_u, work);
  return sh_fnma(sh_all(impulse * cell->pull_slope * variance), p->high->u[0] - p->low->u[0], kept);
}

/* `mean_u` is the cell's velocity half way through the step. */
SH_INLINE void deform(const Step *step, const ShDuct *cell, Parcel *p, const ShVec *mean_u,
                      ShFrame frame) {
  ShVec slip_low[SH_AXES], slip_high[SH_AXES];
  SH_EACH(a, 0, sh_frame_flows(frame)) {
    slip_low[a] = p->area_low * (p->low->u[a] - mean_u[a]);
    slip_high[a] = p->area_high * (p->high->u[a] - mean_u[a]);
  }
  SH_EACH(c, 1, sh_frame_components(frame)) {
    const int j = sh_tensor_row(c), k = sh_tensor_column(c);
    if (k >= sh_frame_flows(frame)) continue;
    const ShVec one = sh_fnma(p->high->stress[j], slip_high[k], p->low->stress[j] * slip_low[k]);
    const ShVec other = sh_fnma(p->high->stress[k], slip_high[j], p->low->stress[k] * slip_low[j]);
    p->change.t[c] = one + other;
  }
  p->change.t[SH_NORMAL] = 2 * normal_work(step, cell, p, mean_u[0]);
  if (frame != SH_FRAME_RADIAL) return;
  p->change.t[SH_HOOP] = hoop_change(step, cell, p, mean_u[0]);
  p->change.t[SH_NORMAL] -= p->change.t[SH_HOOP];
}

SH_INLINE void move_cell(const Step *step, int i, ShFrame frame) {
  const ShCollisions c = step->work.in_cells[i];
  Parcel p[SH_SPINS];
  SH_EACH(s, 0, SH_SPINS) p[s] = parcel_between(step, s, i, frame);
  sh_collide_tensors(&c, p[SH_UP].warming, p[SH_DOWN].warming, sh_all(0), SH_AXES);
  SH_EACH(s, 0, SH_SPINS) accelerate(step, i, &p[s], frame);

  ShVec mean_u[SH_SPINS][SH_AXES], work = sh_all(0);
  SH_EACH(a, 0, sh_frame_flows(frame)) {
    const ShVec lost = sh_collide_pair(&c, &p[SH_UP].change.u[a], &p[SH_DOWN].change.u[a]);
    SH_EACH(s, 0, SH_SPINS) mean_u[s][a] = sh_fma(sh_all(0.5), p[s].change.u[a], p[s].now.u[a]);
    work = sh_fma(lost, mean_u[SH_UP][a] - mean_u[SH_DOWN][a], work);
  }
  SH_EACH(s, 0, SH_SPINS) deform(step, &step->bundle.duct[i], &p[s], mean_u[s], frame);
  sh_collide_tensors(&c, p[SH_UP].change.t, p[SH_DOWN].change.t, sh_drag_heat(&c, work),
                     sh_frame_components(frame));
  SH_EACH(s, 0, SH_SPINS) {
    SH_EACH(a, 0, sh_frame_flows(frame)) p[s].now.u[a] += p[s].change.u[a];
    SH_EACH(k, 0, sh_frame_components(frame)) p[s].now.t[k] += p[s].change.t[k];
    sh_moments_store(&step->spin[s], i, &p[s].now, frame);
  }
}

SH_INLINE void move_cells(const ShLine *line, const ShWork *work, ShFrame frame) {
  const Step step = {*line->bundle,
                     {line->spin[SH_UP], line->spin[SH_DOWN]},
                     *work,
                     line->gas->temperature,
                     2 / line->bundle->dt};
  ShShiftLog log = {0};
  const int end = step.bundle.cells + SH_REMAP_REACH;
  for (int i = -SH_REMAP_REACH; i <= end; i++) collide_face(&step, i, &log, frame);
  for (int i = -SH_REMAP_REACH; i < end; i++) move_cell(&step, i, frame);
  sh_shift_log_close(&log, line->bundle);
}

void SH_SIMD(sh_ten_moment_move_cells)(const ShLine *line, const ShWork *work) {
  SH_IN_FRAME(line->frame, move_cells, line, work);
}
