/* From the parameters to a walk: what the model refuses, how it samples, and what that costs. */
#ifndef SH_MODELS_BOLTZMANN_SETUP_H
#define SH_MODELS_BOLTZMANN_SETUP_H

#include "model/model.h"
#include "models/boltzmann/walk.h"

ShStatus sh_boltzmann_resolve(ShParams *params, int ranks, ShError *error);

/* The rest take resolved parameters. */
ShCost sh_boltzmann_cost(const ShParams *params, double end_time);
ShWalk sh_boltzmann_walk(const ShParams *params);

/* tau at the centre. Infinite in a collisionless gas. */
double sh_boltzmann_collision_time(const ShParams *params);

/* The steps before which no error estimate is trusted. */
long long sh_boltzmann_least_steps(const ShParams *params);

/* The start's P at a walker's position, which is in the walk's units. */
double sh_boltzmann_polarisation(const ShParams *params, double x, double y, double z);

/* d_z(0) = 2 <P z> in the trap, by quadrature. */
double sh_boltzmann_first_dipole(const ShParams *params);

#endif
