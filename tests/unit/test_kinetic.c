#include "models/kinetic/elimination.h"
#include "models/kinetic/profiles.h"
#include "models/kinetic/refinement.h"
#include <criterion/criterion.h>
#include <gsl/gsl_rng.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static ShKineticGas fermi_gas(double t_over_tf, ShChannel channel) {
  ShEos *eos = NULL;
  ShError error;
  cr_assert_eq(sh_eos_create(SH_EOS_FERMI, (ShSamples){0}, (ShSamples){0}, &eos, &error), SH_OK);
  return (ShKineticGas){.eos = eos, .beta_mu = sh_eos_beta_mu(eos, t_over_tf), .channel = channel};
}

static ShBasis make_basis(const ShKineticGas *gas, ShBasisSize size) {
  ShCollisionTable table;
  ShBasis basis;
  ShError error;
  cr_assert_eq(sh_collision_table_create(sh_kinetic_gas_centre(gas), gas->channel,
                                         size.velocity_degree, &table, &error),
               SH_OK);
  cr_assert_eq(sh_basis_create(gas, &table, size, &basis, &error), SH_OK);
  sh_collision_table_release(&table);
  return basis;
}

static double product(int length, const double *a, const double *b) {
  double sum = 0;
  for (int i = 0; i < length; i++) sum += a[i] * b[i];
  return sum;
}

/* Streaming alone keeps the norm, so (shift - K) / (shift + K) does too. */
Test(kinetic, without_collisions_the_solver_keeps_the_norm) {
  const ShKineticGas gas = fermi_gas(0.1, SH_CHANNEL_DENSITY);
  ShBasis basis = make_basis(&gas, (ShBasisSize){8, 4, 1, 5});
  const double shift = 0.7;
  double *rates = calloc(basis.shells.count + 2 * basis.length, sizeof *rates);
  double *given = rates + basis.shells.count;
  double *solved = given + basis.length;
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  for (const ShFamily *family = basis.families; family < basis.families + basis.family_count;
       family++)
    for (int i = 0; i < family->harmonic_count * family->values.count; i++)
      given[family->offsets[0] + i] = solved[family->offsets[0] + i] =
          gsl_rng_uniform(random) - 0.5;
  ShElimination elimination;
  ShError error;
  cr_assert_eq(
      sh_elimination_create(&basis, (double[]){1, 0.6, 0.3}, rates, shift, &elimination, &error),
      SH_OK);
  sh_elimination_solve(&elimination, solved);
  for (int i = 0; i < basis.length; i++) solved[i] = 2 * shift * solved[i] - given[i];
  cr_expect_float_eq(product(basis.length, solved, solved) / product(basis.length, given, given), 1,
                     1e-11);
  cr_expect_lt(product(basis.length, solved, given), 0.9 * product(basis.length, given, given));
  sh_elimination_release(&elimination);
  gsl_rng_free(random);
  free(rates);
  sh_basis_release(&basis);
  sh_eos_destroy((ShEos *)gas.eos);
}

/* sum_i (n_i n'_i)^2 over every harmonic that n . n' leads to is the mean of (n . n')^2. */
Test(kinetic, the_angular_couplings_are_complete) {
  ShHarmonic list[8];
  const int count = sh_harmonics_list(1, 1, 0, 2, list);
  const ShTensor tensor = {.xx = 1, .yy = 0.5, .zz = 2};
  double sum = 0;
  for (int i = 0; i < count; i++)
    sum += pow(sh_harmonics_coupling(list[i], (ShHarmonic){0}, tensor), 2);
  cr_expect_float_eq(sum, (1 + 0.25 + 4) / 9, 1e-14);
}

static double kinetic_time(double density, const void *central) {
  return *(const double *)central / density;
}

static double constant_tilt(double depth, const void *context) {
  (void)depth, (void)context;
  return 1;
}

/* A cloud that is moved by 1 has the dipole 1, and the excess xi_z (T / n) dn/dmu. */
Test(kinetic, a_refined_solution_starts_as_asked_and_decays) {
  const ShKineticGas gas = fermi_gas(30, SH_CHANNEL_SPIN);
  const double time = 0.5;
  const ShExperiment experiment = {.omega = {1, 1.2, 0.5},
                                   .context = &time,
                                   .transport_time = kinetic_time,
                                   .tilt = constant_tilt,
                                   .rigid = true};
  const ShAccuracyGoal goal = {0.02, 2000, {{7, -1, -1, -1}}, .window = {NAN, NAN}};
  ShRefined refined;
  ShSolution solution;
  ShProfiles profiles;
  ShError error;
  cr_assert_eq(sh_refine(&gas, &experiment, goal, &refined, &error), SH_OK);
  cr_assert_eq(sh_solution_create(&refined.basis, &experiment, 24, &solution, &error), SH_OK);
  cr_assert_eq(sh_profiles_create(&refined.basis, &profiles, &error), SH_OK);
  for (int k = 0; k < solution.term_count; k++) cr_expect_gt(creal(solution.terms[k].rate), 0);
  double moments[SH_MOMENT_COUNT];
  sh_solution_moments(&solution, 0, moments);
  cr_expect_float_eq(moments[SH_MOMENT_Z], 1, 1e-6);
  sh_solution_moments(&solution, sh_solution_fall_time(&solution, 0.3), moments);
  cr_expect_float_eq(moments[SH_MOMENT_Z], 0.3, 1e-6);
  sh_profiles_update(&profiles, &solution, 0);
  cr_expect_float_eq(sh_profiles_at(&profiles, (double[]){0.1, -1.5, 2}).excess, 2, 1e-3);
  cr_expect_lt(sh_profiles_top_speed(&profiles), 1e-8);
  sh_profiles_release(&profiles);
  sh_solution_release(&solution);
  sh_basis_release(&refined.basis);
  sh_eos_destroy((ShEos *)gas.eos);
}
