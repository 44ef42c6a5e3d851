#include "physics/conduction.h"

#include <math.h>

/* At a rate Gamma the gas conducts spin as n / (1 / tau + Gamma). With D ~ 1 / n that stays level
 * until inertia takes over, and the slower the decay, the farther out that is. Gamma is taken as
 * that of a uniform tau, which is the slowest, or as one over the duration. In
 * `ten_moment` the viscosity T / (1 / tau + Gamma), over two radii, brakes the corona sooner. */
double sh_relative_conductivity(const ShParams *params, double central_drag, double drag,
                                double density, double duration) {
  const double frequency = params->trap.lambda;
  const double rate = fmax(frequency * fmin(frequency / central_drag, 1), 1 / duration);
  double friction = drag + rate;
  if (params->model.kind == SH_MODEL_TEN_MOMENT) friction += 1 / (8 * friction);
  return density * (central_drag + rate) / friction;
}
