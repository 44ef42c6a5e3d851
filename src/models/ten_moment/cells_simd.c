/* The Lagrangian step. In the duct (ppm/duct.h), and without collisions, each spin obeys
 *
 *   Du_j/Dt  = -(1 / q) d(q T_0j)/dx - (T_0j - T delta_0j) d(ln A)/dx + (T_hoop - T) delta_0j / rho
 *   DT_jk/Dt = -T_0j du_k/dx - T_0k du_j/dx,    DT_hoop/Dt = -2 T_hoop u_0 / rho,
 *
 * where T is the temperature at the start of the run, and the hoop's terms are those of a sweep
 * along rho. The tensor changes by the work of the faces' stresses in the cell's own frame, which
 * conserves energy. Collisions then take their share of every change (collisions.h). */
#include "models/ten_moment/passes.h"

/* The constants of the loops. */
typedef struct {
  ShBundle bundle;
  double dt, per_spacing, temperature;
} Step;

/* Once a face has moved, its sound's `push` and `warming` are free to hold these. */
SH_INLINE ShVec *distance_of(ShFace *face) {
  return &face->wave[0].push;
}

/* The face's mean area on its way, over that at the start. */
SH_INLINE ShVec *widening_of(ShFace *face) {
  return &face->wave[0].warming;
}

SH_INLINE bool is_axis(const Step *step, ptrdiff_t face) {
  return face == 0 && step->bundle.starts_on_axis;
}

/* Half the hoop's strain on a face, dt u / (2 rho). On the axis u / rho equals du/drho. */
SH_INLINE ShVec hoop_strain(const Step *step, int s, ptrdiff_t i, ShVec distance) {
  const ShDuctColumn *face = &step->bundle.duct[i];
  const ShVec *u = sh_u(&step->bundle, s, 0);
  if (!is_axis(step, i)) return 0.5 * distance * SH_DUCT(face, face_curvature);
  return sh_min(sh_all(0.5), (u[i] - u[i - 1]) * (0.5 * step->dt * SH_DUCT(face, face_gradient)));
}

/* What a face's move does to the gas on it, half way. */
typedef struct {
  ShVec dilution;     /* what is left of a density, once the duct has widened */
  ShVec hoop_warming; /* the change of T_hoop */
} Move;

SH_INLINE Move move_face(const Step *step, int s, ptrdiff_t i, ShVec velocity, ShVec *largest,
                         ShFrame frame) {
  const ShDuctColumn *duct = &step->bundle.duct[i];
  ShFace *face = &sh_faces(&step->bundle, s)[i];
  /* A face that outruns the step is cut short and counted. Taken at its word, one in nearly empty
   * gas would make the next step vanish. */
  const ShVec limit = SH_DUCT(duct, face_limit), fastest = limit * (2 / step->dt);
  face->wave[0].u = sh_clamp(velocity, -fastest, fastest);
  const ShVec wanted = face->wave[0].u * step->dt, distance = sh_clamp(wanted, -limit, limit);
  sh_bundle_work(&step->bundle, SH_WORK_SHIFT + s)[i] =
      sh_face_shift(duct, frame == SH_FRAME_FLAT, wanted, largest);
  if (frame == SH_FRAME_FLAT) return (Move){sh_all(1)};
  const ShVec growth = 0.5 * distance * SH_DUCT(duct, face_slope);
  *distance_of(face) = distance;
  *widening_of(face) = 1 + growth;
  if (frame != SH_FRAME_RADIAL) return (Move){1 - growth};
  const ShVec strain = hoop_strain(step, s, i, distance), *hoop = sh_t(&step->bundle, s, SH_HOOP);
  return (Move){1 - (is_axis(step, i) ? strain : growth), -(hoop[i - 1] + hoop[i]) * strain};
}

/* Lets collisions act on what the sweep adds to face i, and moves it. */
SH_INLINE void collide_face(const Step *step, ptrdiff_t i, ShVec *largest, ShFrame frame) {
  const ShCollisions *c = &SH_WORK_ARRAY(&step->bundle, SH_WORK_ON_FACES, ShCollisions)[i];
  ShFace *face[SH_SPINS] = {&sh_faces(&step->bundle, SH_UP)[i],
                            &sh_faces(&step->bundle, SH_DOWN)[i]};
  ShVec push[SH_SPINS], warming[SH_SPINS], trace[SH_SPINS];
  Move move[SH_SPINS];
  SH_EACH(s, 0, SH_SPINS) push[s] = face[s]->wave[0].push, warming[s] = face[s]->wave[0].warming;
  sh_collide_flows(c, push);
  SH_EACH(s, 0, SH_SPINS) {
    move[s] = move_face(step, s, i, face[s]->wave[0].u + push[s], largest, frame);
    trace[s] = frame == SH_FRAME_RADIAL ? warming[s] + move[s].hoop_warming : warming[s];
  }
  const ShMixture mixture = sh_mixture(c);
  const ShVec evened = sh_evened(c, trace);
  SH_EACH(s, 0, SH_SPINS) {
    const ShVec stress =
        sh_fma(face[s]->q, sh_mixed(&mixture, s, warming, evened), face[s]->wave[0].stress);
    /* Gas that parts fast enough leaves no pressure. */
    face[s]->wave[0].stress = sh_max(sh_all(0), stress * move[s].dilution);
  }
  SH_EACH(a, 1, sh_frame_flows(frame)) {
    SH_EACH(s, 0, SH_SPINS) push[s] = face[s]->wave[a].push, warming[s] = face[s]->wave[a].warming;
    sh_collide_flows(c, push);
    SH_EACH(s, 0, SH_SPINS) {
      ShWave *wave = &face[s]->wave[a];
      wave->u += push[s];
      wave->stress = sh_fma(face[s]->q, sh_mixed(&mixture, s, warming, sh_all(0)), wave->stress) *
                     move[s].dilution;
    }
  }
}

/* One spin in one cell, between its two faces. */
typedef struct {
  ShFace *low, *high;
  ShVec per_mass;    /* dt / q */
  ShVec drift;       /* how far it moves */
  ShVec pull;        /* (dV/dx) / T, half way */
  ShVec hoop_strain; /* drift / rho */
  /* T_00 and T_hoop half way through the sweep. */
  ShVec normal, hoop;
  /* dt A stress_j / (q W) on each face: the velocity that flows through it. */
  ShVec through_low[SH_AXES], through_high[SH_AXES];
  ShVec free[SH_AXES]; /* the velocity's change without drag */
  ShVec mean[SH_AXES]; /* the velocity half way through the sweep */
} Parcel;

SH_INLINE Parcel parcel_between(const Step *step, int s, ptrdiff_t i) {
  const ShDuctColumn *cell = &step->bundle.duct[i];
  Parcel p = {&sh_faces(&step->bundle, s)[i], &sh_faces(&step->bundle, s)[i + 1],
              step->dt / sh_q(&step->bundle, s)[i]};
  p.drift = 0.5 * (*distance_of(p.low) + *distance_of(p.high));
  p.pull = sh_fma(p.drift, 0.5 * SH_DUCT(cell, pull_slope), SH_DUCT(cell, pull));
  p.hoop_strain = p.drift * SH_DUCT(cell, curvature);
  return p;
}

/* In half a sweep, a strain s changes a temperature by -s times itself, before collisions. */
SH_INLINE void warm_half_way(const Step *step, const ShCollisions *c, const ShMixture *mixture,
                             ptrdiff_t i, Parcel p[SH_SPINS], ShFrame frame) {
  const ShBundle *bundle = &step->bundle;
  ShVec normal[SH_SPINS], hoop[SH_SPINS], trace[SH_SPINS];
  SH_EACH(s, 0, SH_SPINS) {
    const ShVec closing = *distance_of(p[s].low) - *distance_of(p[s].high);
    normal[s] = sh_t(bundle, s, SH_NORMAL)[i] * closing * step->per_spacing;
    hoop[s] = -sh_t(bundle, s, SH_HOOP)[i] * p[s].hoop_strain;
    trace[s] = frame == SH_FRAME_RADIAL ? normal[s] + hoop[s] : normal[s];
  }
  const ShVec evened = sh_evened(c, trace);
  SH_EACH(s, 0, SH_SPINS) {
    p[s].normal = sh_t(bundle, s, SH_NORMAL)[i] + sh_mixed(mixture, s, normal, evened);
    p[s].hoop = sh_t(bundle, s, SH_HOOP)[i] + sh_mixed(mixture, s, hoop, evened);
  }
}

/* The change of u_0 without drag: the rise of the stress across the cell, and the push of the
 * duct's walls. The duct widens as the cell moves along it. */
SH_INLINE ShVec normal_push(const Step *step, const ShDuctColumn *cell, const Parcel *p,
                            ShFrame frame) {
  const ShVec jump = p->high->wave[0].stress - p->low->wave[0].stress;
  if (frame == SH_FRAME_FLAT) return p->per_mass * -step->per_spacing * jump;
  ShVec walls = p->pull * (p->normal - step->temperature);
  if (frame == SH_FRAME_RADIAL)
    walls = sh_fma(SH_DUCT(cell, curvature) * sh_fnma(sh_all(0.5), p->hoop_strain, sh_all(1)),
                   p->hoop - p->normal, walls);
  const ShVec rise = jump + p->low->tilt;
  const ShVec slope =
      (0.5 * step->per_spacing) * (SH_DUCT(cell, area_high) - SH_DUCT(cell, area_low));
  return sh_fnma(p->per_mass * sh_fma(p->drift, slope, sh_all(step->per_spacing)), rise,
                 step->dt * walls);
}

SH_INLINE void accelerate(const Step *step, const ShDuctColumn *cell, Parcel *p, ShFrame frame) {
  ShVec area_low = p->per_mass * step->per_spacing, area_high = area_low;
  if (frame != SH_FRAME_FLAT) {
    area_low = p->per_mass * SH_DUCT(cell, area_low) * *widening_of(p->low);
    area_high = p->per_mass * SH_DUCT(cell, area_high) * *widening_of(p->high);
  }
  SH_EACH(a, 0, sh_frame_flows(frame)) {
    p->through_low[a] = area_low * p->low->wave[a].stress;
    p->through_high[a] = area_high * p->high->wave[a].stress;
    p->free[a] = a ? p->through_low[a] - p->through_high[a] : normal_push(step, cell, p, frame);
  }
}

/* The change of T_hoop. Its strain is the mean of u / rho, for a u that is linear in the cell. */
SH_INLINE ShVec hoop_change(const Step *step, const ShDuctColumn *cell, const Parcel *p) {
  const ShVec lean = SH_DUCT(cell, curvature) * (step->bundle.spacing * (1.0 / 12));
  const ShVec strain = sh_fnma(lean, p->high->wave[0].u - p->low->wave[0].u, p->mean[0]) *
                       (SH_DUCT(cell, curvature) * step->dt);
  return p->hoop * strain * (strain - 2);
}

/* What the cell pays for climbing the trap, over T: dt times its mean of u (dV/dx) / T. */
SH_INLINE ShVec climb(const Step *step, const ShDuctColumn *cell, const Parcel *p) {
  const ShVec stretch = p->high->wave[0].u - p->low->wave[0].u;
  return step->dt * sh_fma(p->pull, p->mean[0], SH_DUCT(cell, pull_spread) * stretch);
}

/* The work of the normal stress, less what has gone into speed. Once the climb is taken off too, it
 * is half of what T_00 gains. Written as this balance, no cell can make energy however steep its
 * duct, and the strains add up to the cell's swelling. Otherwise ripples of entropy grow near the
 * axis, over some hundred periods. */
SH_INLINE ShVec normal_work(const Parcel *p) {
  const ShVec work =
      sh_fnma(p->through_high[0], p->high->wave[0].u, p->through_low[0] * p->low->wave[0].u);
  return sh_fnma(p->free[0], p->mean[0], work);
}

/* The work of stress j on the faces' slip past the cell along k. It is half of what T_jj gains. */
SH_INLINE ShVec slip_work(const Parcel *p, int j, int k) {
  return sh_fnma(p->through_high[j], p->high->wave[k].u - p->mean[k],
                 p->through_low[j] * (p->low->wave[k].u - p->mean[k]));
}

/* Adds the changes of the tensors to cell i, less what collisions take of them. */
SH_INLINE void deform(const Step *step, const ShCollisions *c, const ShMixture *mixture,
                      ptrdiff_t i, const Parcel p[SH_SPINS], ShVec heat, ShFrame frame) {
  const ShBundle *bundle = &step->bundle;
  const int changed = frame == SH_FRAME_AXIAL ? 2 : SH_AXES; /* components of the diagonal */
  ShVec change[SH_COMPONENTS][SH_SPINS], trace[SH_SPINS], paid[SH_SPINS];
  SH_EACH(s, 0, SH_SPINS) {
    paid[s] = climb(step, &bundle->duct[i], &p[s]);
    change[SH_NORMAL][s] = 2 * normal_work(&p[s]);
    if (frame != SH_FRAME_FLAT)
      change[SH_NORMAL][s] = sh_fnma(sh_all(2 * step->temperature), paid[s], change[SH_NORMAL][s]);
    SH_EACH(a, 1, sh_frame_flows(frame)) change[a][s] = 2 * slip_work(&p[s], a, a);
    trace[s] = change[SH_NORMAL][s] + change[1][s];
    if (sh_frame_is_cartesian(frame)) trace[s] += change[2][s];
    if (frame != SH_FRAME_RADIAL) continue;
    change[SH_HOOP][s] = hoop_change(step, &bundle->duct[i], &p[s]);
    change[SH_NORMAL][s] -= change[SH_HOOP][s];
  }
  if (frame != SH_FRAME_FLAT)
    sh_bundle_work(bundle, SH_WORK_CLIMB)[i] =
        sh_fma(sh_q(bundle, SH_UP)[i], paid[SH_UP], sh_q(bundle, SH_DOWN)[i] * paid[SH_DOWN]);
  const ShVec common = sh_evened(c, trace) + heat;
  SH_EACH(k, 0, SH_AXES) {
    SH_EACH(s, 0, SH_SPINS) {
      sh_t(bundle, s, k)[i] += k < changed ? sh_mixed(mixture, s, change[k], common) : common;
    }
  }
  SH_EACH(n, SH_AXES, sh_frame_components(frame)) {
    const int j = sh_tensor_row(n), k = sh_tensor_column(n);
    SH_EACH(s, 0, SH_SPINS) change[n][s] = slip_work(&p[s], j, k) + slip_work(&p[s], k, j);
    SH_EACH(s, 0, SH_SPINS) {
      sh_t(bundle, s, n)[i] = sh_mixed(mixture, s, change[n], sh_t(bundle, s, n)[i]);
    }
  }
}

SH_INLINE void move_cell(const Step *step, ptrdiff_t i, ShFrame frame) {
  const ShBundle *bundle = &step->bundle;
  const ShCollisions *c = &SH_WORK_ARRAY(bundle, SH_WORK_IN_CELLS, ShCollisions)[i];
  const ShMixture mixture = sh_mixture(c);
  Parcel p[SH_SPINS];
  SH_EACH(s, 0, SH_SPINS) p[s] = parcel_between(step, s, i);
  warm_half_way(step, c, &mixture, i, p, frame);
  SH_EACH(s, 0, SH_SPINS) accelerate(step, &bundle->duct[i], &p[s], frame);

  ShVec drag_work = sh_all(0);
  SH_EACH(a, 0, sh_frame_flows(frame)) {
    ShVec change[SH_SPINS] = {p[SH_UP].free[a], p[SH_DOWN].free[a]};
    const ShVec lost = sh_collide_flows(c, change);
    SH_EACH(s, 0, SH_SPINS) {
      p[s].mean[a] = sh_fma(sh_all(0.5), change[s], sh_u(bundle, s, a)[i]);
      sh_u(bundle, s, a)[i] += change[s];
    }
    drag_work = sh_fma(lost, p[SH_UP].mean[a] - p[SH_DOWN].mean[a], drag_work);
  }
  deform(step, c, &mixture, i, p, sh_drag_heat(c, drag_work), frame);
}

/* The moved ghosts beyond a wall, and their faces' shifts. Whatever has one index along the sweep
 * changes sign in the wall. */
SH_INLINE void copy_image(const ShBundle *bundle, int side, ShFrame frame) {
  const ptrdiff_t wall = side ? bundle->cells : 0;
  for (int s = 0; s < SH_SPINS; s++) {
    const int from = bundle->swaps_spins[side] ? !s : s;
    for (ptrdiff_t depth = 1; depth <= SH_REMAP_REACH; depth++) {
      const ptrdiff_t face = side ? wall + depth : -depth, ghost = face - side;
      const ptrdiff_t source = 2 * wall - 1 - ghost;
      sh_bundle_work(bundle, SH_WORK_SHIFT + s)[face] =
          -sh_bundle_work(bundle, SH_WORK_SHIFT + from)[2 * wall - face];
      SH_EACH(a, 0, sh_frame_flows(frame)) {
        sh_u(bundle, s, a)[ghost] = (a == 0 ? -1.0 : 1.0) * sh_u(bundle, from, a)[source];
      }
      SH_EACH(c, 0, sh_frame_components(frame)) {
        const bool odd = c >= SH_AXES && sh_tensor_row(c) == 0;
        sh_t(bundle, s, c)[ghost] = (odd ? -1.0 : 1.0) * sh_t(bundle, from, c)[source];
      }
    }
  }
}

SH_INLINE void move_cells(ShBundle *bundle, ShFrame frame) {
  const Step step = {*bundle, bundle->turn.dt, 1 / bundle->spacing, sh_gas_of(bundle)->temperature};
  const int first = sh_first_moved(bundle), end = sh_end_moved(bundle);
  ShVec largest = sh_all(0);
  ShPrefetch runs[4];
  SH_EACH(r, 0, 4) runs[r] = sh_upcoming_take(bundle->upcoming);
  for (ptrdiff_t i = first; i <= end; i++) {
    sh_upcoming_prefetch(&runs[0], i);
    collide_face(&step, i, &largest, frame);
  }
  for (ptrdiff_t i = first; i < end; i++) {
    SH_EACH(r, 1, 4) sh_upcoming_prefetch(&runs[r], i);
    move_cell(&step, i, frame);
  }
  for (int side = 0; side < 2; side++)
    if (bundle->image[side]) copy_image(&step.bundle, side, frame);
  const ShVec swept = largest;
  for (int s = 0; s < SH_SPINS; s++)
    SH_SIMD(sh_shifts_report)(bundle, sh_bundle_work(bundle, SH_WORK_SHIFT + s), &swept);
}

void SH_SIMD(sh_ten_moment_move_cells)(ShBundle *bundle) {
  SH_IN_FRAME(bundle, move_cells, bundle);
}
