/* The collision brackets at every density of one cloud. Only their shape is kept: how fast each
 * distortion of the distribution relaxes beside the one that carries spin, or shear stress. The law
 * for D or for the viscosity sets the pace. */
#ifndef SH_MODELS_KINETIC_COLLISIONS_H
#define SH_MODELS_KINETIC_COLLISIONS_H

#include "models/kinetic/arena.h"
#include "physics/brackets.h"

enum { SH_VELOCITY_DEGREE_MAX = 24 };

typedef struct {
  ShChannel channel;
  int degree;         /* the highest power of the velocity that it covers */
  int points;         /* Chebyshev's, in ln(1 + degeneracy) */
  double span;        /* of that, from 0 */
  ShBracket *factors; /* at each point, for l from 0 to `degree` */
  ShArena arena;
} ShCollisionTable;

/* For every degeneracy up to that of `centre`. Release it even after a failure. */
ShStatus sh_collision_table_create(ShCollidingGas centre, ShChannel channel, int degree,
                                   ShCollisionTable *table, ShError *error);
void sh_collision_table_release(ShCollisionTable *table);

/* The factors F, with rates = F F^T, for l from 0 to `degree`. They are scaled so that in a basis
 * of that degree the spin current, or the shear stress, has the lifetime 1. So the gas has exactly
 * the D or the viscosity that is asked of it, however few terms the basis has. */
void sh_collision_table_at(const ShCollisionTable *table, double degeneracy, int degree,
                           ShBracket *factors);

#endif
