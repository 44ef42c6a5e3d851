/* The cloud in equilibrium, as a quadrature over phase space.
 *
 * Lengths are xi_i = omega_i x_i / sqrt(T) and velocities are in units of sqrt(T), so the cloud is
 * round whatever the trap: V / T = r^2 / 2, with r = |xi|. It is cut into shells of equal
 * thickness. Each shell holds a free Fermi gas with the real gas's density, and has a Gauss rule of
 * its own for the speed. One shell and one speed make a sample. */
#ifndef SH_MODELS_KINETIC_SHELLS_H
#define SH_MODELS_KINETIC_SHELLS_H

#include "models/kinetic/collisions.h"
#include "physics/eos.h"
#include <stdbool.h>

/* All that the basis and its matrices depend on. */
typedef struct {
  const ShEos *eos;
  bool classical;  /* no Pauli blocking, at any density */
  double beta_mu;  /* at the centre */
  double detuning; /* hbar^2 / (m a^2 k_B T) */
  ShChannel channel;
} ShKineticGas;

/* The gas at the centre, as the collision brackets take it. */
ShCollidingGas sh_kinetic_gas_centre(const ShKineticGas *gas);

typedef struct {
  double radius;
  double density;   /* n / n(0) */
  double atoms;     /* its share of the cloud's */
  double level;     /* the free gas's mu / T, less that at the centre */
  double capacity;  /* the free gas's (T / n) dn/dmu, which is the integral of W for each atom */
  double pressure;  /* the free gas's p / (n T) */
  double stiffness; /* d(level) / d(mu / T): the real gas's dn/dmu over the free gas's */
  double landau;    /* R: the same in the density channel, and chi / chi_free in the spin channel */
} ShShell;

typedef struct {
  int count; /* a multiple of SH_TILE */
  ShShell *shell;
  double width;  /* of each */
  double volume; /* the integral of n / n(0) over xi */
  int degree;    /* of the polynomials in velocity whose products the rules integrate exactly */
  int samples;   /* sample a * count + i is speed a in shell i */
  double *speed;
  double *root_weight; /* the square root of W d^3xi d^3v, for a cloud of one atom of each spin */
  /* For each l: the rows G_k such that sum_k (G_k . f)^2 is the collision bracket in a shell, of a
   * function whose samples there, times their root weights, are f. Row k begins at k * samples. */
  double *collision[SH_VELOCITY_DEGREE_MAX + 1];
} ShShells;

/* Fine and wide enough for polynomials of these degrees, in all and in velocity. */
ShStatus sh_shells_create(const ShKineticGas *gas, const ShCollisionTable *table, int total_degree,
                          int velocity_degree, ShArena *arena, ShShells *shells, ShError *error);

#endif
