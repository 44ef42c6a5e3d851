/* The equations of state, against exact results that their code does not use. */
#include "config/tables.h"
#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define EXPECT_NEAR(value, expected, share)                                                        \
  cr_expect_float_eq((value) / (expected), 1, share, "%s = %.9g, not %.9g", #value,                \
                     (double)(value), (double)(expected))

static const double b2 = 0.5303300858899107, b3 = -0.29095, b4 = 0.065;

static char heard[8192];

static void hear(void *context, const char *message) {
  (void)context;
  strncat(heard, message, sizeof heard - strlen(heard) - 1);
}

/* Each text stands for a file. `table` may also be "classical" or "fermi". */
static ShStatus try_eos(const char *table, const char *susceptibility, ShEos **eos,
                        ShError *error) {
  const char *texts[] = {table, susceptibility};
  char paths[2][32] = {"/tmp/eos-XXXXXX", "/tmp/chi-XXXXXX"};
  const char *names[2];
  for (int i = 0; i < 2; i++) {
    FILE *file = fdopen(mkstemp(paths[i]), "w");
    cr_assert(file && fputs(texts[i], file) >= 0 && fclose(file) == 0);
    names[i] = strchr(texts[i], '\n') ? paths[i] : texts[i];
  }
  ShParams *params = sh_params_create();
  ShTables tables = {0};
  cr_assert_eq(sh_params_set(params, "gas.eos", names[0], error), SH_OK);
  cr_assert_eq(
      sh_params_set(params, "gas.susceptibility_table", *names[1] ? names[1] : "none", error),
      SH_OK);
  const ShStatus status = sh_tables_load(MPI_COMM_SELF, params, NULL, &tables, error);
  *eos = tables.eos;
  tables.eos = NULL;
  sh_tables_release(&tables);
  sh_params_destroy(params);
  for (int i = 0; i < 2; i++) (void)unlink(paths[i]);
  return status;
}

static ShEos *make_eos(const char *table, const char *susceptibility) {
  ShEos *eos = NULL;
  ShError error;
  cr_assert_eq(try_eos(table, susceptibility, &eos, &error), SH_OK, "%s", error.message);
  return eos;
}

/* A made-up gas that has the unitary gas's b2, and n ~ mu^(3/2) when cold. */
static double model_density(double beta_mu) {
  const double z = exp(beta_mu);
  return log1p(z) * sqrt(1 + pow(1 + 4 * b2, 2) * log1p(z / (1 + 4 * b2)));
}

static double t_over_tf_of(double density) {
  return pow(0.75 * sqrt(M_PI) * density, -2.0 / 3);
}

/* From T/T_F = 0.14 to 4.9. */
static ShEos *model_table(const char *susceptibility) {
  char text[8192] = "T/T_F, betamu\n";
  for (int row = 0; row <= 60; row++) {
    const double beta_mu = 3.2 - 0.1 * row;
    (void)snprintf(text + strlen(text), 64, "%.15g, %.15g\n", t_over_tf_of(model_density(beta_mu)),
                   beta_mu);
  }
  return make_eos(text, susceptibility);
}

static ShEos *measured_table(void) {
  const char *folder = getenv("SPINHYDRO_DATA");
  char path[4096];
  (void)snprintf(path, sizeof path, "%s/eos/unitary_eos.csv", folder ? folder : "../shared/data");
  if (access(path, R_OK) != 0)
    cr_skip_test("eos/unitary_eos.csv is absent: point SPINHYDRO_DATA at the folder that holds it");
  return make_eos(path, "");
}

/* The moment of order 2 + 2 power of the Fermi function in momentum, over the Maxwellian's. */
static double fermi_moment(double beta_mu, int power) {
  const double spacing = 1e-3;
  double sum = 0;
  for (int i = 1; i < 20000; i++) {
    const double energy = pow(i * spacing, 2);
    sum += pow(energy, 1 + power) / (exp(energy - beta_mu) + 1);
  }
  return 2 * spacing * sum / tgamma(1.5 + power);
}

Test(eos, the_free_fermi_gas_has_the_moments_of_the_fermi_function) {
  static const double points[] = {-50, -5, -1, 0, 2, 10, 100};
  ShEos *eos = make_eos("fermi", "");
  for (int i = 0; i < SH_COUNT(points); i++) {
    const ShEosPoint point = sh_eos_at(eos, points[i]);
    EXPECT_NEAR(point.density, fermi_moment(points[i], 0), 1e-9);
    EXPECT_NEAR(point.pressure * point.density, fermi_moment(points[i], 1), 1e-9);
    const double slope =
        (fermi_moment(points[i] + 1e-3, 0) - fermi_moment(points[i] - 1e-3, 0)) / 2e-3;
    EXPECT_NEAR(point.susceptibility * point.density, slope, 1e-6);
  }
  sh_eos_destroy(eos);
}

Test(eos, a_cold_free_gas_follows_sommerfeld_and_fills_the_trap_to_its_fermi_energy) {
  const double t = 0.01;
  ShEos *eos = make_eos("fermi", "");
  EXPECT_NEAR(t * sh_eos_beta_mu(eos, t), 1 - M_PI * M_PI * t * t / 12, 1e-7);
  const double central = sh_eos_central_t_over_tf(eos, t);
  EXPECT_NEAR(t * sh_eos_beta_mu(eos, central), 1 - M_PI * M_PI * t * t / 3, 1e-7);
  sh_eos_destroy(eos);
}

Test(eos, every_gas_is_classical_when_hot) {
  ShEos *gases[] = {make_eos("classical", ""), make_eos("fermi", ""), model_table(""),
                    model_table("0.2 0.5\n1 0.8\n")};
  for (int i = 0; i < SH_COUNT(gases); i++) {
    const double beta_mu = sh_eos_beta_mu(gases[i], 1e4);
    const ShEosPoint point = sh_eos_at(gases[i], beta_mu);
    EXPECT_NEAR(point.density, exp(beta_mu), 2e-6);
    EXPECT_NEAR(point.pressure, 1, 2e-6);
    EXPECT_NEAR(point.susceptibility, 1, 2e-6);
    EXPECT_NEAR(sh_eos_central_t_over_tf(gases[i], 50), 4 * 50 * 50 / cbrt(M_PI), 2e-6);
    sh_eos_destroy(gases[i]);
  }
}

/* In a harmonic trap, with r^2 = V / T. Destroys the gas. */
static void expect_virial_theorem(ShEos *eos) {
  static const double centres[] = {0.03, 0.1, 0.167, 0.3, 1, 1.7, 5, 100};
  for (int i = 0; i < SH_COUNT(centres); i++) {
    const double beta_mu = sh_eos_beta_mu(eos, centres[i]), spacing = 0.005;
    double pressure = 0, energy = 0, number = 0;
    for (int shell = 1; shell < 2000; shell++) {
      const double depth = pow(shell * spacing, 2);
      const ShEosPoint point = sh_eos_at(eos, beta_mu - depth);
      number += depth * point.density;
      pressure += depth * point.density * point.pressure;
      energy += depth * point.density * depth;
    }
    EXPECT_NEAR(3 * pressure, 2 * energy, 1e-5);
    const double trap = sh_eos_trap_t_over_tf(eos, centres[i]);
    EXPECT_NEAR(6 * pow(trap, 3) * 2 * M_2_SQRTPI * spacing * number, 1, 1e-4);
    EXPECT_NEAR(sh_eos_central_t_over_tf(eos, trap), centres[i], 1e-9);
  }
  sh_eos_destroy(eos);
}

Test(eos, every_gas_obeys_the_virial_theorem) {
  expect_virial_theorem(make_eos("classical", ""));
  expect_virial_theorem(make_eos("fermi", ""));
  expect_virial_theorem(model_table(""));
}

Test(eos, the_measured_gas_obeys_the_virial_theorem) {
  expect_virial_theorem(measured_table());
}

/* The file's own P/P0 is not read, so it checks the pressure that we integrate. */
Test(eos, the_measured_gas_has_the_measured_pressure) {
  static const double rows[][2] = {
      {0.1021362, 0.3830004}, {0.168412, 0.5399446}, {0.2154666, 0.6317756}};
  ShEos *eos = measured_table();
  for (int i = 0; i < SH_COUNT(rows); i++)
    EXPECT_NEAR(2.5 * rows[i][0] * sh_eos_at(eos, sh_eos_beta_mu(eos, rows[i][0])).pressure,
                rows[i][1], 0.01);
  sh_eos_destroy(eos);
}

static double log_density(const ShEos *eos, double beta_mu) {
  return log(sh_eos_at(eos, beta_mu).density);
}

/* No step in n, and no kink. Destroys the gas. */
static void expect_smooth_join(ShEos *eos, double hottest) {
  const double join = sh_eos_beta_mu(eos, hottest), step = 1e-3;
  for (int i = -20; i < 7000; i++) {
    const double x = join - i * step;
    const double bend =
        log_density(eos, x - step) - 2 * log_density(eos, x) + log_density(eos, x + step);
    cr_assert_lt(fabs(bend), 5 * step * step, "at beta_mu = %g", x);
  }
  const double z = exp(join - 3);
  const ShEosPoint far = sh_eos_at(eos, join - 3);
  EXPECT_NEAR(far.density, z * (1 + z * (2 * b2 + z * (3 * b3 + z * 4 * b4))), 1e-6);
  EXPECT_NEAR(far.density * far.pressure, z * (1 + z * (b2 + z * (b3 + z * b4))), 1e-6);
  sh_eos_destroy(eos);
}

Test(eos, a_table_is_interpolated_and_joined_smoothly_to_the_virial_series) {
  ShEos *eos = model_table("");
  for (int i = 0; i < 20; i++)
    EXPECT_NEAR(sh_eos_at(eos, 0.27 * i - 2.5).density, model_density(0.27 * i - 2.5), 1e-5);
  expect_smooth_join(eos, t_over_tf_of(model_density(-2.8)));
}

Test(eos, the_measured_gas_is_joined_smoothly) {
  expect_smooth_join(measured_table(), 1.68);
}

Test(eos, the_susceptibility_is_the_free_gas_s_at_the_same_density_times_the_table) {
  ShEos *free_gas = make_eos("fermi", "");
  ShEos *plain = model_table("");
  ShEos *paired = model_table("chi/chi_free; T/T_F\n0,9; 2\n0,4; 0,2\n0,7; 0,5\n");
  static const double ratios[][2] = {{0.15, 0.4}, {0.5, 0.7}, {2, 0.9}, {8, 1 - 0.1 / 8}};
  for (int i = 0; i < SH_COUNT(ratios); i++) {
    const double t = ratios[i][0], beta_mu = sh_eos_beta_mu(plain, t);
    const double expected = sh_eos_at(free_gas, sh_eos_beta_mu(free_gas, t)).susceptibility;
    EXPECT_NEAR(sh_eos_at(plain, beta_mu).susceptibility, expected, 1e-7);
    EXPECT_NEAR(sh_eos_at(paired, beta_mu).susceptibility, ratios[i][1] * expected, 1e-7);
  }
  sh_eos_destroy(free_gas);
  sh_eos_destroy(plain);
  sh_eos_destroy(paired);
}

static bool says(const ShEos *eos, double t_over_tf, const char *words) {
  heard[0] = '\0';
  sh_eos_warn(eos, t_over_tf, &(ShReporter){.warning = hear, .note = hear});
  return strstr(heard, words) != NULL;
}

Test(eos, each_warning_comes_only_past_its_limit) {
  ShEos *classical = make_eos("classical", ""), *fermi = make_eos("fermi", "");
  ShEos *table = model_table(""), *paired = model_table("0.3 0.5\n100 1\n");
  cr_expect(says(classical, 0.9, "degenerate") && !says(classical, 1.1, "degenerate"));
  cr_expect(says(fermi, 0.16, "T_c") && !says(fermi, 0.17, "T"));
  cr_expect(says(table, 0.1, "gas.eos is extrapolated") && !says(table, 0.2, "extrapolated"));
  cr_expect(says(table, 1, "free Fermi gas") && !says(paired, 1, "free Fermi gas"));
  cr_expect(says(paired, 0.25, "susceptibility_table is extrapolated") &&
            !says(paired, 0.35, "extrapolated"));
  sh_eos_destroy(classical);
  sh_eos_destroy(fermi);
  sh_eos_destroy(table);
  sh_eos_destroy(paired);
}

Test(eos, a_table_that_is_no_equation_of_state_is_refused_with_the_cause) {
  static const char *const cases[][3] = {{"T/T_F,P/P0\n0.2,0.6\n2,5\n", "", "needs the columns"},
                                         {"T/T_F,betamu\n2,-1.5\n2,-1.5\n", "", "at least two"},
                                         {"T/T_F,betamu\n-1,1\n2,-1.5\n", "", ":2: T/T_F = -1"},
                                         {"T/T_F,betamu\n0.5,-2\n2,-1.5\n", "", "unstable"},
                                         {"T/T_F,betamu\n0.1,3.8\n0.2,2\n", "", "too cold"},
                                         {"T/T_F,betamu\n0.5,0\n2,-3\n", "", "cannot be joined"},
                                         {"fermi", "0.2 0.5\n1 0\n", ":2: chi/chi_free = 0"},
                                         {"fermi", "a b c\n1 2 3\n2 3 4\n", "needs the columns"}};
  for (int i = 0; i < SH_COUNT(cases); i++) {
    ShEos *eos = NULL;
    ShError error = {""};
    cr_expect_eq(try_eos(cases[i][0], cases[i][1], &eos, &error), SH_BAD_INPUT);
    cr_expect_not_null(strstr(error.message, cases[i][2]), "%s", error.message);
    sh_eos_destroy(eos);
  }
}
