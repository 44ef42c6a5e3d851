/* Collisions, implicitly. Whatever relaxes obeys dy/dt = S - y / tau, where S is what the sweeps
 * add. With x = dt / tau and E = 1 / (1 + x + x^2 / 2), a step
 *
 *   opens by keeping the share        2 E / (1 + E)            of y,
 *   sweeps, but keeps only the share  2 (1 - E) / (x (1 + E))  of S, in cells and on faces,
 *   and closes by keeping the share   (1 + E) / 2              of y.
 *
 * For small x this is Strang's splitting. For any x and a steady S, y is tau S both between steps
 * and on average during them, which is Fick's law and Newton's. Nothing relaxes between the sweeps,
 * so the strains of the axes add up before any is lost: a gas that swells evenly feels no
 * viscosity. */
#ifndef SH_MODELS_TEN_MOMENT_COLLISIONS_H
#define SH_MODELS_TEN_MOMENT_COLLISIONS_H

#include "models/ten_moment/moments.h"

typedef enum { SH_STAGE_OPEN, SH_STAGE_SWEEP, SH_STAGE_CLOSE } ShStage;

/* What collisions do in one place. */
typedef struct {
  ShVec share[SH_SPINS]; /* n_sigma / n */
  ShVec spin_loss;       /* the share that is lost of any difference between the spins */
  ShVec shear_loss;      /* and of the traceless part of their mean tensor */
} ShCollisions;

/* The cells from `first` to before `end`. */
void SH_SIMD(sh_collisions_in_cells)(const ShLine *line, ShStage stage, int first, int end,
                                     ShCollisions *cells);
/* Likewise their lower faces, during a sweep. */
void SH_SIMD(sh_collisions_on_faces)(const ShLine *line, int first, int end, ShCollisions *faces);

/* Opens or closes a step, in those cells. `room` is scratch. */
void SH_SIMD(sh_collisions_relax)(const ShLine *line, ShStage stage, int first, int end,
                                  ShCollisions *room);

/* Draws the spins' values together, and keeps their mean. Returns what the difference lost. */
SH_INLINE ShVec sh_collide_pair(const ShCollisions *c, ShVec *up, ShVec *down) {
  const ShVec lost = c->spin_loss * (*up - *down);
  *up = sh_fnma(c->share[SH_DOWN], lost, *up);
  *down = sh_fma(c->share[SH_UP], lost, *down);
  return lost;
}

/* The same for the first `components` of two tensors, whose mean also grows isotropic. `heat` is
 * added to every temperature. Equal temperatures stay as they are, to the last bit. */
SH_INLINE void sh_collide_tensors(const ShCollisions *c, ShVec *up, ShVec *down, ShVec heat,
                                  int components) {
  ShVec mean[SH_COMPONENTS];
  SH_EACH(k, 0, components) {
    mean[k] = sh_fma(c->share[SH_UP], up[k], c->share[SH_DOWN] * down[k]);
    sh_collide_pair(c, &up[k], &down[k]);
  }
  const ShVec third = c->shear_loss * (1.0 / 3);
  const ShVec step[SH_AXES] = {mean[0] - mean[1], mean[1] - mean[2], mean[2] - mean[0]};
  SH_EACH(k, 0, SH_AXES) {
    const ShVec gain = sh_fma(third, step[(k + 2) % SH_AXES] - step[k], heat);
    up[k] += gain;
    down[k] += gain;
  }
  SH_EACH(k, SH_AXES, components) {
    up[k] = sh_fnma(c->shear_loss, mean[k], up[k]);
    down[k] = sh_fnma(c->shear_loss, mean[k], down[k]);
  }
}

/* The rise in temperature from `work`, the relative velocity that was lost times its mean. */
SH_INLINE ShVec sh_drag_heat(const ShCollisions *c, ShVec work) {
  return (2.0 / 3) * c->share[SH_UP] * c->share[SH_DOWN] * work;
}

#endif
