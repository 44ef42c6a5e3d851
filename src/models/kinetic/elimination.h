/* Solves (shift + K + C) x = f, for one trap and one law.
 *
 * With the even unknowns first the matrix is [[E, -B^T], [B, O]]. E and O hold the shift and the
 * collisions, in small blocks, and B is the streaming. Eliminating the odd unknowns leaves
 *
 *     (E + B^T O^-1 B) x_even = f_even + B^T O^-1 f_odd,     x_odd = O^-1 (f_odd - B x_even)
 *
 * whose matrix is symmetric and positive, like that of a diffusion equation. */
#ifndef SH_MODELS_KINETIC_ELIMINATION_H
#define SH_MODELS_KINETIC_ELIMINATION_H

#include "models/kinetic/basis.h"

typedef struct {
  const ShBasis *basis;
  struct ShEliminated *eliminated; /* one for each junction */
  ShSkyline factor;
  double *work;
  ShArena arena;
} ShElimination;

/* `rates` are the shells' inverse lifetimes, in the unit of `omega` and of the positive `shift`.
 * Release it even after a failure. */
ShStatus sh_elimination_create(const ShBasis *basis, const double omega[SH_AXES],
                               const double *rates, double shift, ShElimination *elimination,
                               ShError *error);
void sh_elimination_release(ShElimination *elimination);

/* Replaces f by x. */
void sh_elimination_solve(const ShElimination *elimination, double *vector);

#endif
