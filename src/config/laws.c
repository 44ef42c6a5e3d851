#include "config/laws.h"

#include "physics/fermi_sea.h"
#include "physics/uniform_gas.h"
#include "physics/units.h"
#include <gsl/gsl_statistics_double.h>

/* The corona carries spin current down to about this share of the central density. */
static const double corona_density = 1e-4;

/* Kinetic theory is tabulated from a little below the centre's T/T_F, up to where the gas is
 * classical and its laws go as 1 / n. */
enum { KINETIC_POINTS = 96 };
static const double kinetic_margin = 0.9, kinetic_span = 1e4;

/* Without the lab keys the only table is that of a viscosity that follows from D, in which hbar / m
 * cancels. */
static ShCentre centre_of(const ShProblem *problem) {
  return (ShCentre){problem->cloud.t_over_tf, problem->cloud.temperature,
                    problem->lab.active ? problem->lab.hbar_over_m : 1};
}

static void warn_of_ends(const char *path, const char *symbol, ShSamples points, ShCentre centre,
                         const ShLawTable *table, const ShReporter *reporter) {
  double first = 0, last = 0;
  gsl_stats_minmax(&first, &last, points.x, 1, points.count);
  if (centre.t_over_tf < first * (1 - 1e-9))
    sh_warn(
        reporter,
        "%s starts at T/T_F = %.4g, but the centre is at %.4g: %s is extrapolated as a constant",
        path, first, centre.t_over_tf, symbol);
  const double density = pow(centre.t_over_tf / last, 1.5);
  if (density > corona_density)
    sh_warn(reporter,
            "%s ends at T/T_F = %.4g: wherever the density is below %.2g of the centre's, %s "
            "is extrapolated as %.4g + %.4g (T/T_F)^(3/2)",
            path, last, fmin(density, 1), symbol, table->constant / centre.hbar_over_m,
            table->slope / (centre.hbar_over_m * pow(first, 1.5)));
}

/* A gas with less than the free susceptibility has its D raised in proportion. With `factor_of_d`,
 * the collisions are scaled at each density so that they give the cloud's own D. */
static ShStatus tabulate_kinetic_theory(const ShProblem *problem, bool of_viscosity,
                                        bool factor_of_d, ShLawTable *table, ShError *error) {
  const ShCloud *cloud = &problem->cloud;
  const double coldest = kinetic_margin * cloud->t_over_tf;
  const bool fermi = sh_eos_kind(cloud->eos) != SH_EOS_CLASSICAL;
  const ShUniformCurve curve =
      sh_uniform_curve((ShCollidingGas){fermi ? sh_fermi_sea_degeneracy(coldest) : 0,
                                        2 * pow(cloud->inverse_kfa, 2) / cloud->t_over_tf});
  double t_over_tf[KINETIC_POINTS], value[KINETIC_POINTS];
  for (int i = 0; i < KINETIC_POINTS; i++) {
    t_over_tf[i] = coldest * pow(kinetic_span, pow(i / (KINETIC_POINTS - 1.0), 1.5));
    const double degeneracy = sh_fermi_sea_degeneracy(t_over_tf[i]);
    const double diffusion = sh_uniform_curve_diffusion(&curve, degeneracy) /
                             sh_eos_pairing_factor(cloud->eos, t_over_tf[i]);
    value[i] = of_viscosity ? sh_uniform_curve_viscosity(&curve, degeneracy) : diffusion;
    if (factor_of_d)
      value[i] *= sh_cloud_diffusion(cloud, pow(cloud->t_over_tf / t_over_tf[i], 1.5)) /
                  (centre_of(problem).hbar_over_m * diffusion);
    value[i] = fmin(fmax(value[i], 1e-100), 1e100);
  }
  return sh_law_table_fill((ShSamples){KINETIC_POINTS, t_over_tf, value}, centre_of(problem), table,
                           error);
}

ShStatus sh_laws_kinetic_theory(const ShProblem *problem, bool of_viscosity, ShLawTable *table,
                                ShError *error) {
  return tabulate_kinetic_theory(problem, of_viscosity, false, table, error);
}

/* The ways in which the user can give one law, beside its two terms. */
typedef struct {
  const char *name, *symbol; /* as in gas.NAME_table, and in a formula */
  bool from_host;
  ShHostLaw host;
  const char *path;
  ShSamples points;
} Source;

/* Leaves `law` as it is if there is neither a function nor a table. */
static ShStatus take_law(const ShProblem *problem, Source source, const ShReporter *reporter,
                         ShLawTable *table, ShTransport *law, ShError *error) {
  if (source.from_host && !source.host.law)
    return sh_bad_input(error,
                        "gas.%s_function = true: this input is from a program that supplied its "
                        "own law, and only that program can repeat it",
                        source.name);
  if (!source.from_host && source.points.count == 0) return SH_OK;
  law->law = source.from_host ? source.host.law : sh_law_table_at;
  law->context = source.from_host ? source.host.context : table;
  if (source.from_host) return SH_OK;
  if (!problem->lab.active)
    return sh_bad_input(error,
                        "gas.%s_table holds %s, so it needs lab.atoms, lab.radial_hz, lab.axial_hz "
                        "and a temperature",
                        source.name, source.symbol);
  SH_TRY(sh_law_table_fill(source.points, centre_of(problem), table, error));
  warn_of_ends(source.path, source.symbol, source.points, centre_of(problem), table, reporter);
  return SH_OK;
}

static ShStatus resolve_diffusion(ShProblem *problem, const ShTables *tables,
                                  bool has_cross_section, const ShReporter *reporter,
                                  ShError *error) {
  ShParams *keys = &problem->keys;
  ShCloud *cloud = &problem->cloud;
  const Source source = {"diffusion",
                         "D m/hbar",
                         keys->gas.diffusion_function,
                         keys->host_diffusion,
                         keys->gas.diffusion_table,
                         tables->points[SH_TABLE_DIFFUSION]};
  cloud->transport = (ShTransport){keys->gas.beta, keys->gas.beta_t};
  SH_TRY(take_law(problem, source, reporter, &problem->diffusion_table, &cloud->transport, error));
  if (!problem->lab.active) return SH_OK;
  const bool no_terms = isnan(keys->lab.beta) && isnan(keys->lab.beta_t);
  cloud->bare_collisions = has_cross_section && no_terms && !cloud->transport.law;
  if (cloud->bare_collisions) {
    cloud->transport = (ShTransport){.law = sh_law_table_at, .context = &problem->diffusion_table};
    return sh_laws_kinetic_theory(problem, false, &problem->diffusion_table, error);
  }
  if (isnan(keys->lab.beta)) keys->lab.beta = 0;
  if (isnan(keys->lab.beta_t)) keys->lab.beta_t = no_terms && !*source.path ? SH_KINETIC_BETA_T : 0;
  return SH_OK;
}

ShStatus sh_laws_resolve(ShProblem *problem, const ShTables *tables, bool has_cross_section,
                         const ShReporter *reporter, ShError *error) {
  const ShParams *keys = &problem->keys;
  ShCloud *cloud = &problem->cloud;
  SH_TRY(resolve_diffusion(problem, tables, has_cross_section, reporter, error));
  const Source source = {"viscosity",
                         "eta/(hbar n)",
                         keys->gas.viscosity_function,
                         keys->host_viscosity,
                         keys->gas.viscosity_table,
                         tables->points[SH_TABLE_VISCOSITY]};
  const bool has_terms = !isnan(keys->lab.alpha) || !isnan(keys->lab.alpha_t);
  if (has_terms)
    cloud->viscosity = sh_lab_two_terms(keys, &problem->lab, keys->lab.alpha,
                                        isnan(keys->lab.alpha_t) ? 0 : keys->lab.alpha_t);
  SH_TRY(take_law(problem, source, reporter, &problem->viscosity_table, &cloud->viscosity, error));
  cloud->viscosity_follows = !has_terms && !cloud->viscosity.law;
  if (!cloud->viscosity_follows || !has_cross_section) return SH_OK;
  cloud->viscosity = (ShTransport){.law = sh_law_table_at, .context = &problem->viscosity_table};
  return tabulate_kinetic_theory(problem, true, !cloud->bare_collisions, &problem->viscosity_table,
                                 error);
}
