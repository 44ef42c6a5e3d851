/* How far into the corona the spin current of a decaying dipole reaches. */
#ifndef SH_PHYSICS_CONDUCTION_H
#define SH_PHYSICS_CONDUCTION_H

#include "config/params.h"

/* The spin conductivity, over the centre's, where the density is `density` times the centre's and
 * the drag 1 / tau is `drag`. Only the first `duration` of the decay is of interest. */
double sh_relative_conductivity(const ShParams *params, double central_drag, double drag,
                                double density, double duration);

#endif
