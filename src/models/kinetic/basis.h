/* The functions of position and velocity that the departure from equilibrium is expanded in, and
 * the parts of their matrices that depend neither on the trap's frequencies nor on the law.
 *
 * A function is a radial one of a family, times a harmonic. They are orthonormal, so the equation
 * is dx/dt + (K + C) x = 0. Collisions, C, act within one family and harmonic. Streaming, K,
 * changes both L and l by 1, so it only joins the functions that are even in the velocity to the
 * odd ones. */
#ifndef SH_MODELS_KINETIC_BASIS_H
#define SH_MODELS_KINETIC_BASIS_H

#include "models/kinetic/family.h"

typedef struct {
  int total_degree;    /* in position and velocity together. Its parity is the whole basis's */
  int velocity_degree; /* even */
  int lowest_twist, highest_twist;
} ShBasisSize;

/* One harmonic of an even family, as an odd family next to it sees it. */
typedef struct {
  int offset, count; /* of its unknowns */
  int column;        /* where its family begins in the junction's radial matrix */
} ShNeighbour;

/* K takes a neighbour to an odd harmonic with the factor sum_i omega_i along[i]. */
typedef struct {
  int harmonic, neighbour;
  double along[SH_AXES];
} ShCoupling;

/* The part of K that leads to one odd family. */
typedef struct {
  const ShFamily *family;
  ShRows radial; /* the blocks from its even families, side by side */
  int neighbour_count;
  ShNeighbour *neighbours;
  int coupling_count;
  ShCoupling *couplings; /* sorted by harmonic */
} ShJunction;

typedef struct {
  ShBasisSize size;
  ShChannel channel;
  const ShDense *dense;
  ShShells shells;
  int family_count;
  ShFamily *families;
  int junction_count;
  ShJunction *junctions;

  /* A vector has the even unknowns first. Both parts are padded. */
  int unknowns, even_length, length;
  ShArena arena;
} ShBasis;

/* `table` must cover the velocity degree. Release the basis even after a failure. */
ShStatus sh_basis_create(const ShKineticGas *gas, const ShCollisionTable *table, ShBasisSize size,
                         ShBasis *basis, ShError *error);
void sh_basis_release(ShBasis *basis);

/* How many unknowns it would have, at most. */
int sh_basis_unknowns(ShBasisSize size);

#endif
