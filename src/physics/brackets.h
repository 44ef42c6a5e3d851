/* The linearised collision integral of a balanced two-spin Fermi gas, as matrices.
 *
 * Only unlike spins collide, with the cross section d sigma / d Omega = 1 / (1/a^2 + k^2), and the
 * final states are Pauli blocked. A departure from equilibrium is expanded in the functions
 * v^l p_k(v^2 / 2) Y_lm of physics/fermi_sea.h. Collisions mix only those of one l and m, alike for
 * every m, so each l has one small symmetric matrix of relaxation rates. See docs/kinetic.md. */
#ifndef SH_PHYSICS_BRACKETS_H
#define SH_PHYSICS_BRACKETS_H

enum { SH_BRACKET_TERMS_MAX = 16 };

/* The two spins depart from equilibrium oppositely, or alike. */
typedef enum { SH_CHANNEL_SPIN, SH_CHANNEL_DENSITY } ShChannel;

typedef struct {
  double degeneracy; /* n lambda_T^3 / 2, or 0 for a classical gas */
  double detuning;   /* hbar^2 / (m a^2 k_B T), which is 0 at unitarity */
} ShCollidingGas;

typedef struct {
  int l, terms; /* which matrix is wanted: the caller sets these */
  /* In units of k_B T / hbar, and divided by the degeneracy, so that the classical limit is
   * finite. */
  double rates[SH_BRACKET_TERMS_MAX][SH_BRACKET_TERMS_MAX];
} ShBracket;

/* Fills the rates of `count` brackets. Several at once cost less than one at a time. */
void sh_brackets_compute(ShCollidingGas gas, ShChannel channel, int count, ShBracket *brackets);

/* How many of the first terms of l collisions conserve: the number of each spin, and in the density
 * channel also momentum and energy. Their rows and columns are zero. */
int sh_brackets_conserved(ShChannel channel, int l);

/* Replaces the rates by the lower triangular F with rates = F F^T. */
void sh_bracket_factor(ShChannel channel, ShBracket *bracket);

/* From that F: the time for which the first term that is not conserved survives, once the others
 * have adjusted to it. It is the first diagonal entry of the inverse of the rates. */
double sh_bracket_lifetime(ShChannel channel, const ShBracket *factor);

#endif
