/* One sweep of spin hydrodynamics, for any axis and geometry. In the duct, each spin obeys
 *
 *   d(A q)/dt + d(A q u)/dx = 0,    Du/Dt = -T d(ln q)/dx + drag. */
#include "models/spin/drag.h"
#include "models/spin/spin.h"
#include "ppm/remap.h"

/* One spin's arrays. */
typedef struct {
  ShVec *q, *u;
  ShVec *face_u, *face_q; /* half way through the step; face_u later holds the shift */
  ShVec *face_mass;       /* q summed over the face's two sides */
  ShVec *face_gradient;   /* (q above - q below) / face_mass */
  ShVec *tilt;            /* see sh_parabola_tilt */
} Spin;

/* The work arrays. Those from WORK_SCRATCH on serve the Lagrangian step, and then the remap. */
enum { WORK_SHIFT, WORK_GAIN = SH_SPINS, WORK_SCRATCH, SCRATCH_PER_SPIN = 4 };
_Static_assert(WORK_SCRATCH + SH_SPINS * SCRATCH_PER_SPIN == SH_SPIN_WORK, "work arrays");

static Spin spin_in(const ShBundle *bundle, const ShGas *gas, int spin) {
  const int first = WORK_SCRATCH + spin * SCRATCH_PER_SPIN;
  return (Spin){bundle->field[spin][SH_FIELD_Q],
                bundle->field[spin][gas->velocity_field[bundle->axis]],
                sh_bundle_work(bundle, WORK_SHIFT + spin),
                sh_bundle_work(bundle, first),
                sh_bundle_work(bundle, first + 1),
                sh_bundle_work(bundle, first + 2),
                sh_bundle_work(bundle, first + 3)};
}

/* Riemann's problem with the impedances c q of the two sides. It takes one division and no root,
 * and the face never outruns the gas by more than c, however empty one side is. The quadratic term
 * is the ram pressure of a strong shock. Gas that parts at more than 2 c leaves no pressure. */
SH_INLINE void solve_face(const Spin *spin, int i, double sound, ShEdges q, ShEdges u) {
  const ShVec mass = q.low + q.high, per_mass = 1 / mass;
  const ShVec share_high = q.high * per_mass, closing = u.low - u.high;
  const ShVec mach = closing * (1 / sound), shock = sh_max(mach, sh_all(0));
  const ShVec squeeze = sh_max(sh_all(0), sh_fma(0.5 * shock, shock, 2 + mach));
  spin->face_u[i] = sh_fma(sound * (q.low - q.high), per_mass, sh_fnma(share_high, closing, u.low));
  spin->face_q[i] = q.low * share_high * squeeze;
  spin->face_mass[i] = mass;
  spin->face_gradient[i] = (spin->q[i] - spin->q[i - 1]) * per_mass;
}

static void solve_faces(const ShBundle *bundle, const Spin spin, double sound) {
  const ShDuct *duct = bundle->duct;
  const ShVec courant = sh_all(sound * bundle->dt / bundle->spacing);
  const int first = -SH_REMAP_REACH - 1, last = bundle->cells + SH_REMAP_REACH;
  ShStencil q_stencil = sh_stencil_start(spin.q, duct, first);
  ShStencil u_stencil = sh_stencil_start(spin.u, duct, first);
  ShVec q_below = sh_all(1), u_below = sh_all(0); /* for a face that nothing reads */
  for (int i = first; i <= last; i++) {
    const ShParabola q_cell = sh_parabola_next(&q_stencil, spin.q, duct, i, true);
    const ShParabola u_cell = sh_parabola_next(&u_stencil, spin.u, duct, i, false);
    const ShEdges q = sh_parabola_trace(q_cell, courant, &duct[i]);
    const ShEdges u = sh_parabola_trace(u_cell, courant, &duct[i]);
    spin.tilt[i] = sh_parabola_tilt(q_cell, &duct[i]);
    solve_face(&spin, i, sound, (ShEdges){q_below, q.low}, (ShEdges){u_below, u.low});
    q_below = q.high;
    u_below = u.high;
  }
}

/* The corona's speed limit, which rises with the spin's own density. */
SH_INLINE ShVec calmed(ShVec u, ShVec density, const ShCorona *corona) {
  const ShVec limit = sh_fma(sh_all(corona->speed_per_density), density, sh_all(corona->speed));
  return sh_clamp(u, -limit, limit);
}

SH_INLINE void drag_faces(const ShBundle *shared, const Spin up, const Spin down,
                          const ShStiffness x, const ShCorona corona, bool has_law) {
  const ShBundle bundle = *shared;
  const double kick = -2 * x.temperature * bundle.dt;
  const ShVec across = 0.25 * bundle.across; /* face_mass is 2 q, and n_sigma = q n_eq / 2 */
  for (int i = -SH_REMAP_REACH; i <= bundle.cells + SH_REMAP_REACH; i++) {
    const ShDuct *face = &bundle.duct[i];
    const ShVec to_density = across * face->face_density;
    const ShVec q_up = up.face_mass[i], q_down = down.face_mass[i], q = q_up + q_down;
    const ShDrag drag = sh_drag(&x, has_law, q * to_density, q);
    const ShVec push = (up.face_gradient[i] - down.face_gradient[i]) * (kick * face->face_gradient);
    const ShVec u_up = up.face_u[i], u_down = down.face_u[i];
    const ShVec fix = sh_fma(drag.respond - drag.per_q, u_up - u_down, drag.drift * push);
    up.face_u[i] = calmed(sh_fma(q_down, fix, u_up), q_up * to_density, &corona);
    down.face_u[i] = calmed(sh_fnma(q_up, fix, u_down), q_down * to_density, &corona);
  }
}

/* Turns the faces' velocities into shifts, and lets the widening of the duct dilute their gas. */
static void move_faces(ShBundle *shared, const Spin spin) {
  const ShBundle bundle = *shared;
  ShShiftLog log = {0};
  for (int i = -SH_REMAP_REACH; i <= bundle.cells + SH_REMAP_REACH; i++) {
    const ShDuct *face = &bundle.duct[i];
    const ShVec shift = sh_face_shift(&bundle, i, spin.face_u[i], &log);
    ShVec growth = shift * face->face_slope;
    /* On the axis u / rho is 0 / 0, and is taken from the cells on either side. */
    if (face->on_axis)
      growth = sh_min(sh_all(1), (spin.u[i] - spin.u[i - 1]) * (bundle.dt * face->face_gradient));
    spin.face_u[i] = shift;
    spin.face_q[i] = sh_fnma(0.5 * growth, spin.face_q[i], spin.face_q[i]);
  }
  sh_shift_log_close(&log, shared);
}

/* The pressure's impulse on cell i, over -T dt / dx. The duct widens as the cell moves along it. */
SH_INLINE ShVec impulse(const Spin *spin, const ShDuct *cell, int i) {
  const ShVec step = spin->face_q[i + 1] - spin->face_q[i] + spin->tilt[i];
  const ShVec growth =
      (spin->face_u[i] + spin->face_u[i + 1]) * (0.25 * (cell->area_high - cell->area_low));
  return sh_fma(step, growth, step);
}

/* The frictionless step. `gain` keeps what it adds to the relative velocity. */
static void accelerate_cells(const ShBundle *bundle, const Spin up, const Spin down,
                             double temperature, ShVec *gain) {
  const ShDuct *duct = bundle->duct;
  const ShVec kick = sh_all(-temperature * bundle->dt / bundle->spacing);
  const int end = bundle->cells + SH_REMAP_REACH;
  for (int i = -SH_REMAP_REACH; i < end; i++) {
    const ShVec per_mass = kick / (up.q[i] * down.q[i]);
    const ShVec gain_up = impulse(&up, &duct[i], i) * down.q[i] * per_mass;
    const ShVec gain_down = impulse(&down, &duct[i], i) * up.q[i] * per_mass;
    up.u[i] += gain_up;
    down.u[i] += gain_down;
    gain[i] = gain_up - gain_down;
  }
}

/* The cells of the line, and `reach` more on each side. */
SH_INLINE void drag_cells(const ShBundle *shared, const Spin up, const Spin down,
                          const ShStiffness x, const ShCorona corona, bool has_law,
                          const ShVec *gain, int reach) {
  const ShBundle bundle = *shared;
  const ShVec across = 0.5 * bundle.across;
  for (int i = -reach; i < bundle.cells + reach; i++) {
    const ShVec to_density = across * bundle.duct[i].density;
    const ShVec q_up = up.q[i], q_down = down.q[i], q = q_up + q_down;
    const ShDrag drag = sh_drag(&x, has_law, q * to_density, q);
    const ShVec fix =
        sh_fma(drag.keep - drag.per_q, up.u[i] - down.u[i], (drag.respond - drag.keep) * gain[i]);
    up.u[i] = calmed(sh_fma(q_down, fix, up.u[i]), q_up * to_density, &corona);
    down.u[i] = calmed(sh_fnma(q_up, fix, down.u[i]), q_down * to_density, &corona);
  }
}

static void remap_spins(const ShBundle *bundle, const ShGas *gas, const Spin spins[SH_SPINS]) {
  const ShRemap remap = sh_remap_in(bundle, WORK_SCRATCH);
  for (int s = 0; s < SH_SPINS; s++) {
    SH_SIMD(sh_remap_density)(&remap, spins[s].face_u, spins[s].q);
    for (int f = SH_FIELD_Q + 1; f < gas->field_count; f++)
      SH_SIMD(sh_remap_carried)(&remap, bundle->field[s][f]);
  }
}

/* Inlined once for each value of `has_law`, so that the usual loops hold no call.
 *
 * The two spins' moved cells are not in the same place, so the drag between them is off by a term
 * of first order in dt. That term has the other sign after the remap, so the steps take turns. */
SH_INLINE void sweep(ShBundle *bundle, const ShGas *gas, bool has_law) {
  const Spin spins[SH_SPINS] = {spin_in(bundle, gas, SH_UP), spin_in(bundle, gas, SH_DOWN)};
  const Spin up = spins[SH_UP], down = spins[SH_DOWN];
  const ShStiffness x = sh_stiffness(&gas->transport, gas->temperature, bundle->dt);
  const double sound = sqrt(gas->temperature);
  ShVec *gain = sh_bundle_work(bundle, WORK_GAIN);
  for (int s = 0; s < SH_SPINS; s++) solve_faces(bundle, spins[s], sound);
  drag_faces(bundle, up, down, x, gas->corona, has_law);
  for (int s = 0; s < SH_SPINS; s++) move_faces(bundle, spins[s]);
  accelerate_cells(bundle, up, down, gas->temperature, gain);
  if (!bundle->odd_step)
    drag_cells(bundle, up, down, x, gas->corona, has_law, gain, SH_REMAP_REACH);
  remap_spins(bundle, gas, spins);
  if (bundle->odd_step) drag_cells(bundle, up, down, x, gas->corona, has_law, gain, 0);
  bundle->rate = sh_max(bundle->rate, sh_all(sound * gas->acoustic[bundle->axis]));
}

void SH_SIMD(sh_spin_sweep)(ShBundle *bundle) {
  const ShGas *gas = bundle->physics;
  if (gas->transport.law)
    sweep(bundle, gas, true);
  else
    sweep(bundle, gas, false);
}
