/* The harmonic trap. Everything under physics/ is in code units unless it says otherwise: m = k_B =
 * 1, times are in 1 / omega_x, and lengths in x0 (docs/input.md). A point is (x, y, z), or
 * (rho, 0, z) on a cylindrical grid. */
#ifndef SH_PHYSICS_TRAP_H
#define SH_PHYSICS_TRAP_H

#include "base/axes.h"
#include <stdbool.h>

typedef struct {
  double frequency[SH_AXES]; /* omega_i / omega_x; all 0 in a uniform box */
} ShTrap;

static inline bool sh_trap_confines(const ShTrap *trap) {
  return trap->frequency[SH_X] > 0;
}

/* V = (omega_x^2 x^2 + omega_y^2 y^2 + omega_z^2 z^2) / 2 */
static inline double sh_trap_potential(const ShTrap *trap, const double point[SH_AXES]) {
  double potential = 0;
  for (int axis = 0; axis < SH_AXES; axis++) {
    const double speed = trap->frequency[axis] * point[axis];
    potential += speed * speed / 2;
  }
  return potential;
}

#endif
