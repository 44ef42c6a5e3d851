/* The harmonic trap, and the scales of the classical cloud in it. Points are (x, y, z), or
 * (rho, 0, z) on a cylindrical grid. */
#ifndef SH_PHYSICS_TRAP_H
#define SH_PHYSICS_TRAP_H

#include "base/axes.h"
#include "config/params.h"

double sh_gas_temperature(const ShParams *params);

/* omega_i, or 0 without a trap. */
double sh_trap_frequency(const ShParams *params, int axis);
double sh_trap_potential(const ShParams *params, const double point[SH_AXES]);

/* sqrt(2 T) / omega_i, where the equilibrium density has fallen by e. */
double sh_cloud_radius(const ShParams *params, int axis);

/* D(0) / l_z^2, the unit of the reduced decay rate. 0 without a trap. */
double sh_rate_unit(const ShParams *params);

#endif
