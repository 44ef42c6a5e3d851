#include "models/boltzmann/ensemble.h"

#include "models/boltzmann/setup.h"
#include <stdlib.h>

/* The ranks hold consecutive packets, in shares that differ by one at most. */
static int first_packet(const ShEnsemble *ensemble, int rank) {
  const long long ranks = sh_comm_size(ensemble->comm);
  return (int)((rank * (long long)ensemble->total + ranks - 1) / ranks);
}

ShStatus sh_ensemble_create(MPI_Comm comm, const ShProblem *problem, ShEnsemble *ensemble,
                            ShError *error) {
  static ShWalkKernelSet *const kernel_sets[] = {SH_EVERY_ISA(sh_walk_kernels)};
  *ensemble = (ShEnsemble){0};
  ShIsa isa;
  SH_TRY(sh_agree(comm, sh_isa_choose(&isa, error), error));
  const ShWalk walk = sh_boltzmann_walk(problem);
  *ensemble =
      (ShEnsemble){.comm = comm,
                   .problem = problem,
                   .walk = walk,
                   .kernels = kernel_sets[isa](),
                   .first_dipole = walk.trapped ? sh_boltzmann_first_dipole(problem) : 1,
                   .total = (int)(sh_boltzmann_own(&problem->keys)->walkers / SH_PACKET_WALKERS)};
  const int rank = sh_comm_rank(comm);
  ensemble->first = first_packet(ensemble, rank);
  ensemble->count = first_packet(ensemble, rank + 1) - ensemble->first;
  const size_t held = ensemble->count > 0 ? (size_t)ensemble->count : 1;
  ensemble->packets = calloc(held, sizeof(ShPacket));
  ensemble->sums = calloc(held * (size_t)(walk.lags + 1), sizeof(ShLagSums));
  const bool allocated = ensemble->packets && ensemble->sums;
  return sh_agree(comm, allocated ? SH_OK : sh_fail(error, "out of memory for the walkers"), error);
}

void sh_ensemble_release(ShEnsemble *ensemble) {
  free(ensemble->packets);
  free(ensemble->sums);
}

/* Turns positions into (P, z). P is scaled to the order of z, which a float can hold. */
static void observe(const ShEnsemble *ensemble, ShSample *sample) {
  const double scale = 1 / ensemble->first_dipole;
  float *x = sample->of[0], *y = sample->of[1], *z = sample->of[2];
  for (int i = 0; i < SH_PACKET_WALKERS; i++) {
    x[i] = (float)(scale * sh_boltzmann_polarisation(ensemble->problem, x[i], y[i], z[i]));
    y[i] = z[i];
  }
}

void sh_ensemble_advance(ShEnsemble *ensemble, long long step) {
  const ShWalk *walk = &ensemble->walk;
  ShSample samples[SH_STEP_SAMPLES_MAX];
  for (int i = 0; i < ensemble->count; i++) {
    const ShWalkStream stream = {.seed = (uint64_t)sh_boltzmann_own(&ensemble->problem->keys)->seed,
                                 .step = (uint64_t)step,
                                 .packet = (uint32_t)(ensemble->first + i)};
    ensemble->kernels.advance(walk, stream, &ensemble->packets[i], samples);
    for (int at = 0; walk->trapped && at < walk->samples; at++) observe(ensemble, &samples[at]);
    ensemble->kernels.correlate(walk, stream.step, &ensemble->packets[i], samples,
                                ensemble->sums + (size_t)i * (walk->lags + 1));
  }
}

/* Gives every rank the sums of all packets. `layout` has room for two numbers for each rank. */
static void gather(const ShEnsemble *ensemble, int *layout, ShLagSums *all) {
  const int ranks = sh_comm_size(ensemble->comm), row = 2 * (ensemble->walk.lags + 1);
  int *counts = layout, *offsets = layout + ranks;
  for (int rank = 0; rank < ranks; rank++) {
    offsets[rank] = row * first_packet(ensemble, rank);
    counts[rank] = row * first_packet(ensemble, rank + 1) - offsets[rank];
  }
  MPI_Allgatherv(ensemble->sums, row * ensemble->count, MPI_DOUBLE, all, counts, offsets,
                 MPI_DOUBLE, ensemble->comm);
}

ShStatus sh_ensemble_estimate(const ShEnsemble *ensemble, ShEstimate *estimate, ShError *error) {
  *estimate = (ShEstimate){0};
  ShLagSums *all = malloc((size_t)ensemble->total * (ensemble->walk.lags + 1) * sizeof *all);
  int *layout = malloc(2 * (size_t)sh_comm_size(ensemble->comm) * sizeof *layout);
  ShStatus status = all && layout ? SH_OK : sh_fail(error, "out of memory for the walkers' sums");
  status = sh_agree(ensemble->comm, status, error);
  if (status == SH_OK) {
    gather(ensemble, layout, all);
    status = sh_estimate_create(ensemble->problem, &ensemble->walk, ensemble->total, all, estimate,
                                error);
  }
  free(all);
  free(layout);
  return sh_agree(ensemble->comm, status, error);
}
