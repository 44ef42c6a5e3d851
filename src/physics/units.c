#include "physics/units.h"

#include <math.h>

/* SI: the first two are exact, the third is CODATA 2018. GSL's constants predate both. */
static const double hbar = 6.62607015e-34 / (2 * M_PI);
static const double boltzmann = 1.380649e-23;
static const double dalton = 1.66053906660e-27;

/* E_F / (hbar omega_perp) */
static double fermi_level(const ShCloud *cloud) {
  return cbrt(3 * cloud->atoms * cloud->axial_hz / cloud->radial_hz);
}

double sh_units_seconds(const ShCloud *cloud) {
  return 1 / (2 * M_PI * cloud->radial_hz);
}

double sh_units_hbar_over_m(const ShCloud *cloud) {
  return 1.5 / fermi_level(cloud);
}

double sh_units_metres(const ShCloud *cloud) {
  const double hbar_over_m = hbar / (cloud->atomic_mass * dalton);
  return sqrt(hbar_over_m * sh_units_seconds(cloud) / sh_units_hbar_over_m(cloud));
}

double sh_units_fermi_kelvin(const ShCloud *cloud) {
  return fermi_level(cloud) * hbar / (boltzmann * sh_units_seconds(cloud));
}

double sh_units_density(const ShCloud *cloud, double fermi_kelvin) {
  const double k_f = sqrt(2 * cloud->atomic_mass * dalton * boltzmann * fermi_kelvin) / hbar;
  return k_f * k_f * k_f / (3 * M_PI * M_PI);
}

double sh_units_kelvin_to_rate(double kelvin) {
  return boltzmann * kelvin / hbar;
}

double sh_units_kinetic_factor(double t_over_tf) {
  return 3 * M_PI * M_PI * pow(t_over_tf / 2, 1.5);
}
