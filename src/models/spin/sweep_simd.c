/* One sweep of spin hydrodynamics, for any axis and geometry. In the duct (ppm/duct.h), each spin
 * obeys
 *
 *   d(A q)/dt + d(A q u)/dx = 0,    Du/Dt = -T d(ln q)/dx + drag,
 *
 * where u is the velocity along the sweep. The other components only ride along with the gas.
 *
 * A sweep finds the velocity and pressure on each face, lets them move and push the cells, and then
 * remaps the moved cells to the fixed grid. */
#include "models/spin/drag.h"
#include "models/spin/spin.h"
#include "ppm/remap.h"

/* One spin's rows. Those of the faces hold their state half way through the sweep. */
typedef struct {
  ShVec *q, *u;
  ShVec *face_u;        /* becomes the face's shift, once the drag has acted on it */
  ShVec *face_q;        /* the pressure, over T */
  ShVec *face_mass;     /* q summed over the face's two sides */
  ShVec *face_gradient; /* (q above - q below) / face_mass */
  ShVec *tilt;          /* see sh_parabola_tilt */
} Spin;

/* The work rows. The first ones serve the Lagrangian step, and then the remap. */
enum { FACE_ROWS = 4, WORK_SHIFT = SH_SPINS * FACE_ROWS, WORK_GAIN = WORK_SHIFT + SH_SPINS };
_Static_assert((int)WORK_SHIFT >= SH_REMAP_WORK && WORK_GAIN + 1 == SH_SPIN_WORK, "work rows");

SH_INLINE Spin spin_in(const ShBundle *bundle, int spin) {
  const int first = spin * FACE_ROWS;
  return (Spin){sh_bundle_field(bundle, spin, SH_ROW_Q),   sh_bundle_field(bundle, spin, SH_ROW_U),
                sh_bundle_work(bundle, WORK_SHIFT + spin), sh_bundle_work(bundle, first),
                sh_bundle_work(bundle, first + 1),         sh_bundle_work(bundle, first + 2),
                sh_bundle_work(bundle, first + 3)};
}

/* Riemann's problem between the states L below face i and R above it. Sound of speed c = sqrt(T)
 * meets the impedances c qL and c qR, which gives
 *
 *   u* = (qL uL + qR uR + c (qL - qR)) / (qL + qR),
 *   q* = qL qR / (qL + qR) (2 + M + M^2 / 2),   M = (uL - uR) / c.
 *
 * So the face never outruns the gas by more than c, however empty one side is. The term in M^2 is
 * the ram pressure of a strong shock, and counts only for M > 0. Gas that parts faster than 2 c
 * leaves no pressure. */
SH_INLINE void solve_face(const Spin *spin, ptrdiff_t i, double sound, ShEdges q, ShEdges u) {
  const ShVec mass = q.low + q.high, per_mass = 1 / mass, closing = u.low - u.high;
  const ShVec mach = closing * (1 / sound), shock = sh_max(mach, sh_all(0));
  const ShVec squeeze = sh_max(sh_all(0), sh_fma(0.5 * shock, shock, 2 + mach));
  const ShVec push = sh_fnma(q.high, closing, sound * (q.low - q.high));
  spin->face_u[i] = sh_fma(push, per_mass, u.low);
  spin->face_q[i] = q.low * squeeze * (q.high * per_mass);
  spin->face_mass[i] = mass;
  spin->face_gradient[i] = (spin->q[i] - spin->q[i - 1]) * per_mass;
}

/* L and R are the means over what sound can reach from the face during the sweep. Each field has a
 * loop of its own, since one stencil fills the registers. Until the last loop, the face's four rows
 * hold uL, uR, qL and qR. */
SH_INLINE void solve_faces(const ShBundle *bundle, const Spin spin, double sound, bool flat) {
  const ShDuctColumn *duct = bundle->duct;
  const ShReach reach = sh_reach(sh_all(sound * bundle->turn.dt / bundle->spacing), flat);
  const int first = -SH_REMAP_REACH - 1, end = bundle->cells + SH_REMAP_REACH + 1;
  ShTracer u = sh_tracer_start(spin.u, duct, first);
  SH_ALONG(i, first, end) {
    const ShParabola cell = sh_parabola_next(&u.stencil, spin.u, duct, i, NULL);
    const ShEdges sides = sh_tracer_sides(&u, i, cell, reach);
    spin.face_u[i] = sides.low;
    spin.face_q[i] = sides.high;
  }
  ShTracer q = sh_tracer_start(spin.q, duct, first);
  const ShPrefetch run = sh_upcoming_take(bundle->upcoming);
  SH_ALONG(i, first, end) {
    sh_upcoming_prefetch(&run, i);
    const ShParabola cell = sh_parabola_next_positive(&q.stencil, spin.q, duct, i);
    if (!flat) spin.tilt[i] = sh_parabola_tilt(cell, &duct[i]);
    const ShEdges sides = sh_tracer_sides(&q, i, cell, reach);
    spin.face_mass[i] = sides.low;
    spin.face_gradient[i] = sides.high;
  }
  SH_ALONG(i, first + 1, end) {
    solve_face(&spin, i, sound, (ShEdges){spin.face_mass[i], spin.face_gradient[i]},
               (ShEdges){spin.face_u[i], spin.face_q[i]});
  }
}

/* The loops are compiled once for each of these, so that each does only the work that it needs. A
 * plain box has a flat duct and no corona. A user's law for D puts a call into the loops. */
typedef enum { PLAIN_BOX, ANY_DUCT, USERS_LAW } Setting;

/* The constants of the loops that couple the spins. */
typedef struct {
  ShBundle bundle;
  Spin up, down;
  ShStiffness stiffness;
  ShCorona corona;
  Setting setting;
} Pair;

/* The corona's speed limit, for a spin of density q to_density. */
SH_INLINE ShVec calmed(const Pair *pair, ShVec u, ShVec q, ShVec to_density) {
  const ShCorona *corona = &pair->corona;
  if (pair->setting == PLAIN_BOX) return u;
  const ShVec limit = sh_fma(corona->speed_per_density * to_density, q, sh_all(corona->speed));
  return sh_clamp(u, -limit, limit);
}

/* Moves one spin's face. Half way there the duct has widened, which thins the gas on the face by
 * the share (shift / 2) d(ln A)/dx. */
SH_INLINE void move_face(const Pair *pair, const Spin *spin, ptrdiff_t i, ShVec velocity,
                         ShVec *largest) {
  const ShDuctColumn *face = &pair->bundle.duct[i];
  const ShVec shift =
      sh_face_shift(face, pair->setting == PLAIN_BOX, velocity * pair->bundle.turn.dt, largest);
  spin->face_u[i] = shift;
  if (pair->setting != PLAIN_BOX)
    spin->face_q[i] *= sh_fnma(shift, 0.5 * SH_DUCT(face, face_slope), sh_all(1));
}

/* On the axis that share is (dt / 2) u / rho, which is 0 / 0 and equals (dt / 2) du/drho. */
SH_INLINE void thin_axis(const Pair *pair, const Spin *spin) {
  const ShVec per_speed = pair->bundle.turn.dt * SH_DUCT(pair->bundle.duct, face_gradient);
  spin->face_q[0] *= 1 - 0.5 * sh_min(sh_all(1), (spin->u[0] - spin->u[-1]) * per_speed);
}

/* The drag on the faces (drag.h), where the relative acceleration is -T d(ln(q_up / q_down))/dx.
 * The first loop finds the change of the relative velocity, over q_up + q_down. In the second the
 * spins share it by mass, which conserves momentum. Returns the largest share of a cell that a face
 * then sweeps. */
SH_INLINE ShVec move_faces(const Pair *pair) {
  const Spin *up = &pair->up, *down = &pair->down;
  const ShVec kick = sh_all(-2 * pair->stiffness.temperature * pair->bundle.turn.dt);
  const ShVec across = 0.25 * pair->bundle.across; /* face_mass is 2 q, and n = q n_eq / 2 */
  ShVec largest = sh_all(0), *fixes = sh_bundle_work(&pair->bundle, WORK_GAIN);
  for (ptrdiff_t i = -SH_REMAP_REACH; i <= pair->bundle.cells + SH_REMAP_REACH; i++) {
    const ShDuctColumn *face = &pair->bundle.duct[i];
    const ShVec to_density = across * SH_DUCT(face, face_density);
    const ShVec q_up = up->face_mass[i], q_down = down->face_mass[i], q = q_up + q_down;
    const ShDrag drag = sh_drag(&pair->stiffness, pair->setting == USERS_LAW, q * to_density, q);
    const ShVec push =
        (up->face_gradient[i] - down->face_gradient[i]) * (kick * SH_DUCT(face, face_gradient));
    fixes[i] =
        sh_fma(drag.respond - drag.per_q, up->face_u[i] - down->face_u[i], drag.drift * push);
  }
  for (ptrdiff_t i = -SH_REMAP_REACH; i <= pair->bundle.cells + SH_REMAP_REACH; i++) {
    const ShVec to_density = across * SH_DUCT(pair->bundle.duct + i, face_density);
    const ShVec q_up = up->face_mass[i], q_down = down->face_mass[i];
    move_face(pair, up, i, calmed(pair, sh_fma(q_down, fixes[i], up->face_u[i]), q_up, to_density),
              &largest);
    move_face(pair, down, i,
              calmed(pair, sh_fnma(q_up, fixes[i], down->face_u[i]), q_down, to_density), &largest);
  }
  if (pair->bundle.starts_on_axis) {
    thin_axis(pair, up);
    thin_axis(pair, down);
  }
  return largest;
}

/* The pressure's impulse on cell i, over -T dt / dx: the rise of q* across the cell. It grows with
 * the duct's area, over half of the way that the cell moves. */
SH_INLINE ShVec impulse(const Pair *pair, const Spin *spin, ptrdiff_t i) {
  if (pair->setting == PLAIN_BOX) return spin->face_q[i + 1] - spin->face_q[i];
  const ShDuctColumn *cell = pair->bundle.duct + i;
  const ShVec rise = spin->face_q[i + 1] - spin->face_q[i] + spin->tilt[i];
  const ShVec slope = 0.25 * (SH_DUCT(cell, area_high) - SH_DUCT(cell, area_low));
  return sh_fma(rise, (spin->face_u[i] + spin->face_u[i + 1]) * slope, rise);
}

/* The step without drag, u' = u - (T dt / (q dx)) impulse. The row WORK_GAIN keeps what it adds to
 * the relative velocity. */
SH_INLINE void accelerate_cells(const Pair *pair) {
  const ShBundle *bundle = &pair->bundle;
  const Spin *up = &pair->up, *down = &pair->down;
  const ShVec kick = sh_all(-pair->stiffness.temperature * bundle->turn.dt / bundle->spacing);
  for (ptrdiff_t i = -SH_REMAP_REACH; i < bundle->cells + SH_REMAP_REACH; i++) {
    const ShVec gain_up = impulse(pair, up, i) * (kick / up->q[i]);
    const ShVec gain_down = impulse(pair, down, i) * (kick / down->q[i]);
    up->u[i] += gain_up;
    down->u[i] += gain_down;
    sh_bundle_work(bundle, WORK_GAIN)[i] = gain_up - gain_down;
  }
}

/* The drag in the cells (drag.h), and in `reach` more on each side, in two loops as on the faces.
 */
SH_INLINE void drag_cells(const Pair *pair, int reach) {
  const ShBundle *bundle = &pair->bundle;
  const Spin *up = &pair->up, *down = &pair->down;
  const ShVec across = 0.5 * bundle->across;
  ShVec *gain = sh_bundle_work(bundle, WORK_GAIN);
  for (ptrdiff_t i = -reach; i < bundle->cells + reach; i++) {
    const ShVec to_density = across * SH_DUCT(bundle->duct + i, density);
    const ShVec q_up = up->q[i], q_down = down->q[i], q = q_up + q_down;
    const ShDrag drag = sh_drag(&pair->stiffness, pair->setting == USERS_LAW, q * to_density, q);
    gain[i] =
        sh_fma(drag.keep - drag.per_q, up->u[i] - down->u[i], (drag.respond - drag.keep) * gain[i]);
  }
  for (ptrdiff_t i = -reach; i < bundle->cells + reach; i++) {
    const ShVec to_density = across * SH_DUCT(bundle->duct + i, density);
    const ShVec q_up = up->q[i], q_down = down->q[i];
    up->u[i] = calmed(pair, sh_fma(q_down, gain[i], up->u[i]), q_up, to_density);
    down->u[i] = calmed(pair, sh_fnma(q_up, gain[i], down->u[i]), q_down, to_density);
  }
}

static void remap_spins(const ShBundle *bundle, const ShGas *gas) {
  for (int s = 0; s < SH_SPINS; s++) {
    const Spin spin = spin_in(bundle, s);
    SH_SIMD(sh_remap_density)(bundle, spin.face_u, spin.q);
    for (int row = SH_ROW_U; row < gas->field_count; row++)
      SH_SIMD(sh_remap_carried)(bundle, sh_bundle_field(bundle, s, row));
  }
}

/* The two spins' moved cells are not in the same place, so the drag between them is off by a term
 * of first order in dt. That term has the other sign after the remap. So the drag comes before the
 * remap in one sweep, and after it in the next. */
SH_INLINE void sweep(ShBundle *bundle, const ShGas *gas, Setting setting) {
  const Pair pair = {*bundle,
                     spin_in(bundle, SH_UP),
                     spin_in(bundle, SH_DOWN),
                     sh_stiffness(&gas->transport, gas->temperature, bundle->turn.dt),
                     gas->corona,
                     setting};
  for (int s = 0; s < SH_SPINS; s++)
    solve_faces(&pair.bundle, spin_in(&pair.bundle, s), sqrt(gas->temperature),
                setting == PLAIN_BOX);
  const ShVec largest = move_faces(&pair);
  SH_SIMD(sh_shifts_report)(bundle, pair.up.face_u, &largest);
  SH_SIMD(sh_shifts_report)(bundle, pair.down.face_u, &largest);
  accelerate_cells(&pair);
  if (!bundle->turn.odd_turn) drag_cells(&pair, SH_REMAP_REACH);
  remap_spins(bundle, gas);
  if (bundle->turn.odd_turn) drag_cells(&pair, 0);
}

void SH_SIMD(sh_spin_sweep)(ShBundle *bundle) {
  const ShGas *gas = bundle->physics;
  if (gas->transport.law)
    sweep(bundle, gas, USERS_LAW);
  else if (bundle->flat && !(gas->corona.density > 0))
    sweep(bundle, gas, PLAIN_BOX);
  else
    sweep(bundle, gas, ANY_DUCT);
  const double sound_rate = sqrt(gas->temperature) * gas->acoustic[bundle->turn.axis];
  bundle->rate = sh_max(bundle->rate, sh_all(sound_rate));
}
