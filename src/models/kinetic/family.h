/* The radial part of the basis. A family holds the functions that go with one L and l:
 *
 *     r^L v^l p_j(r^2 / 2) e^k,     e = v^2 / 2 - mu(r) / T
 *
 * made orthonormal in the order of rising k. e is the energy from the Fermi surface. It is constant
 * along an orbit, and it tells the functions apart even where a cold gas confines them to that
 * surface. The inner product is that of the matrix M in docs/kinetic.md, Landau's term included. */
#ifndef SH_MODELS_KINETIC_FAMILY_H
#define SH_MODELS_KINETIC_FAMILY_H

#include "models/kinetic/angles.h"
#include "models/kinetic/dense.h"
#include "models/kinetic/shells.h"

typedef struct {
  int L, l;

  /* Row f of each belongs to function f. Samples are multiplied by their root weights. */
  ShRows values;
  ShRows slopes; /* of the part after r^L v^l, by r^2 / 2 at fixed e, times r^L v^l */
  /* sum_p rate(p) collision[f][p] collision[g][p] is C_fg, where p lies in shell p % shells. */
  ShRows collision;

  /* Each radial function is multiplied by each of these. */
  int harmonic_count;
  ShHarmonic *harmonics;
  int *offsets; /* where each harmonic's unknowns begin */
} ShFamily;

/* Fills the rows of a family whose L and l are set. `counts[k]` polynomials p_j go with e^k, for k
 * below `powers`, and no count exceeds the first. */
ShStatus sh_family_fill(const ShShells *shells, const ShDense *dense, int powers, const int *counts,
                        ShArena *arena, ShFamily *family, ShError *error);

/* The inner products of each function with one whose plain samples are given. Overwrites those. */
void sh_family_project(const ShFamily *family, const ShShells *shells, const ShDense *dense,
                       double *samples, double *products);

/* The radial factor of the streaming matrix K between two families whose L and l both differ by 1.
 * block[f * from->values.count + g] takes function g of `from` to function f of `to`. `work` has
 * room for the values of `from`. */
void sh_family_streaming(const ShFamily *to, const ShFamily *from, const ShShells *shells,
                         const ShDense *dense, double *work, double *block);

#endif
