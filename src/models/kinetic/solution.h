/* The whole evolution from one start, as a sum of exponentials.
 *
 * Arnoldi's method, applied to (shift + K + C)^-1, finds the few tens of directions in which the
 * state really moves, slow ones first. Within them the equation is solved by diagonalising it. No
 * term can grow, because K is antisymmetric and C positive. */
#ifndef SH_MODELS_KINETIC_SOLUTION_H
#define SH_MODELS_KINETIC_SOLUTION_H

#include "models/kinetic/experiment.h"
#include <complex.h>

/* It contributes Re amplitude e^(-rate t). Of two conjugate terms, one stands for both. */
typedef struct {
  double complex rate;
  double complex amplitudes[SH_MOMENT_COUNT];
  double complex *shape; /* the state's amplitudes along Arnoldi's vectors */
} ShTerm;

typedef struct {
  const ShBasis *basis;
  double shift;
  ShRows vectors; /* Arnoldi's */
  int term_count;
  ShTerm *terms;
  ShArena arena;
} ShSolution;

/* With at most `vectors` vectors. For a fixed basis and number of vectors it is a smooth function
 * of the experiment. The basis outlives it. Release it even after a failure. */
ShStatus sh_solution_create(const ShBasis *basis, const ShExperiment *experiment, int vectors,
                            ShSolution *solution, ShError *error);
void sh_solution_release(ShSolution *solution);

void sh_solution_moments(const ShSolution *solution, double time, double moments[SH_MOMENT_COUNT]);

/* One moment at the times 0, interval, 2 interval, ... */
void sh_solution_sample(const ShSolution *solution, ShMoment moment, double interval, int count,
                        double *values);

/* When the spin dipole first falls to this share of its start. */
double sh_solution_fall_time(const ShSolution *solution, double share);

/* The coefficients of the basis, into a vector of its length. */
void sh_solution_state(const ShSolution *solution, double time, double *state);

#endif
