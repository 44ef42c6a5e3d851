/* Grows the basis until the answer stops changing, and says what error is left. */
#ifndef SH_MODELS_KINETIC_REFINEMENT_H
#define SH_MODELS_KINETIC_REFINEMENT_H

#include "models/kinetic/solution.h"

/* The ways in which a solution can be refined. */
enum { SH_TOTAL_DEGREE, SH_VELOCITY_DEGREE, SH_HIGHEST_TWIST, SH_VECTORS, SH_REFINEMENTS };

typedef struct {
  long long of[SH_REFINEMENTS];
} ShResolution;

typedef struct {
  double tolerance;
  long long max_unknowns;
  ShResolution fixed; /* -1 where it is free to grow */
  double end;         /* the curve matters until this time too, or 0 */
  double window[2];   /* and the decay rate between these, unless they are NaN */
} ShAccuracyGoal;

typedef struct {
  ShResolution resolution;
  /* Of the decay rate, relative, or of the signal's curve beside its largest value: the greater. */
  double error;
  ShBasis basis;
} ShRefined;

/* Falling short of the tolerance is no failure. Release the basis whatever the status. */
ShStatus sh_refine(const ShKineticGas *gas, const ShExperiment *experiment, ShAccuracyGoal goal,
                   ShRefined *refined, ShError *error);

/* A basis with more detail in space, as far as that is cheap. The fields need more than the signal,
 * which is an average over the cloud. Release it whatever the status. */
ShStatus sh_refine_for_fields(const ShKineticGas *gas, ShBasisSize size, ShBasis *basis,
                              ShError *error);

/* Whether a basis of this resolution can be made for the experiment. */
bool sh_resolution_is_valid(const ShKineticGas *gas, const ShExperiment *experiment,
                            ShResolution resolution);

/* The time over which a signal does what is of interest: the spin dipole falls, or a mode swings a
 * few times. */
double sh_signal_duration(const ShExperiment *experiment, const ShSolution *solution);

#endif
