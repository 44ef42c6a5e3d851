/* Between the laboratory's units and the code's. Pure functions: docs/units.md derives them. */
#ifndef SH_PHYSICS_UNITS_H
#define SH_PHYSICS_UNITS_H

/* beta_T of the unitary gas in kinetic theory, 3 / (16 sqrt(pi)). */
#define SH_KINETIC_BETA_T 0.10578554691520431

typedef struct {
  double atoms;       /* both spins */
  double atomic_mass; /* in u */
  double radial_hz, axial_hz;
} ShCloud;

/* 1 / omega_perp. */
double sh_units_seconds(const ShCloud *cloud);

/* x0 = (3 N lambda)^(1/6) sqrt(2 hbar / (3 m omega_perp)). */
double sh_units_metres(const ShCloud *cloud);

/* hbar / m in units of x0^2 omega_perp. */
double sh_units_hbar_over_m(const ShCloud *cloud);

/* The trap-wide k_B T_F = (3 N lambda)^(1/3) hbar omega_perp. */
double sh_units_fermi_kelvin(const ShCloud *cloud);

/* The total density, in 1/m^3, whose local Fermi temperature is `fermi_kelvin`. */
double sh_units_density(const ShCloud *cloud, double fermi_kelvin);

/* k_B T / hbar, in 1/s. */
double sh_units_kelvin_to_rate(double kelvin);

/* (m k_B T)^(3/2) / (hbar^3 n), the factor of beta_T in D m / hbar, at a local T/T_F. */
double sh_units_kinetic_factor(double t_over_tf);

#endif
