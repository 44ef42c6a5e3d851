/* The variational bound on the slowest odd mode's rate, from the trial potential z / (1 + R^3),
 * with R^2 = rho^2 / d_rho^2 + z^2 / d_z^2. */
#ifndef SH_MODELS_DIFFUSION_VARIATIONAL_H
#define SH_MODELS_DIFFUSION_VARIATIONAL_H

#include "models/linear/system.h"

typedef struct {
  double rate;
  double d_rho, d_z; /* infinite where the best trial function does not fall off */
} ShVariational;

/* Collective. The least Rayleigh quotient of a diffusive system, on its own mesh. */
ShStatus sh_variational_minimise(const ShLinearSystem *system, ShVariational *best, ShError *error);

#endif
