/* The states at t = 0, as functions of position. */
#ifndef SH_PHYSICS_START_H
#define SH_PHYSICS_START_H

#include "physics/trap.h"

/* In the order of the words of init.kind. */
enum {
  SH_START_DIPOLE,
  SH_START_SHIFTED,
  SH_START_BLOB,
  SH_START_EQUILIBRIUM,
  SH_START_SHOCK_TUBE,
  SH_START_SOUND_WAVE,
  SH_START_BREATHING,
  SH_START_QUADRUPOLE,
  SH_START_SHEAR_WAVE,
  SH_START_RELEASE,
  SH_START_COUNT
};

typedef struct {
  double q[SH_SPINS];       /* n_sigma / (n_eq / 2), which is 1 in equilibrium */
  double velocity[SH_AXES]; /* of both spins */
} ShStartPoint;

/* Fills init.amplitude and init.axis, and refuses a start that is not physical. Each model calls it
 * once it has chosen the grid. */
ShStatus sh_start_resolve(ShParams *params, ShError *error);

ShStartPoint sh_start_at(const ShParams *params, const double point[SH_AXES]);

/* P = M / n to first order in the amplitude or in z0: the start of the linear models. */
double sh_start_polarisation(const ShParams *params, const double point[SH_AXES]);

/* Whether the start has a spin dipole, whose decay can be fitted. */
bool sh_start_has_dipole(const ShParams *params);

#endif
