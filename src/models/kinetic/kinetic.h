/* The kinetic model: the linear response of the Boltzmann equation of a Fermi gas. docs/kinetic.md
 * has the method. The files of this folder, from the bottom up:
 *
 *   dense, arena           vector kernels, and memory
 *   collisions, shells     the collision matrices, and the cloud as a quadrature
 *   angles, family, basis  the functions that the distribution is expanded in
 *   experiment             starts, laws and observables in that basis
 *   elimination, solution  the linear solver, and the evolution as a sum of exponentials
 *   refinement             the choice of the basis, and the error that is left
 *   profiles               density and flow at a point
 *   setup, history, snapshots, model    the link to the rest of the program
 *
 * The whole evolution is found in a fraction of a second when the model is made. Rank 0 does that
 * alone, and tells the others what they need to keep in step. */
#ifndef SH_MODELS_KINETIC_KINETIC_H
#define SH_MODELS_KINETIC_KINETIC_H

#include "models/kinetic/profiles.h"
#include "models/kinetic/setup.h"

/* What every rank knows of the solution. */
typedef struct {
  ShResolution resolution;
  long long unknowns;
  double error;
  double duration; /* of the signal's fall, or of a mode's usual window */
  double pace;     /* about the highest rate or frequency in the signal */
} ShKineticReport;

typedef struct {
  ShModel base;
  bool root;
  ShKineticReport report;
  ShResolution saved; /* the checkpoint's: a restart goes on in the same basis */

  ShRefined own; /* unless the model was given a prepared one */
  ShSolution solution;
  ShProfiles profiles;
  double atoms, mean_square; /* of both spins in code units, and of xi along any axis */

  /* For the snapshots. */
  ShBasis fine_basis;
  ShLocalState *cells;
  double *densities; /* in equilibrium */
  ShArena arena;
} ShKineticModel;

void sh_kinetic_name_columns(ShModel *base);
ShStatus sh_kinetic_observe(ShModel *base, double *columns, ShError *error);
bool sh_kinetic_glance(ShModel *base, const char *observable, double *value);

ShStatus sh_kinetic_describe_fields(ShKineticModel *model, ShError *error);
ShStatus sh_kinetic_take_fields(ShModel *base, ShError *error);

#endif
