/* From the keys to a gas of particles: what the model refuses, what it chooses, and the cost. */
#ifndef SH_MODELS_DSMC_SETUP_H
#define SH_MODELS_DSMC_SETUP_H

#include "model/model.h"
#include "models/dsmc/medium.h"
#include "models/dsmc/start.h"

/* The keys of the method, which other models ignore. */
typedef struct {
  long long particles, seed;
  double per_cell, step;
} ShDsmcKeys;

/* The keys of physics that only this model has, which the others refuse. */
typedef struct {
  double depth, depth_uk, polarisation;
} ShDsmcPhysics;

extern const ShKeyGroup sh_dsmc_keys, sh_dsmc_physics;

static inline ShDsmcKeys *sh_dsmc_own(const ShProblem *problem) {
  return sh_params_group(&problem->keys, &sh_dsmc_keys);
}

/* All that a run needs before it has particles. It points into itself, so it may not be copied. */
typedef struct {
  ShGasSetup gas;
  ShMediumTable table;
  ShStartSampler sampler;
  /* A box's extent along the axes that its grid leaves out. Totals are given per unit of it. */
  double thickness;
} ShDsmcSetup;

/* `problem` has its grid and its start resolved. Free `*made` whatever the status. */
ShStatus sh_dsmc_setup_create(const ShProblem *problem, ShDsmcSetup **made, ShError *error);

ShStatus sh_dsmc_resolve(const ShModelKind *kind, ShProblem *problem, int ranks, ShError *error);
ShCost sh_dsmc_cost(const ShModelKind *kind, const ShProblem *problem, double end_time);

/* The longest step, given the gas's own choice. */
double sh_dsmc_step(const ShProblem *problem, const ShGasScales *scales);

/* Warns if the particles are too few for the disturbance to stand out from their noise. */
void sh_dsmc_warn_of_noise(const ShProblem *problem, const ShDsmcSetup *setup,
                           const ShReporter *reporter);

#endif
