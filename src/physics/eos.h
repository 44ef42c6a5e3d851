/* Equations of state of the balanced gas, as functions of beta_mu = mu / T. A trap lowers beta_mu
 * by V / T. Scale invariance leaves nothing else to depend on. See docs/degenerate.md. */
#ifndef SH_PHYSICS_EOS_H
#define SH_PHYSICS_EOS_H

#include "base/error.h"

typedef struct ShEos ShEos;

typedef struct {
  double density;        /* n lambda_T^3 / 2, which is e^beta_mu in a classical gas */
  double pressure;       /* p / (n T), which is 1 in a classical gas */
  double susceptibility; /* 2 chi T / n, likewise */
} ShEosPoint;

/* `name` is gas.eos: "classical", "fermi" or the path of a table. `susceptibility_table` is a path,
 * or "". Files are read on the calling rank. */
ShStatus sh_eos_create(const char *name, const char *susceptibility_table,
                       const ShReporter *reporter, ShEos **eos, ShError *error);
void sh_eos_destroy(ShEos *eos);

ShEosPoint sh_eos_at(const ShEos *eos, double beta_mu);

/* The local T/T_F, and its inverse. */
double sh_eos_t_over_tf(const ShEos *eos, double beta_mu);
double sh_eos_beta_mu(const ShEos *eos, double t_over_tf);

/* In a harmonic trap: the trap-wide T/T_F, with k_B T_F = (3 N lambda)^(1/3) hbar omega_perp, from
 * the local one at the centre, and the inverse. The trap-wide one is gas.e0_over_ef / 3. */
double sh_eos_trap_t_over_tf(const ShEos *eos, double central_t_over_tf);
double sh_eos_central_t_over_tf(const ShEos *eos, double trap_t_over_tf);

/* Says where a cloud leaves what this equation of state knows: a classical gas that is degenerate,
 * a centre below T_c, a table that is extrapolated, or a susceptibility that is assumed. */
void sh_eos_warn(const ShEos *eos, double central_t_over_tf, const ShReporter *reporter);

#endif
