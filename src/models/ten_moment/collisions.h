/* Collisions, implicitly. Whatever relaxes obeys dy/dt = S - y / tau, where S is what the sweeps
 * add. With x = dt / tau for the whole step, and E = 1 / (1 + x + x^2 / 2), a step
 *
 *   opens by keeping the share        2 E / (1 + E)            of y,
 *   sweeps, but keeps only the share  2 (1 - E) / (x (1 + E))  of S, in cells and on faces,
 *   and closes by keeping the share   (1 + E) / 2              of y.
 *
 * For small x this is Strang's splitting. For any x and a steady S, y is tau S both between steps
 * and on average during them, which is Fick's law and Newton's. Nothing relaxes between the sweeps,
 * so the strains of the axes add up before any is lost: a gas that swells evenly feels no
 * viscosity.
 *
 * Two things relax: any difference between the spins, in the time tau, and the traceless part of
 * their mean tensor, in the time tau_eta. */
#ifndef SH_MODELS_TEN_MOMENT_COLLISIONS_H
#define SH_MODELS_TEN_MOMENT_COLLISIONS_H

#include "models/ten_moment/moments.h"

typedef enum { SH_STAGE_OPEN, SH_STAGE_SWEEP, SH_STAGE_CLOSE } ShStage;

/* What collisions do in one place, during one stage. All are pure numbers. */
typedef struct {
  ShVec share[SH_SPINS]; /* n_sigma / n */
  ShVec spin_loss;       /* the share that is lost of any difference between the spins */
  ShVec shear_loss;      /* and of the traceless part of their mean tensor */
} ShCollisions;

/* Finds them for the cells from `first` to before `end`. */
void SH_SIMD(sh_collisions_in_cells)(const ShBundle *bundle, ShStage stage, int first, int end,
                                     ShCollisions *cells);
/* Likewise for those cells' lower faces, during a sweep. */
void SH_SIMD(sh_collisions_on_faces)(const ShBundle *bundle, int first, int end,
                                     ShCollisions *faces);

/* Opens or closes a step, in those cells. `room` is scratch. */
void SH_SIMD(sh_collisions_relax)(const ShBundle *bundle, ShStage stage, int first, int end,
                                  ShCollisions *room);

/* Draws the spins' velocities together, and keeps their momentum. Returns what their difference has
 * lost. */
SH_INLINE ShVec sh_collide_flows(const ShCollisions *c, ShVec u[SH_SPINS]) {
  const ShVec lost = c->spin_loss * (u[SH_UP] - u[SH_DOWN]);
  u[SH_UP] = sh_fnma(c->share[SH_DOWN], lost, u[SH_UP]);
  u[SH_DOWN] = sh_fma(c->share[SH_UP], lost, u[SH_DOWN]);
  return lost;
}

/* For a tensor, the two relaxations together make each spin's new one
 *
 *   own T_jk(its own) + other T_jk(the other spin's) + delta_jk (shear_loss / 3) (the mean trace).
 */
typedef struct {
  ShVec own[SH_SPINS], other[SH_SPINS];
} ShMixture;

SH_INLINE ShMixture sh_mixture(const ShCollisions *c) {
  const ShVec kept = 1 - c->shear_loss, excess = c->spin_loss - c->shear_loss;
  const ShVec up = excess * c->share[SH_DOWN], down = excess * c->share[SH_UP];
  return (ShMixture){{kept - up, kept - down}, {up, down}};
}

/* `base` plus the first two terms, for spin s. `t` is one component of both spins' tensors. */
SH_INLINE ShVec sh_mixed(const ShMixture *mixture, int s, const ShVec t[SH_SPINS], ShVec base) {
  return sh_fma(mixture->own[s], t[s], sh_fma(mixture->other[s], t[!s], base));
}

/* The last term, from the two spins' traces. */
SH_INLINE ShVec sh_evened(const ShCollisions *c, const ShVec trace[SH_SPINS]) {
  return (1.0 / 3) * c->shear_loss *
         sh_fma(c->share[SH_UP], trace[SH_UP], c->share[SH_DOWN] * trace[SH_DOWN]);
}

/* The rise of every temperature through the drag. `work` is the relative velocity that was lost,
 * times the mean of the relative velocity meanwhile. */
SH_INLINE ShVec sh_drag_heat(const ShCollisions *c, ShVec work) {
  return (2.0 / 3) * c->share[SH_UP] * c->share[SH_DOWN] * work;
}

#endif
