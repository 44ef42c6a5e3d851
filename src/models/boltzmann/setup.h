/* From the parameters to a walk: what the model refuses, how it samples, and what that costs. */
#ifndef SH_MODELS_BOLTZMANN_SETUP_H
#define SH_MODELS_BOLTZMANN_SETUP_H

#include "model/model.h"
#include "models/boltzmann/walk.h"

typedef struct {
  long long seed, walkers, lags;
  double precision, horizon;
} ShBoltzmannKeys;
extern const ShKeyGroup sh_boltzmann_keys;

static inline ShBoltzmannKeys *sh_boltzmann_own(const ShParams *keys) {
  return sh_params_group(keys, &sh_boltzmann_keys);
}

ShStatus sh_boltzmann_resolve(const ShModelKind *kind, ShProblem *problem, int ranks,
                              ShError *error);

/* The rest take a resolved problem. */
ShCost sh_boltzmann_cost(const ShModelKind *kind, const ShProblem *problem, double end_time);
ShWalk sh_boltzmann_walk(const ShProblem *problem);

/* tau at the centre. Infinite in a collisionless gas. */
double sh_boltzmann_collision_time(const ShProblem *problem);

/* The steps before which no error estimate is trusted. */
long long sh_boltzmann_least_steps(const ShProblem *problem);

/* The start's P at a walker's position, which is in the walk's units. */
double sh_boltzmann_polarisation(const ShProblem *problem, double x, double y, double z);

/* d_z(0) = 2 <P z> in the trap, by quadrature. */
double sh_boltzmann_first_dipole(const ShProblem *problem);

#endif
