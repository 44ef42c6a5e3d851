#include "models/ten_moment/collisions.h"

/* dt / tau is held within these, which rounding cannot tell from 0 and infinity. Products with
 * gas.viscosity_ratio = 0 or inf then have a meaning. */
static const double least_stiffness = 1e-30, most_stiffness = 1e30, most_ratio = 1e60;
static const double least_density = 1e-200;

/* The loops are compiled once for each form of D = beta + beta_T T^(3/2) / n, and for any other.
 * The simple forms need fewer roots and divisions, which are most of the cost here. */
typedef enum { CONSTANT, KINETIC, BOTH, USERS } Form;

SH_INLINE Form form_of(const ShTransport *transport) {
  if (transport->law) return USERS;
  return transport->beta_t == 0 ? CONSTANT : transport->beta == 0 ? KINETIC : BOTH;
}

#define IN_FORM(bundle, pass, ...)                                                                 \
  (form_of(&sh_gas_of(bundle)->transport) == CONSTANT  ? pass(*(bundle), CONSTANT, __VA_ARGS__)    \
   : form_of(&sh_gas_of(bundle)->transport) == KINETIC ? pass(*(bundle), KINETIC, __VA_ARGS__)     \
   : form_of(&sh_gas_of(bundle)->transport) == BOTH    ? pass(*(bundle), BOTH, __VA_ARGS__)        \
                                                       : pass(*(bundle), USERS, __VA_ARGS__))

/* The constants of the law for D. */
typedef struct {
  ShTransport transport;
  double dt, per_ratio;
} Law;

SH_INLINE Law law_of(const ShBundle *bundle) {
  const double ratio = sh_gas_of(bundle)->viscosity_ratio;
  return (Law){sh_gas_of(bundle)->transport, bundle->turn.step_dt,
               ratio > 1 / most_ratio ? 1 / ratio : most_ratio};
}

/* A user's law is called lane by lane. A negative D becomes a NaN, which stops the run. */
static ShVec users_diffusion(const ShTransport *transport, ShVec density, ShVec temperature) {
  ShVec diffusion = sh_all(0);
  for (int lane = 0; lane < SH_LANES; lane++) {
    const double value = sh_transport_diffusion(transport, density[lane], temperature[lane]);
    diffusion[lane] = value >= 0 ? fabs(value) : NAN;
  }
  return diffusion;
}

/* x = dt / tau, with tau = D / T. */
SH_INLINE ShVec stiffness(const Law *law, Form form, ShVec density, ShVec temperature) {
  const ShTransport *d = &law->transport;
  const ShVec n = sh_max(sh_all(least_density), density), step = law->dt * temperature;
  if (form == CONSTANT) return (law->dt / fabs(d->beta)) * temperature;
  if (form == KINETIC) return (law->dt / d->beta_t) * n / sh_sqrt(temperature);
  if (form == USERS) return step / users_diffusion(d, n, temperature);
  return step * n / sh_fma(d->beta_t * temperature, sh_sqrt(temperature), d->beta * n);
}

/* 1 - the share that a stage keeps (collisions.h), as top / bottom. */
typedef struct {
  ShVec top, bottom;
} Loss;

SH_INLINE Loss loss(ShVec x, ShStage stage) {
  const ShVec twice_rise = x * (2 + x); /* 2 (1 / E - 1) */
  if (stage == SH_STAGE_SWEEP) return (Loss){x * x, 4 + twice_rise};
  return (Loss){twice_rise, 4 + (stage == SH_STAGE_OPEN ? twice_rise : 2 * twice_rise)};
}

/* From the two spins' q, and the sum of q times the tensor's trace. Leaves x in spin_loss. */
SH_INLINE void weigh(const Law *law, Form form, ShVec up, ShVec down, ShVec trace, ShVec to_density,
                     ShCollisions *c) {
  const ShVec q = up + down, per_q = 1 / q;
  c->share[SH_UP] = up * per_q;
  c->share[SH_DOWN] = down * per_q;
  const ShVec x = stiffness(law, form, q * to_density, trace * (1.0 / 3) * per_q);
  c->spin_loss = sh_clamp(x, sh_all(least_stiffness), sh_all(most_stiffness));
}

/* A loop of its own, as the processor overlaps the divisions of short loops better. */
SH_INLINE void find_losses(const Law *law, ShStage stage, int first, int end, ShCollisions *c) {
  for (ptrdiff_t i = first; i < end; i++) {
    /* Only unlike spins collide, so a polarised gas keeps its shear. */
    const ShVec x = c[i].spin_loss, mixed = c[i].share[SH_UP] * c[i].share[SH_DOWN];
    const Loss spin = loss(x, stage), shear = loss(x * (4 * law->per_ratio) * mixed, stage);
    const ShVec inverse = 1 / (spin.bottom * shear.bottom);
    c[i].spin_loss = spin.top * shear.bottom * inverse;
    c[i].shear_loss = shear.top * spin.bottom * inverse;
  }
}

SH_INLINE ShVec pressure_trace(const ShBundle *bundle, ptrdiff_t i) {
  return sh_fma(sh_q(bundle, SH_UP)[i], sh_trace(bundle, SH_UP, i),
                sh_q(bundle, SH_DOWN)[i] * sh_trace(bundle, SH_DOWN, i));
}

SH_INLINE void in_cells(const ShBundle bundle, Form form, ShStage stage, int first, int end,
                        ShCollisions *cells) {
  const Law law = law_of(&bundle);
  const ShVec across = 0.5 * bundle.across; /* n_sigma = q n_eq / 2 */
  for (ptrdiff_t i = first; i < end; i++)
    weigh(&law, form, sh_q(&bundle, SH_UP)[i], sh_q(&bundle, SH_DOWN)[i],
          pressure_trace(&bundle, i), across * SH_DUCT(bundle.duct + i, density), &cells[i]);
  if (stage == SH_STAGE_OPEN) find_losses(&law, SH_STAGE_OPEN, first, end, cells);
  if (stage == SH_STAGE_SWEEP) find_losses(&law, SH_STAGE_SWEEP, first, end, cells);
  if (stage == SH_STAGE_CLOSE) find_losses(&law, SH_STAGE_CLOSE, first, end, cells);
}

void SH_SIMD(sh_collisions_in_cells)(const ShBundle *bundle, ShStage stage, int first, int end,
                                     ShCollisions *cells) {
  IN_FORM(bundle, in_cells, stage, first, end, cells);
}

SH_INLINE void on_faces(const ShBundle bundle, Form form, int first, int end, ShCollisions *faces) {
  const Law law = law_of(&bundle);
  const ShVec *up = sh_q(&bundle, SH_UP), *down = sh_q(&bundle, SH_DOWN);
  const ShVec across = 0.25 * bundle.across; /* the two cells' q are added */
  ShVec below = pressure_trace(&bundle, first - 1);
  for (ptrdiff_t i = first; i < end; i++) {
    const ShVec above = pressure_trace(&bundle, i);
    weigh(&law, form, up[i - 1] + up[i], down[i - 1] + down[i], below + above,
          across * SH_DUCT(bundle.duct + i, face_density), &faces[i]);
    below = above;
  }
  find_losses(&law, SH_STAGE_SWEEP, first, end, faces);
}

void SH_SIMD(sh_collisions_on_faces)(const ShBundle *bundle, int first, int end,
                                     ShCollisions *faces) {
  IN_FORM(bundle, on_faces, first, end, faces);
}

/* The diagonal is taken relative to the start's temperature, so equilibrium keeps every bit. */
SH_INLINE void relax_cell(const ShBundle *bundle, const ShCollisions c, double rest, ptrdiff_t i,
                          ShFrame frame) {
  ShVec work = sh_all(0);
  SH_EACH(a, 0, sh_frame_flows(frame)) {
    ShVec u[SH_SPINS] = {sh_u(bundle, SH_UP, a)[i], sh_u(bundle, SH_DOWN, a)[i]};
    const ShVec before = u[SH_UP] - u[SH_DOWN], lost = sh_collide_flows(&c, u);
    work = sh_fma(lost, sh_fnma(sh_all(0.5), lost, before), work);
    SH_EACH(s, 0, SH_SPINS) sh_u(bundle, s, a)[i] = u[s];
  }
  ShVec t[SH_COMPONENTS][SH_SPINS], trace[SH_SPINS];
  SH_EACH(s, 0, SH_SPINS) {
    SH_EACH(k, 0, SH_AXES) t[k][s] = sh_t(bundle, s, k)[i] - rest;
    trace[s] = t[0][s] + t[1][s] + t[2][s];
  }
  const ShVec common = sh_evened(&c, trace) + sh_drag_heat(&c, work);
  const ShMixture mixture = sh_mixture(&c);
  SH_EACH(k, 0, SH_AXES) {
    SH_EACH(s, 0, SH_SPINS) sh_t(bundle, s, k)[i] = sh_mixed(&mixture, s, t[k], common) + rest;
  }
  SH_EACH(k, SH_AXES, sh_frame_components(frame)) {
    SH_EACH(s, 0, SH_SPINS) t[k][s] = sh_t(bundle, s, k)[i];
    SH_EACH(s, 0, SH_SPINS) sh_t(bundle, s, k)[i] = sh_mixed(&mixture, s, t[k], sh_all(0));
  }
}

SH_INLINE void relax(const ShBundle bundle, int first, int end, const ShCollisions *cells,
                     ShFrame frame) {
  const double rest = sh_gas_of(&bundle)->temperature;
  for (ptrdiff_t i = first; i < end; i++) relax_cell(&bundle, cells[i], rest, i, frame);
}

void SH_SIMD(sh_collisions_relax)(const ShBundle *bundle, ShStage stage, int first, int end,
                                  ShCollisions *room) {
  SH_SIMD(sh_collisions_in_cells)(bundle, stage, first, end, room);
  SH_IN_FRAME(bundle, relax, *bundle, first, end, room);
}
