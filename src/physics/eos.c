#include "physics/eos.h"

#include "physics/eos_table.h"
#include <gsl/gsl_roots.h>
#include <gsl/gsl_sf_fermi_dirac.h>
#include <stdlib.h>

struct ShEos {
  ShEosKind kind;
  ShEosTable table;
  gsl_spline *susceptibility; /* chi / chi_free, or NULL */
};

static const ShEos free_fermi_gas = {.kind = SH_EOS_FERMI};

/* Below this beta_mu every gas is classical to the last bit. */
static const double dilute = -40;

static const double critical_t_over_tf = 0.167;

ShStatus sh_eos_create(ShEosKind kind, ShSamples states, ShSamples susceptibility, ShEos **eos,
                       ShError *error) {
  ShEos *made = *eos = calloc(1, sizeof *made);
  if (made && susceptibility.count) made->susceptibility = sh_samples_spline(susceptibility);
  if (!made || (susceptibility.count && !made->susceptibility))
    return sh_fail(error, "out of memory");
  made->kind = kind;
  return kind == SH_EOS_TABLE ? sh_eos_table_create(states, &made->table, error) : SH_OK;
}

ShEosKind sh_eos_kind(const ShEos *eos) {
  return eos->kind;
}

void sh_eos_destroy(ShEos *eos) {
  if (!eos) return;
  sh_eos_table_release(&eos->table);
  gsl_spline_free(eos->susceptibility);
  free(eos);
}

static bool is_classical(const ShEos *eos, double beta_mu) {
  return eos->kind == SH_EOS_CLASSICAL || beta_mu < dilute;
}

static double density(const ShEos *eos, double beta_mu) {
  if (is_classical(eos, beta_mu)) return exp(beta_mu);
  if (eos->kind == SH_EOS_FERMI) return gsl_sf_fermi_dirac_half(beta_mu);
  return sh_eos_table_density(&eos->table, beta_mu);
}

/* N (hbar omega / T)^3 / 2 of a harmonic trap: (2 / sqrt(pi)) times the integral of the density
 * times sqrt(v), over v = V / T. In s = sqrt(v) the integrand is even, so the trapezoidal rule
 * converges exponentially once it resolves the Fermi surface. */
static double trapped_number(const ShEos *eos, double beta_mu) {
  if (is_classical(eos, beta_mu)) return exp(beta_mu);
  const double depth = fmax(beta_mu, 0) - dilute;
  const int points = (int)fmin(8 * depth, 2e4);
  const double spacing = sqrt(depth) / points;
  double sum = 0;
  for (int i = 1; i <= points; i++) {
    const double v = (i * spacing) * (i * spacing);
    sum += v * density(eos, beta_mu - v);
  }
  return 2 * M_2_SQRTPI * spacing * sum;
}

typedef struct {
  double (*amount)(const ShEos *eos, double beta_mu);
  const ShEos *eos;
  double target;
} Inversion;

static double excess(double beta_mu, void *context) {
  const Inversion *inversion = context;
  return log(inversion->amount(inversion->eos, beta_mu) / inversion->target);
}

/* The beta_mu at which an amount that grows with it, like e^beta_mu at first, meets its target. */
static double invert(Inversion inversion) {
  const double classical = log(inversion.target);
  if (is_classical(inversion.eos, classical) || !isfinite(classical)) return classical;
  double below = 1;
  double above = 1;
  while (excess(classical - below, &inversion) > 0) below *= 2;
  while (excess(classical + above, &inversion) < 0) above *= 2;
  gsl_root_fsolver *solver = gsl_root_fsolver_alloc(gsl_root_fsolver_brent);
  gsl_function function = {excess, &inversion};
  gsl_root_fsolver_set(solver, &function, classical - below, classical + above);
  for (int i = 0; i < 200; i++) {
    gsl_root_fsolver_iterate(solver);
    if (gsl_root_test_interval(solver->x_lower, solver->x_upper, 1e-13, 1e-13) == 0) break;
  }
  const double root = gsl_root_fsolver_root(solver);
  gsl_root_fsolver_free(solver);
  return root;
}

static double pressure_ratio(const ShEos *eos, double beta_mu, double n) {
  if (is_classical(eos, beta_mu)) return 1;
  if (eos->kind == SH_EOS_FERMI) return gsl_sf_fermi_dirac_3half(beta_mu) / n;
  return sh_eos_table_pressure(&eos->table, beta_mu) / n;
}

/* That of the free gas at the same n and T. */
static double free_susceptibility(const ShEos *eos, double beta_mu, double n) {
  if (is_classical(eos, beta_mu)) return 1;
  if (eos->kind == SH_EOS_TABLE) beta_mu = invert((Inversion){density, &free_fermi_gas, n});
  return gsl_sf_fermi_dirac_mhalf(beta_mu) / n;
}

double sh_eos_pairing_factor(const ShEos *eos, double t_over_tf) {
  return eos->susceptibility ? sh_susceptibility_ratio(eos->susceptibility, t_over_tf) : 1;
}

ShEosPoint sh_eos_at(const ShEos *eos, double beta_mu) {
  const double n = density(eos, beta_mu);
  ShEosPoint point = {n, pressure_ratio(eos, beta_mu, n), free_susceptibility(eos, beta_mu, n)};
  if (eos->susceptibility)
    point.susceptibility *=
        sh_susceptibility_ratio(eos->susceptibility, sh_eos_t_over_tf(eos, beta_mu));
  return point;
}

double sh_eos_t_over_tf(const ShEos *eos, double beta_mu) {
  return pow(density(eos, beta_mu) / SH_EOS_DEGENERACY, -2.0 / 3);
}

double sh_eos_beta_mu(const ShEos *eos, double t_over_tf) {
  return invert((Inversion){density, eos, SH_EOS_DEGENERACY * pow(t_over_tf, -1.5)});
}

double sh_eos_trap_t_over_tf(const ShEos *eos, double central_t_over_tf) {
  return 1 / cbrt(6 * trapped_number(eos, sh_eos_beta_mu(eos, central_t_over_tf)));
}

double sh_eos_central_t_over_tf(const ShEos *eos, double trap_t_over_tf) {
  const double number = 1 / (6 * pow(trap_t_over_tf, 3));
  return sh_eos_t_over_tf(eos, invert((Inversion){trapped_number, eos, number}));
}

/* At T/T_F = 1 a free Fermi gas's susceptibility is already 20% below the classical one. */
static void warn_if_degenerate(double t_over_tf, const ShReporter *reporter) {
  if (t_over_tf >= 1) return;
  const ShEosPoint fermi = sh_eos_at(&free_fermi_gas, sh_eos_beta_mu(&free_fermi_gas, t_over_tf));
  sh_warn(reporter,
          "a classical gas is used for a degenerate cloud: at the centre T/T_F = %.3g, where Fermi "
          "statistics lower the susceptibility by %.0f%%. The linear solvers take gas.eos = fermi, "
          "or a table",
          t_over_tf, 100 * (1 - fermi.susceptibility));
}

static void warn_of_table(const ShEosTable *table, double t_over_tf, const ShReporter *reporter) {
  if (t_over_tf < table->coldest)
    sh_warn(reporter,
            "gas.eos is extrapolated: the centre is at T/T_F = %.3g, and the table ends at %.3g",
            t_over_tf, table->coldest);
  if (fabs(table->mismatch) > 0.02)
    sh_warn(reporter,
            "gas.eos is extrapolated by the unitary gas's virial series, whose density is %.0f%% "
            "off the table's at its hottest row",
            100 * fabs(expm1(-table->mismatch)));
}

/* 95% of a classical cloud lies where T/T_F is less than 14 times the centre's. */
static void warn_of_susceptibility(const gsl_spline *ratio, double t_over_tf,
                                   const ShReporter *reporter) {
  const size_t last = ratio->size - 1;
  const bool flanks_matter = 14 * t_over_tf > ratio->x[last] && fabs(ratio->y[last] - 1) > 0.01;
  if (t_over_tf < ratio->x[0] || t_over_tf > ratio->x[last] || flanks_matter)
    sh_warn(reporter,
            "gas.susceptibility_table is extrapolated: it covers T/T_F from %.3g to %.3g, and the "
            "cloud runs from %.3g at its centre upwards",
            ratio->x[0], ratio->x[last], t_over_tf);
}

void sh_eos_warn(const ShEos *eos, double central_t_over_tf, const ShReporter *reporter) {
  if (eos->kind == SH_EOS_CLASSICAL) warn_if_degenerate(central_t_over_tf, reporter);
  if (central_t_over_tf < critical_t_over_tf)
    sh_warn(reporter,
            "the centre, at T/T_F = %.3g, is below the unitary gas's T_c = %.3f T_F, and the model "
            "has no superfluid",
            central_t_over_tf, critical_t_over_tf);
  if (eos->kind == SH_EOS_TABLE) warn_of_table(&eos->table, central_t_over_tf, reporter);
  if (eos->susceptibility)
    warn_of_susceptibility(eos->susceptibility, central_t_over_tf, reporter);
  else if (eos->kind == SH_EOS_TABLE)
    sh_note(reporter, "without gas.susceptibility_table, the spin susceptibility is that of the "
                      "free Fermi gas at the same density and temperature");
}
