/* The particles at t = 0: independent draws from a gas in local equilibrium. */
#ifndef SH_MODELS_DSMC_START_H
#define SH_MODELS_DSMC_START_H

#include "models/dsmc/gas.h"
#include "physics/start.h"

/* In code units. */
typedef struct {
  ShVessel vessel;
  double temperature;
  const ShFermiGas *fermi;
  double polarisation; /* (N_up - N_down) / N, before the disturbance */
  const ShStart *start;
  bool ignores[SH_AXES]; /* the disturbance is taken at 0 along these axes */
  uint64_t seed;
} ShStartRecipe;

enum { SH_START_BINS = 40, SH_START_LEVELS = 512 };

typedef struct {
  ShStartRecipe recipe;
  double faces[SH_AXES][SH_START_BINS + 1];
  double top; /* the highest energy that an atom starts with; infinite but in a beam */
  struct {
    double alpha;                            /* mu / T at the bottom of the trap */
    double log_trapped[SH_START_LEVELS + 1]; /* ln of the share below `top`, at even steps in V */
    double atoms;                            /* the integral of the density */
    double shift;                            /* along z */
    /* The running sum, over the bins, of a bound on the atoms in each. */
    double bounds[SH_START_BINS * SH_START_BINS * SH_START_BINS];
  } spin[SH_SPINS];
  ShCloudSize size; /* of the undisturbed cloud, with the shift; `particles` is not set */
  double dipole;    /* d_z */
} ShStartSampler;

/* The vessel holds as many atoms as a harmonic trap, or a box, does with a balanced gas of this
 * temperature and a central density of 1. Refuses a disturbance that makes a density negative. */
ShStatus sh_sampler_prepare(const ShStartRecipe *recipe, ShStartSampler *sampler, ShError *error);

static inline double sh_sampler_atoms(const ShStartSampler *sampler) {
  return sampler->spin[SH_UP].atoms + sampler->spin[SH_DOWN].atoms;
}

ShParticleSource sh_sampler_source(const ShStartSampler *sampler, long long particles);

#endif
