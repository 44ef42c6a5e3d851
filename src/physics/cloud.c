#include "physics/cloud.h"

#include <math.h>

double sh_cloud_radius(const ShCloud *cloud, int axis) {
  return sqrt(2 * cloud->temperature) / cloud->trap.frequency[axis];
}

double sh_cloud_diffusion(const ShCloud *cloud, double density) {
  return sh_transport_diffusion(&cloud->transport, density, cloud->temperature);
}

double sh_cloud_rate_unit(const ShCloud *cloud) {
  if (!sh_trap_confines(&cloud->trap)) return 0;
  const double radius = sh_cloud_radius(cloud, SH_Z);
  return sh_cloud_diffusion(cloud, 1) / (radius * radius);
}

double sh_cloud_kinetic_share(const ShCloud *cloud) {
  return fmin(fmax(sh_cloud_diffusion(cloud, 0.5) / sh_cloud_diffusion(cloud, 1) - 1, 0), 1);
}

/* When the dipole decays at a rate Gamma, the gas conducts spin as n / (1 / tau + Gamma). With
 * D ~ 1 / n that stays level until inertia takes over, and the slower the decay, the farther out
 * that is. Gamma is taken as that of a uniform tau, which is the slowest, or as one over the
 * duration. A viscosity T / (1 / tau + Gamma), acting over two radii, brakes the corona sooner. */
double sh_relative_conductivity(ShSpinCurrent current, double density, double drag) {
  const double frequency = current.frequency;
  const double rate =
      fmax(frequency * fmin(frequency / current.central_drag, 1), 1 / current.duration);
  double friction = drag + rate;
  if (current.viscous) friction += 1 / (8 * friction);
  return density * (current.central_drag + rate) / friction;
}
