#include "models/ten_moment/collisions.h"

/* dt / tau is held within these, which rounding cannot tell from 0 and infinity. Products with
 * gas.viscosity_ratio = 0 or inf then have a meaning. */
static const double least_stiffness = 1e-30, most_stiffness = 1e30, most_ratio = 1e60;
static const double least_density = 1e-200;

/* The constants of the law for D. */
typedef struct {
  ShTransport transport;
  double dt, per_ratio;
} Law;

static Law law_of(const ShLine *line) {
  const double ratio = line->gas->viscosity_ratio;
  return (Law){line->gas->transport, line->bundle->dt,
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

/* dt / tau, with tau = D / T. */
SH_INLINE ShVec stiffness(const Law *law, bool has_law, ShVec density, ShVec temperature) {
  const ShVec n = sh_max(sh_all(least_density), density), step = law->dt * temperature;
  const ShVec x = has_law ? step / users_diffusion(&law->transport, n, temperature)
                          : step * n /
                                sh_fma(law->transport.beta_t * temperature, sh_sqrt(temperature),
                                       law->transport.beta * n);
  return sh_clamp(x, sh_all(least_stiffness), sh_all(most_stiffness));
}

/* 1 - the share that a stage keeps, as a fraction. */
typedef struct {
  ShVec top, bottom;
} Loss;

SH_INLINE Loss loss(ShVec x, ShStage stage) {
  const ShVec half_square = 0.5 * x * x, rise = x + half_square;
  if (stage == SH_STAGE_SWEEP) return (Loss){half_square, 2 + rise};
  return (Loss){rise, 2 + (stage == SH_STAGE_OPEN ? rise : 2 * rise)};
}

/* `trace` is the sum over the spins of q times the tensor's trace. Leaves dt / tau in spin_loss. */
SH_INLINE void weigh(const Law *law, bool has_law, ShVec up, ShVec down, ShVec trace,
                     ShVec to_density, ShCollisions *c) {
  const ShVec q = up + down, per_q = 1 / q;
  c->share[SH_UP] = up * per_q;
  c->share[SH_DOWN] = down * per_q;
  c->spin_loss = stiffness(law, has_law, q * to_density, trace * (1.0 / 3) * per_q);
}

/* A loop of its own, as the processor overlaps the divisions of short loops better. */
SH_INLINE void find_losses(const Law *law, ShStage stage, int first, int end, ShCollisions *c) {
  for (int i = first; i < end; i++) {
    /* Only unlike spins collide, so a polarised gas keeps its shear. */
    const ShVec x = c[i].spin_loss, mixed = c[i].share[SH_UP] * c[i].share[SH_DOWN];
    const Loss spin = loss(x, stage), shear = loss(x * (4 * law->per_ratio) * mixed, stage);
    const ShVec inverse = 1 / (spin.bottom * shear.bottom);
    c[i].spin_loss = spin.top * shear.bottom * inverse;
    c[i].shear_loss = shear.top * spin.bottom * inverse;
  }
}

SH_INLINE ShVec pressure_trace(const ShSpinLine spin[SH_SPINS], int i) {
  ShVec total = sh_all(0);
  SH_EACH(s, 0, SH_SPINS) {
    total += spin[s].q[i] * (spin[s].t[0][i] + spin[s].t[1][i] + spin[s].t[2][i]);
  }
  return total;
}

SH_INLINE void in_cells(const ShLine line, bool has_law, ShStage stage, int first, int end,
                        ShCollisions *cells) {
  const Law law = law_of(&line);
  const ShDuct *duct = line.bundle->duct;
  const ShVec across = 0.5 * line.bundle->across; /* n_sigma = q n_eq / 2 */
  for (int i = first; i < end; i++)
    weigh(&law, has_law, line.spin[SH_UP].q[i], line.spin[SH_DOWN].q[i],
          pressure_trace(line.spin, i), across * duct[i].density, &cells[i]);
  find_losses(&law, stage, first, end, cells);
}

void SH_SIMD(sh_collisions_in_cells)(const ShLine *line, ShStage stage, int first, int end,
                                     ShCollisions *cells) {
  if (line->gas->transport.law)
    in_cells(*line, true, stage, first, end, cells);
  else
    in_cells(*line, false, stage, first, end, cells);
}

SH_INLINE void on_faces(const ShLine line, bool has_law, int first, int end, ShCollisions *faces) {
  const Law law = law_of(&line);
  const ShDuct *duct = line.bundle->duct;
  const ShVec *up = line.spin[SH_UP].q, *down = line.spin[SH_DOWN].q;
  const ShVec across = 0.25 * line.bundle->across; /* the two cells' q are added */
  ShVec below = pressure_trace(line.spin, first - 1);
  for (int i = first; i < end; i++) {
    const ShVec above = pressure_trace(line.spin, i);
    weigh(&law, has_law, up[i - 1] + up[i], down[i - 1] + down[i], below + above,
          across * duct[i].face_density, &faces[i]);
    below = above;
  }
  find_losses(&law, SH_STAGE_SWEEP, first, end, faces);
}

void SH_SIMD(sh_collisions_on_faces)(const ShLine *line, int first, int end, ShCollisions *faces) {
  if (line->gas->transport.law)
    on_faces(*line, true, first, end, faces);
  else
    on_faces(*line, false, first, end, faces);
}

SH_INLINE void relax(const ShLine line, int first, int end, const ShCollisions *cells,
                     ShFrame frame) {
  for (int i = first; i < end; i++) {
    const ShCollisions c = cells[i];
    ShMoments up = sh_moments_load(&line.spin[SH_UP], i, frame);
    ShMoments down = sh_moments_load(&line.spin[SH_DOWN], i, frame);
    ShVec work = sh_all(0);
    SH_EACH(a, 0, sh_frame_flows(frame)) {
      const ShVec before = up.u[a] - down.u[a], lost = sh_collide_pair(&c, &up.u[a], &down.u[a]);
      work = sh_fma(lost, sh_fnma(sh_all(0.5), lost, before), work);
    }
    sh_collide_tensors(&c, up.t, down.t, sh_drag_heat(&c, work), sh_frame_components(frame));
    sh_moments_store(&line.spin[SH_UP], i, &up, frame);
    sh_moments_store(&line.spin[SH_DOWN], i, &down, frame);
  }
}

void SH_SIMD(sh_collisions_relax)(const ShLine *line, ShStage stage, int first, int end,
                                  ShCollisions *room) {
  SH_SIMD(sh_collisions_in_cells)(line, stage, first, end, room);
  SH_IN_FRAME(line->frame, relax, *line, first, end, room);
}
