/* From a problem, in code units, to what the kinetic solver takes. */
#ifndef SH_MODELS_KINETIC_SETUP_H
#define SH_MODELS_KINETIC_SETUP_H

#include "model/model.h"
#include "models/kinetic/refinement.h"

typedef struct {
  double tolerance;
  long long max_unknowns, total_degree, velocity_degree;
} ShKineticKeys;

extern const ShKeyGroup sh_kinetic_keys;

ShStatus sh_kinetic_resolve(const ShModelKind *kind, ShProblem *problem, int ranks, ShError *error);
ShCost sh_kinetic_cost(const ShModelKind *kind, const ShProblem *problem, double end_time);

ShKineticGas sh_kinetic_gas(const ShProblem *problem);
ShAccuracyGoal sh_kinetic_goal(const ShProblem *problem);

/* The experiment has the start of unit size. Its response is then multiplied by the amplitude. */
ShExperiment sh_kinetic_experiment(const ShProblem *problem);
double sh_kinetic_amplitude(const ShProblem *problem);

/* The length, in x0, that xi = 1 stands for along an axis. */
static inline double sh_kinetic_length(const ShProblem *problem, int axis) {
  return sqrt(problem->cloud.temperature) / problem->cloud.trap.frequency[axis];
}

#endif
