/* The gas of test particles, and its step. It knows nothing of keys or files. Every function that
 * takes a ShParticleGas is collective, and gives the same bits on any number of ranks. */
#ifndef SH_MODELS_DSMC_GAS_H
#define SH_MODELS_DSMC_GAS_H

#include "models/dsmc/ranks.h"
#include "models/dsmc/scales.h"

/* All that evolves beside the particles. It is all doubles, so that it can be saved as one list. */
typedef struct {
  double blocks[SH_AXES], half_width[SH_AXES]; /* the ShBlockGrid */
  double passes;                               /* over the particles: the random numbers' counter */
  double owed;                                 /* time for which the pairs have yet to collide */
  double first_speed;                          /* ShCloudSize.speed at the start */
  ShCensus census[SH_SPINS];
  double particle_steps, trials, collisions, blocked; /* since the start */
  double coarsest;                                    /* the greatest ShGasScales.coarseness */
} ShGasRecord;

typedef struct {
  MPI_Comm comm;
  ShGasSetup setup;
  ShGasRecord record;
  ShDomain domain;
  ShPagePool pool;

  /* Nothing from here on affects a result. */
  ShOrbitKernels orbit;
  ShCollisionKernels collision;
  ShSortedPencil sorted;
  ShPost post;
  double *trials;             /* in each pencil during the last step, for sharing out the work */
  long long passes_on_domain; /* since the grid last changed */
} ShParticleGas;

/* The particles at the start. Each must depend only on its spin and its number. */
typedef struct {
  long long particles[SH_SPINS];
  ShCloudSize size; /* roughly */
  void (*draw)(const void *context, int spin, long long number, double particle[SH_COORDINATES]);
  const void *context;
} ShParticleSource;

/* `gas` comes zeroed, but for `comm` and `setup`. Release it even after a failure. */
ShStatus sh_gas_create(ShParticleGas *gas, const ShParticleSource *source, ShError *error);
void sh_gas_release(ShParticleGas *gas);

/* These two are not collective. */
static inline double sh_gas_particles(const ShParticleGas *gas) {
  return gas->record.census[SH_UP].count + gas->record.census[SH_DOWN].count;
}
ShGasScales sh_gas_present_scales(const ShParticleGas *gas);

/* One step of Strang's splitting: collisions for half the time, flight, and collisions again. That
 * second half is left for the next step to do with its own first. A time of 0 only does it now.
 * `flags` become the bitwise or of every rank's. */
ShStatus sh_gas_step(ShParticleGas *gas, double time, unsigned *flags, ShError *error);

/* After the record and the lists' particles have been overwritten from a checkpoint: takes each
 * particle to its pencil, keeping their order. */
ShStatus sh_gas_rehouse(ShParticleGas *gas, ShError *error);

/* Sums over all particles. A particle's mass is 1. */
typedef struct {
  ShEnergySums energies;
  double flow_energy; /* the part of the kinetic energy that is in each spin's flow */
} ShGasSums;

ShStatus sh_gas_sum(ShParticleGas *gas, ShGasSums *sums, ShError *error);

#endif
