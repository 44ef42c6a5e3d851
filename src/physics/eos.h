/* Equations of state of the balanced gas, as functions of beta_mu = mu / T. A trap lowers beta_mu
 * by V / T. Scale invariance leaves nothing else to depend on. See docs/input.md. */
#ifndef SH_PHYSICS_EOS_H
#define SH_PHYSICS_EOS_H

#include "base/error.h"
#include "numerics/samples.h"

typedef struct ShEos ShEos;

typedef struct {
  double density;        /* n lambda_T^3 / 2, which is e^beta_mu in a classical gas */
  double pressure;       /* p / (n T), which is 1 in a classical gas */
  double susceptibility; /* 2 chi T / n, likewise */
} ShEosPoint;

typedef enum { SH_EOS_CLASSICAL, SH_EOS_FERMI, SH_EOS_TABLE } ShEosKind;

/* `states` is beta_mu against a rising T/T_F, for SH_EOS_TABLE. `susceptibility` is chi / chi_free
 * against the same, and has no points if the free gas's is meant. Neither is kept. Destroy
 * `*eos` whatever the status. */
ShStatus sh_eos_create(ShEosKind kind, ShSamples states, ShSamples susceptibility, ShEos **eos,
                       ShError *error);
ShEosKind sh_eos_kind(const ShEos *eos);
void sh_eos_destroy(ShEos *eos);

ShEosPoint sh_eos_at(const ShEos *eos, double beta_mu);

/* chi / chi_free at a local T/T_F: 1 without a table of it. */
double sh_eos_pairing_factor(const ShEos *eos, double t_over_tf);

/* The local T/T_F, and its inverse. */
double sh_eos_t_over_tf(const ShEos *eos, double beta_mu);
double sh_eos_beta_mu(const ShEos *eos, double t_over_tf);

/* In a harmonic trap: the trap-wide T/T_F, with k_B T_F = hbar (3 N omega_x omega_y omega_z)^(1/3),
 * from the local one at the centre, and the inverse. The trap-wide one is gas.e0_over_ef / 3. */
double sh_eos_trap_t_over_tf(const ShEos *eos, double central_t_over_tf);
double sh_eos_central_t_over_tf(const ShEos *eos, double trap_t_over_tf);

/* Says where a cloud leaves what this equation of state knows: a classical gas that is degenerate,
 * a centre below T_c, a table that is extrapolated, or a susceptibility that is assumed. */
void sh_eos_warn(const ShEos *eos, double central_t_over_tf, const ShReporter *reporter);

#endif
