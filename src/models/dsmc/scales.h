/* The choice of the step, the blocks and the cells, from the size of the cloud. */
#ifndef SH_MODELS_DSMC_SCALES_H
#define SH_MODELS_DSMC_SCALES_H

#include "models/dsmc/orbit.h"
#include "models/dsmc/rules.h"

/* What stays fixed during a run, in code units. */
typedef struct {
  ShVessel vessel;
  ShMedium medium;
  double weight;        /* of ShRuleBook */
  double per_cell;      /* particles in a cell where the gas is densest, or 0 to choose */
  double fastest_omega; /* of the trap that the gas started in, or 0 in a box */
  uint64_t seed;
} ShGasSetup;

typedef struct {
  ShBlockGrid grid;
  ShRuleBook book; /* but for its time */
  double step;
  /* At the peak of the density: the mean free path, which is the mean speed times tau, and the
   * longest edge of a cell over that. */
  double mean_free_path, coarseness;
} ShGasScales;

/* Beyond this coarseness, cells add over 1% to the viscosity. They add coarseness^2 / 24. */
#define SH_COARSEST_CELL 0.5

/* `first_speed` is cloud->speed at the start. */
ShGasScales sh_gas_scales(const ShGasSetup *setup, const ShCloudSize *cloud, double first_speed);

#endif
