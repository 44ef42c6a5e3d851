/* The gas as the arrays of a checkpoint: its record, and a list of each coordinate of each spin. */
#ifndef SH_MODELS_DSMC_STATE_H
#define SH_MODELS_DSMC_STATE_H

#include "model/model.h"
#include "models/dsmc/gas.h"

/* Collective, and needed after every step. The lists have a row for each of `particles`, in the
 * global order of ranks.h. The rows of those that have escaped come last, and are 0. */
void sh_state_describe(ShModel *model, ShParticleGas *gas, const long long particles[SH_SPINS]);

/* Collective. Once the arrays have been read into a gas that has just been created, makes it the
 * gas that they were written from. */
ShStatus sh_state_restore(ShModel *model, ShParticleGas *gas, ShError *error);

#endif
