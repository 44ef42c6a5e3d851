/* The walkers and their sums, spread over the ranks in whole packets. A packet's arithmetic is its
 * own, and packets are combined in their own order, so no result depends on the number of ranks. */
#ifndef SH_MODELS_BOLTZMANN_ENSEMBLE_H
#define SH_MODELS_BOLTZMANN_ENSEMBLE_H

#include "base/collective.h"
#include "models/boltzmann/estimate.h"

typedef struct {
  MPI_Comm comm;
  const ShProblem *problem;
  ShWalk walk;
  ShWalkKernels kernels;
  double first_dipole; /* d_z(0), or 1 in a uniform gas, whose response needs no scale */
  int total;           /* packets on all ranks */
  int first, count;    /* this rank's */
  ShPacket *packets;
  ShLagSums *sums; /* a row of lags + 1 for each of this rank's packets */
} ShEnsemble;

/* Collective. Release the ensemble even after a failure. */
ShStatus sh_ensemble_create(MPI_Comm comm, const ShProblem *problem, ShEnsemble *ensemble,
                            ShError *error);
void sh_ensemble_release(ShEnsemble *ensemble);

/* Takes step number `step`, counted from 0, with this rank's packets. */
void sh_ensemble_advance(ShEnsemble *ensemble, long long step);

/* Collective. Every rank gets the same estimate, to release even after a failure. */
ShStatus sh_ensemble_estimate(const ShEnsemble *ensemble, ShEstimate *estimate, ShError *error);

#endif
