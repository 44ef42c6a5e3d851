/* The free Fermi gas of one spin, f = 1 / (exp(v^2 / 2T - alpha) + 1), from tables. F_j are the
 * complete Fermi-Dirac integrals, which tend to e^alpha in a classical gas:
 *   n = states T^(3/2) F_1/2(alpha),   <v_x^2> = T F_3/2 / F_1/2. */
#ifndef SH_MODELS_DSMC_FERMI_H
#define SH_MODELS_DSMC_FERMI_H

#include "base/axes.h"

enum { SH_FERMI_POINTS = 1024 };

typedef struct {
  double states; /* in code units; 0 for a classical gas, which leaves the tables empty */
  double log_density[SH_FERMI_POINTS + 1]; /* ln F_1/2, at even steps in alpha */
  struct {
    float alpha_less_log, coldness; /* alpha - ln y, and F_1/2 / F_3/2 */
  } shape[SH_FERMI_POINTS + 1];     /* at even steps in sqrt(1 - y / y_max): see fermi.c */
} ShFermiGas;

/* `fermi_energy` is that of a balanced gas of total density 1, or 0 for a classical gas. */
void sh_fermi_init(ShFermiGas *gas, double fermi_energy);

/* ln F_1/2(alpha), and its inverse. In a classical gas both are the identity. */
double sh_fermi_log_density(const ShFermiGas *gas, double alpha);
double sh_fermi_alpha(const ShFermiGas *gas, double log_density);

/* The order of a symmetric tensor's components. */
enum { SH_XX, SH_YY, SH_ZZ, SH_XY, SH_XZ, SH_YZ, SH_TENSOR };

/* Sums over the particles of one spin in one block. */
typedef struct {
  double count, velocity[SH_AXES], products[SH_TENSOR];
} ShVelocitySums;

/* f = 1 / (exp(q - alpha) + 1), where q is the sum of form[ij] (v - flow)_i (v - flow)_j. */
typedef struct {
  float flow[SH_AXES], form[SH_TENSOR], alpha;
} ShEllipsoid;

/* Finds the ellipsoid with the particles' density, flow and pressure tensor, and returns its mean
 * temperature. `density_each` is what one particle adds to the density. Too few particles give an
 * empty ellipsoid, and their variance for a temperature. */
double sh_ellipsoid_fit(const ShFermiGas *gas, const ShVelocitySums *sums, double density_each,
                        ShEllipsoid *ellipsoid);

#endif
