/* Results and their errors, from the packets' sums. Nothing here is collective. */
#ifndef SH_MODELS_BOLTZMANN_ESTIMATE_H
#define SH_MODELS_BOLTZMANN_ESTIMATE_H

#include "config/problem.h"
#include "models/boltzmann/walk.h"
#include <spinhydro/run.h>

/* The response is d_z(t) / d_z(0) in a trap. In a uniform gas it is the integral up to t of
 * <v_z(0) v_z(t')>, which tends to D. Errors are one standard deviation. */
typedef struct {
  int count;      /* the lags 0 to count - 1 have been sampled */
  double spacing; /* of the lags */
  double *response, *response_error;
  ShDecay decay;
  double diffusion, diffusion_error; /* of a uniform gas, once every lag is sampled; else NaN */
  double relative_error;             /* what boltzmann.precision is compared with */
} ShEstimate;

/* `sums` has a row of lags + 1 for each of a power of two of packets, and is overwritten. Release
 * the estimate even after a failure. */
ShStatus sh_estimate_create(const ShProblem *problem, const ShWalk *walk, int packets,
                            ShLagSums *sums, ShEstimate *estimate, ShError *error);
void sh_estimate_release(ShEstimate *estimate);

/* The response and its error between the lags. They keep their last values beyond them. */
void sh_estimate_at(const ShEstimate *estimate, double time, double *response, double *error);

/* Whether the response falls below zero by more than noise explains, by the end of the window. */
bool sh_estimate_changes_sign(const ShEstimate *estimate);

#endif
