#include "physics/units.h"

#include "base/axes.h"
#include <math.h>

/* SI: the first two are exact, the others are CODATA 2018. GSL's constants predate both. */
static const double hbar = 6.62607015e-34 / (2 * M_PI);
static const double boltzmann = 1.380649e-23;
static const double dalton = 1.66053906660e-27, bohr_radius = 5.29177210903e-11;

/* E_F / (hbar omega_x) */
static double fermi_level(const ShApparatus *apparatus) {
  const double *hz = apparatus->hz;
  return cbrt(3 * apparatus->atoms * hz[SH_Z] / hz[SH_X] * (hz[SH_Y] / hz[SH_X]));
}

double sh_units_seconds(const ShApparatus *apparatus) {
  return 1 / (2 * M_PI * apparatus->hz[SH_X]);
}

double sh_units_hbar_over_m(const ShApparatus *apparatus) {
  return 1.5 / fermi_level(apparatus);
}

double sh_units_metres(const ShApparatus *apparatus) {
  const double hbar_over_m = hbar / (apparatus->atomic_mass * dalton);
  return sqrt(hbar_over_m * sh_units_seconds(apparatus) / sh_units_hbar_over_m(apparatus));
}

double sh_units_fermi_kelvin(const ShApparatus *apparatus) {
  return fermi_level(apparatus) * hbar / (boltzmann * sh_units_seconds(apparatus));
}

double sh_units_density(const ShApparatus *apparatus, double fermi_kelvin) {
  const double k_f = sqrt(2 * apparatus->atomic_mass * dalton * boltzmann * fermi_kelvin) / hbar;
  return k_f * k_f * k_f / (3 * M_PI * M_PI);
}

double sh_units_kfa(double bohr_radii, double density) {
  return bohr_radii * bohr_radius * cbrt(3 * M_PI * M_PI * density);
}

double sh_units_kelvin_to_rate(double kelvin) {
  return boltzmann * kelvin / hbar;
}

double sh_units_kinetic_factor(double t_over_tf) {
  return 3 * M_PI * M_PI * pow(t_over_tf / 2, 1.5);
}
