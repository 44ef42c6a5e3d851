/* The transport coefficients of the uniform gas, from its collision brackets: Chapman and Enskog's
 * theory, with as many Sonine terms as it takes. The gas is free between collisions. */
#ifndef SH_PHYSICS_UNIFORM_GAS_H
#define SH_PHYSICS_UNIFORM_GAS_H

#include "physics/brackets.h"
#include <stdbool.h>

/* n is the density of both spins. */
typedef struct {
  double diffusion;    /* D m / hbar */
  double viscosity;    /* eta / (hbar n) */
  double conductivity; /* kappa m / (hbar k_B n) */
} ShUniformTransport;

/* Good to 0.2% from T/T_F = 0.001 up. A gas that is not `fermi` is classical at any T/T_F. */
ShUniformTransport sh_uniform_transport(bool fermi, double t_over_tf, double inverse_kfa);

/* D and eta throughout a cloud of one temperature, for when they are wanted at many densities. It
 * owns no memory, and may be copied. */
enum { SH_UNIFORM_CURVE_POINTS_MAX = 24 };
typedef struct {
  int points;
  double span; /* of ln(1 + degeneracy), from 0 */
  /* The logarithms of the degeneracy times each coefficient, at Chebyshev's points in the span. */
  double diffusion[SH_UNIFORM_CURVE_POINTS_MAX], viscosity[SH_UNIFORM_CURVE_POINTS_MAX];
} ShUniformCurve;

/* For every degeneracy up to that of `densest`. If that is 0 the gas is classical, at any. */
ShUniformCurve sh_uniform_curve(ShCollidingGas densest);

/* D m / hbar and eta / (hbar n) at a degeneracy n lambda_T^3 / 2. Beyond `densest` they go on as a
 * Fermi liquid's do, like (T_F / T)^2. */
double sh_uniform_curve_diffusion(const ShUniformCurve *curve, double degeneracy);
double sh_uniform_curve_viscosity(const ShUniformCurve *curve, double degeneracy);

/* How many of Chebyshev's points in ln(1 + degeneracy) follow the brackets up to this degeneracy.
 */
int sh_uniform_curve_points(double degeneracy);

#endif
