/* One backward Euler step, Z = (1 + gamma A)^-1, of a system dy/dt = -A y: a sparse Cholesky
 * factorisation, which is kept for as long as gamma stays the same. */
#ifndef SH_MODELS_LINEAR_RESOLVENT_H
#define SH_MODELS_LINEAR_RESOLVENT_H

#include "models/linear/system.h"
#include <petscksp.h>

typedef struct {
  const ShLinearSystem *system;
  double gamma;
  Mat transposed, weighted, matrix; /* B^T, conductance B, and the matrix for u */
  KSP solver;
  Vec scale;             /* gives the matrix a unit diagonal */
  Vec kept, conductance; /* new s = kept s - conductance B (new u) */
  ShLinearState scratch;
  Vec residual;
  ShError failure; /* of the first solve that failed; empty until then */
  long long factorisations, solves;
} ShResolvent;

/* Whether the ranks share one factorisation of a matrix so large. If not, each has a whole copy. */
bool sh_resolvent_shares_factor(double unknowns, int swept_axes);

/* `resolvent` starts zeroed, and is released whether or not this succeeds. */
PetscErrorCode sh_resolvent_create(const ShLinearSystem *system, ShResolvent *resolvent);
void sh_resolvent_release(ShResolvent *resolvent);

/* The matrix is (mass / gamma + friction + B^T conductance B), so diffusion may have an infinite
 * gamma, for its steady operator. */
PetscErrorCode sh_resolvent_factor(ShResolvent *resolvent, double gamma);

/* Solves with that matrix, and overwrites `source`. A failed solve leaves numbers that are not
 * finite, on every rank, and its reason in `failure`. */
PetscErrorCode sh_resolvent_solve(ShResolvent *resolvent, Vec source, Vec solution);

PetscErrorCode sh_resolvent_apply(ShResolvent *resolvent, ShLinearState from, ShLinearState to);

#endif
