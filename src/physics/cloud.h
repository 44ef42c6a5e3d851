/* The gas in equilibrium in its trap, and the scales that follow. Densities are those of both spins
 * together, over the one at the centre. */
#ifndef SH_PHYSICS_CLOUD_H
#define SH_PHYSICS_CLOUD_H

#include "physics/eos.h"
#include "physics/transport.h"
#include "physics/trap.h"

typedef struct {
  ShTrap trap;
  double temperature;
  const ShEos *eos;
  double t_over_tf, beta_mu; /* T/T_F and mu / T, at the centre */
  double inverse_kfa;        /* 1 / (k_F a) at the centre, with a the scattering length */
  ShTransport transport;     /* the law for D */
  /* The law for eta / n, which is an area over a time, like D. Where none was given, it is
   * set only for a model that has a cross section. */
  ShTransport viscosity;
  /* No law was given, so the cross section alone sets the collisions. `transport` then holds what
   * kinetic theory makes of that. */
  bool bare_collisions;
  /* No law for eta was given, so the factor on the collisions that gives D holds for eta too. */
  bool viscosity_follows;
} ShCloud;

/* l_i = sqrt(2 T) / omega_i, where the density of a classical gas has fallen by e. Infinite in a
 * box. */
double sh_cloud_radius(const ShCloud *cloud, int axis);

/* D where the gas has this density and the cloud's temperature. */
double sh_cloud_diffusion(const ShCloud *cloud, double density);

/* D(0) / l_z^2, the unit of the reduced decay rate. 0 in a box. */
double sh_cloud_rate_unit(const ShCloud *cloud);

/* The share of D at the centre that goes as 1/n: 0 for constant D, and 1 for kinetic theory. */
double sh_cloud_kinetic_share(const ShCloud *cloud);

/* A dipole that decays in a trap, for judging how far into the corona its spin current reaches. */
typedef struct {
  double frequency;    /* omega_z */
  double central_drag; /* 1 / tau at the centre */
  double duration;     /* only this much of the decay is of interest; may be infinite */
  bool viscous;        /* the spin current feels a shear stress */
} ShSpinCurrent;

/* The spin conductivity, over the centre's, where the gas has this density and drag 1 / tau. */
double sh_relative_conductivity(ShSpinCurrent current, double density, double drag);

#endif
