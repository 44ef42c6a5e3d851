/* The density and the flow of the spin-up atoms, anywhere in the cloud, from a state in the basis.
 * The spin-down atoms do the opposite in the spin channel, and the same in the density channel. The
 * units are those of models/kinetic/shells.h. */
#ifndef SH_MODELS_KINETIC_PROFILES_H
#define SH_MODELS_KINETIC_PROFILES_H

#include "models/kinetic/solution.h"

typedef struct {
  const ShBasis *basis;
  int count; /* of the harmonics with l <= 1, which alone carry density or flow */
  ShHarmonic *harmonics;
  double *radial; /* radial[i * count + h] is the part of harmonic h in shell i */
  double *state;
  ShArena arena;
} ShProfiles;

typedef struct {
  double excess; /* delta n / n */
  double velocity[SH_AXES];
} ShLocalState;

/* Release them even after a failure. */
ShStatus sh_profiles_create(const ShBasis *basis, ShProfiles *profiles, ShError *error);
void sh_profiles_release(ShProfiles *profiles);

void sh_profiles_update(const ShProfiles *profiles, const ShSolution *solution, double time);

ShLocalState sh_profiles_at(const ShProfiles *profiles, const double xi[SH_AXES]);

/* The mean of u^2 / 2 over the atoms, and the largest |u| in a sample of directions. That leaves
 * out the gas below a thousandth of the central density: the basis is fitted where the atoms are.
 */
double sh_profiles_flow_energy(const ShProfiles *profiles);
double sh_profiles_top_speed(const ShProfiles *profiles);

#endif
