/* The drag between the spins during one sweep. Their relative velocity du = u_up - u_down obeys
 *
 *   d(du)/dt = a - du / tau,
 *
 * where a is the relative acceleration without drag. In the dense gas tau is far shorter than a
 * step, so this is solved implicitly. With x = dt / tau, let
 *
 *   E = 1 / (1 + x + x^2 / 2 + x^3 / 6),   phi = (1 - E) / x
 *
 * stand for e^-x and for its mean over the sweep. Then du becomes
 *
 *   in a cell   E du + phi (its change in a sweep without drag),
 *   on a face   phi (its value without drag) + (x + x^2) (E / 12) a dt.
 *
 * This is stable for any x, and of third order in x under a steady force. For large x both lines
 * give du = tau a, which is Fick's law. Mass moves with the faces' velocities, so without the
 * second line D would be wrong once dt > tau. */
#ifndef SH_MODELS_SPIN_DRAG_H
#define SH_MODELS_SPIN_DRAG_H

#include "physics/transport.h"
#include "simd/vector.h"
#include <stdbool.h>

/* With tau = (beta + beta_T T^(3/2) / n) / T, x is the fraction
 *
 *   (top[0] + top[1] n) / (bottom[0] + bottom[1] n).
 *
 * Kept in this form, it needs no division, and both parts stay finite for tau = 0, for
 * tau = infinity and in a vacuum. */
typedef struct {
  double top[2], bottom[2];
  const ShTransport *transport;
  double temperature, dt; /* in (x0 omega_perp)^2 and 1 / omega_perp */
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

/* Pure numbers. Each is divided by q_up + q_down, so that a spin's share of a change in du is just
 * the other spin's q times that change. */
typedef struct {
  ShVec keep;    /* E */
  ShVec respond; /* phi */
  ShVec drift;   /* (x + x^2) E / 12 */
  ShVec per_q;   /* 1 */
} ShDrag;

/* dt / (dt + tau) from a user's law, which is called lane by lane. A negative D becomes a NaN,
 * which stops the run. */
static inline ShVec sh_stiffness_from_law(const ShStiffness *x, ShVec density) {
  ShVec share = sh_all(0);
  for (int lane = 0; lane < SH_LANES; lane++) {
    const double diffusion = sh_transport_diffusion(x->transport, density[lane], x->temperature);
    share[lane] = diffusion >= 0 ? x->dt / (x->dt + diffusion / x->temperature) : NAN;
  }
  return share;
}

/* `density` is the total n, in units of the central one, and q is q_up + q_down. With x = top /
 * bottom, `whole` is bottom^3 / E, and `mixed` is bottom^2 phi / E. */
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
