/* The free Fermi gas in velocity space, in the units hbar = m = k_B T = 1.
 *
 * A state is given by its degeneracy n lambda_T^3 / 2, with n the density of both spins. A small
 * departure from the Fermi-Dirac distribution f is written W psi, with W = f (1 - f). */
#ifndef SH_PHYSICS_FERMI_SEA_H
#define SH_PHYSICS_FERMI_SEA_H

#include "numerics/polynomials.h"

/* The degeneracy at a local T/T_F. */
double sh_fermi_sea_degeneracy(double t_over_tf);

/* mu / T. A degeneracy of 0 stands for the classical gas, and gives a value so low that Fermi
 * statistics change no digit. */
double sh_fermi_sea_beta_mu(double degeneracy);

/* Sonine's polynomials, carried over to a Fermi gas: `count` polynomials p_k of the energy
 * e = v^2 / 2 for the angular momentum l, with
 *
 *     integral d^3v / (2 pi)^3  W v^(2l) p_j(e) p_k(e) = delta_jk                              */
void sh_fermi_sea_polynomials(double beta_mu, int l, int count, ShPolynomials *polynomials);

#endif
