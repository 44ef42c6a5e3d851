/* The drag between the spins over one step, implicitly. Let x = dt / tau, and let
 *
 *   E = 1 / (1 + x + x^2 / 2 + x^3 / 6),   phi = (1 - E) / x
 *
 * stand for e^-x and its mean over the step. The relative velocity du = u_up - u_down becomes
 *
 *   in a cell   E du + phi (its change in a frictionless step)
 *   on a face   phi (its frictionless value) + (x + x^2) (E / 12) dt (the relative acceleration)
 *
 * This is L-stable, of third order in x under a steady force, and Fick's law for large x. Mass
 * moves with the face velocities, so without the second line D would be wrong once dt > tau. */
#ifndef SH_MODELS_SPIN_DRAG_H
#define SH_MODELS_SPIN_DRAG_H

#include "physics/transport.h"
#include "simd/vector.h"
#include <stdbool.h>

/* x as a fraction, each side linear in the density. That needs no division, and stays finite for
 * tau = 0, for tau = infinity and in a vacuum. */
typedef struct {
  double top[2], bottom[2];
  const ShTransport *transport;
  double temperature, dt;
} ShStiffness;

SH_INLINE ShStiffness sh_stiffness(const ShTransport *transport, double temperature, double dt) {
  ShStiffness x = {{0, 0}, {1, 0}, transport, temperature, dt};
  const double constant = transport->beta / temperature;
  const double kinetic = transport->beta_t * sqrt(temperature);
  const double scale = dt + constant + kinetic;
  if (isinf(scale)) return x;
  const int power = kinetic > 0;
  x.top[power] = dt / scale;
  x.bottom[0] = kinetic / scale;
  x.bottom[power] = constant / scale;
  return x;
}

/* Each is over q_up + q_down, ready for sharing a correction between the spins by mass. */
typedef struct {
  ShVec keep;    /* E */
  ShVec respond; /* phi */
  ShVec drift;   /* (x + x^2) E / 12 */
  ShVec per_q;   /* 1 */
} ShDrag;

/* The share of a step in dt + tau, for a user's law, which is called lane by lane. */
static inline ShVec sh_stiffness_from_law(const ShStiffness *x, ShVec density) {
  ShVec share = sh_all(0);
  for (int lane = 0; lane < SH_LANES; lane++) {
    const double diffusion = sh_transport_diffusion(x->transport, density[lane], x->temperature);
    share[lane] = diffusion >= 0 ? x->dt / (x->dt + diffusion / x->temperature) : NAN;
  }
  return share;
}

SH_INLINE ShDrag sh_drag(const ShStiffness *x, bool has_law, ShVec density, ShVec q) {
  const ShVec top = has_law ? sh_stiffness_from_law(x, density)
                            : sh_fma(sh_all(x->top[1]), density, sh_all(x->top[0]));
  const ShVec bottom =
      has_law ? 1 - top : sh_fma(sh_all(x->bottom[1]), density, sh_all(x->bottom[0]));
  const ShVec square = bottom * bottom;
  const ShVec mixed = sh_fma(top, sh_fma(sh_all(1.0 / 6), top, 0.5 * bottom), square);
  const ShVec whole = sh_fma(top, mixed, square * bottom);
  const ShVec inverse = 1 / (whole * q), common = bottom * inverse;
  return (ShDrag){square * common, mixed * common, (1.0 / 12) * top * (top + bottom) * common,
                  whole * inverse};
}

#endif
