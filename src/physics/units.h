/* Between the laboratory's units and the code's. Pure functions: docs/input.md derives them. */
#ifndef SH_PHYSICS_UNITS_H
#define SH_PHYSICS_UNITS_H

/* beta_T of the unitary gas in kinetic theory, 3 / (16 sqrt(pi)). */
#define SH_KINETIC_BETA_T 0.10578554691520431

typedef struct {
  double atoms;       /* both spins */
  double atomic_mass; /* in u */
  double hz[3];       /* the trap's frequencies along x, y and z */
} ShApparatus;

/* The unit of time, 1 / omega_x, in s. */
double sh_units_seconds(const ShApparatus *apparatus);

/* The unit of length, x0 = sqrt(2 E_F / (3 m)) / omega_x, in m. */
double sh_units_metres(const ShApparatus *apparatus);

/* hbar / m in units of x0^2 omega_x. */
double sh_units_hbar_over_m(const ShApparatus *apparatus);

/* The trap-wide k_B T_F = E_F = hbar (3 N omega_x omega_y omega_z)^(1/3), in K. */
double sh_units_fermi_kelvin(const ShApparatus *apparatus);

/* The total density, in 1/m^3, whose local Fermi temperature is `fermi_kelvin`. */
double sh_units_density(const ShApparatus *apparatus, double fermi_kelvin);

/* k_F a, for a scattering length in Bohr radii and a total density in 1/m^3. */
double sh_units_kfa(double bohr_radii, double density);

/* k_B T / hbar, in 1/s. */
double sh_units_kelvin_to_rate(double kelvin);

/* (m k_B T)^(3/2) / (hbar^3 n), the factor of beta_T in D m / hbar, at a local T/T_F. */
double sh_units_kinetic_factor(double t_over_tf);

#endif
