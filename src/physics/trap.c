#include "physics/trap.h"

double sh_gas_temperature(const ShParams *params) {
  return params->gas.e0_over_ef / 2;
}

double sh_trap_frequency(const ShParams *params, int axis) {
  if (params->trap.kind == SH_TRAP_NONE) return 0;
  return axis == SH_Z ? params->trap.lambda : 1;
}

double sh_trap_potential(const ShParams *params, const double point[SH_AXES]) {
  double potential = 0;
  for (int axis = 0; axis < SH_AXES; axis++) {
    const double speed = sh_trap_frequency(params, axis) * point[axis];
    potential += speed * speed / 2;
  }
  return potential;
}

double sh_cloud_radius(const ShParams *params, int axis) {
  return sqrt(2 * sh_gas_temperature(params)) / sh_trap_frequency(params, axis);
}

double sh_rate_unit(const ShParams *params) {
  if (params->trap.kind == SH_TRAP_NONE) return 0;
  const double radius = sh_cloud_radius(params, SH_Z);
  return sh_transport_diffusion(&params->transport, 1, sh_gas_temperature(params)) /
         (radius * radius);
}
