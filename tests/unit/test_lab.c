#include "params_fixture.h"
#include "physics/units.h"
#include <stdio.h>
#include <unistd.h>

#define EXPECT_NEAR(value, expected, share)                                                        \
  cr_expect_float_eq((value) / (expected), 1, share, "%s = %.9g", #value, (double)(value))

static double lab_result(Posed posed, double rate, const char *name) {
  json_t *summary = json_pack("{s{sf}}", "decay", "rate", rate);
  sh_lab_summarize(posed.problem, summary);
  const double value = json_number_value(json_object_get(json_object_get(summary, "lab"), name));
  json_decref(summary);
  return value;
}

Test(lab, the_lithium_cigar_has_the_reference_scales) {
  const Posed posed = pose(parsed(CIGAR "temperature_nk = 750"));
  const ShParams *params = &posed.problem->keys;
  EXPECT_NEAR(params->trap.lambda, 0.045, 1e-15);
  EXPECT_NEAR(params->gas.e0_over_ef, 3.1255, 4e-5);
  EXPECT_NEAR(params->gas.beta_t, 0.14466, 4e-5);
  cr_expect_eq(params->gas.beta, 0);
  static const struct {
    const char *name;
    double value;
  } reference[] = {{"fermi_temperature_nk", 719.89},
                   {"length_unit_um", 8.1984},
                   {"central_density_per_cm3", 5.3082e11},
                   {"t_over_tf", 2.9644},
                   {"collision_time_ms", 0.18084 / M_PI},
                   {"diffusion", 5.6521},
                   {"rate_unit_per_s", 0.57522}};
  for (int i = 0; i < SH_COUNT(reference); i++)
    EXPECT_NEAR(lab_result(posed, 1, reference[i].name), reference[i].value, 4e-5);
  release(posed);
}

Test(lab, a_reduced_rate_of_11_3_is_the_measured_spin_drag) {
  const Posed posed = pose(parsed(CIGAR "t_over_tf = 4\nspecies = K40"));
  const double rate = 11.3 * sh_cloud_rate_unit(&posed.problem->cloud);
  EXPECT_NEAR(lab_result(posed, rate, "spin_drag_over_ef") * sqrt(4), 0.16, 2e-3);
  EXPECT_NEAR(lab_result(posed, rate, "decay_ms"), 1 / (M_PI * rate), 1e-14);
  release(posed);
}

Test(lab, the_betas_follow_the_papers_formulas) {
  ShParams *params = resolved(CIGAR "t_over_tf_trap = 0.7\nbeta = 2\nbeta_t = 0.3");
  EXPECT_NEAR(params->gas.e0_over_ef, 2.1, 1e-14);
  EXPECT_NEAR(params->gas.beta, 1.5 * 2 / 30, 1e-14);
  EXPECT_NEAR(params->gas.beta_t, 4 * pow(M_PI * 2.1, 1.5) / 3 * 0.3 / 30, 1e-7);
  EXPECT_NEAR(SH_KINETIC_BETA_T, 3 / (16 * sqrt(M_PI)), 1e-15);
  sh_params_destroy(params);
  params = resolved(CIGAR "t_over_tf = 3\nbeta = 2");
  cr_expect_eq(params->gas.beta_t, 0);
  sh_params_destroy(params);
}

Test(lab, a_temperature_replaces_one_in_another_form) {
  static const char *const texts[] = {
      CIGAR "temperature_nk = 200",
      CIGAR "temperature_nk = 200\n[gas]\neos = fermi\n[model]\nlinear = true"};
  for (int i = 0; i < SH_COUNT(texts); i++) {
    ShError error;
    ShParams *params = resolved(texts[i]);
    const double beta_t = params->gas.beta_t;
    cr_assert_eq(sh_params_set_number(params, "lab.t_over_tf", params->gas.t_over_tf, &error), 0);
    const Posed posed = pose(params);
    cr_expect(isnan(posed.problem->keys.lab.temperature_nk));
    EXPECT_NEAR(posed.problem->lab.kelvin, 200e-9, 1e-7);
    EXPECT_NEAR(posed.problem->keys.gas.beta_t, beta_t, 1e-7);
    release(posed);
  }
}

Test(lab, a_cold_fermi_cloud_has_the_traps_fermi_energy_at_its_centre) {
  ShParams *params = resolved(CIGAR "t_over_tf = 0.01\n[gas]\neos = fermi\n[model]\nlinear = true");
  EXPECT_NEAR(params->gas.e0_over_ef, 0.03, 1e-3);
  sh_params_destroy(params);
}

Test(lab, times_and_lengths_convert) {
  ShParams *params = resolved(CIGAR "t_over_tf = 3\nend_ms = 10\nwindow_ms = 1 2\nz0_um = 8.1984");
  EXPECT_NEAR(params->time.end, 10 * M_PI, 1e-14);
  EXPECT_NEAR(params->fit.window.item[1], 2 * M_PI, 1e-14);
  EXPECT_NEAR(params->init.z0, 1, 1e-4);
  sh_params_destroy(params);
}

Test(lab, contradictions_are_refused) {
  static const char *const cases[][2] = {
      {CIGAR "t_over_tf = 1\n[trap]\nlambda = 0.1", "trap.lambda cannot be set"},
      {CIGAR "t_over_tf = 1\n[gas]\ne0_over_ef = 1", "where lab.t_over_tf gives it"},
      {CIGAR "t_over_tf = 1\n[gas]\nbeta_t = 1", "where lab.beta_t gives it"},
      {CIGAR "t_over_tf = 1\nend_ms = 1\n[time]\nend = 1", "where lab.end_ms gives it"},
      {CIGAR "t_over_tf = 1\ntemperature_nk = 1", "both give the temperature"},
      {CIGAR "t_over_tf = 1\n[trap]\nkind = none", "trap.kind = none"},
      {CIGAR "temperature_nk = 750e-9", "check the lab keys' units"},
      {CIGAR, "lab.temperature_nk"},
      {"lab.t_over_tf = 1", "lab.radial_hz"},
      {CIGAR "t_over_tf = 1\nx_hz = 700\ny_hz = 700", "in place of lab.radial_hz"},
      {"[lab]\natoms = 1e5\nx_hz = 700\naxial_hz = 60\nt_over_tf = 1", "also need lab.y_hz"}};
  for (int i = 0; i < SH_COUNT(cases); i++) expect_refusal(cases[i][0], cases[i][1]);
}

Test(lab, resolving_again_or_through_the_ini_text_changes_nothing) {
  static const char *const texts[] = {"", "gas.beta = 1", CIGAR "temperature_nk = 750",
                                      CIGAR "t_over_tf = 2\nbeta = 1\nwindow_ms = 1 2"};
  for (int i = 0; i < SH_COUNT(texts); i++) {
    ShError error;
    ShParams *twice = resolved(texts[i]), *again = through_ini(twice);
    cr_expect_eq(sh_params_check_restart(again, twice, &error), SH_OK, "%s", error.message);
    expect_same_keys(resolve(twice), resolved(texts[i]));
    expect_same_keys(resolve(again), resolved(texts[i]));
  }
}

static void keep_warning(void *context, const char *message) {
  sh_error_format(context, "%s", message);
}

/* The cigar at T/T_F = 2 with this table. `said` gets the last warning, or the error. */
static Posed with_table(const char *table, ShError *said) {
  char path[] = "/tmp/spinhydro_table_XXXXXX";
  const int file = mkstemp(path);
  cr_assert_eq(write(file, table, strlen(table)), (ssize_t)strlen(table));
  close(file);
  *said = (ShError){""};
  ShParams *params = parsed(CIGAR "t_over_tf = 2");
  cr_assert_eq(sh_params_set(params, "gas.diffusion_table", path, said), SH_OK);
  const Posed posed =
      try_to_pose(params, &(ShReporter){.warning = keep_warning, .context = said}, said);
  unlink(path);
  return posed;
}

static double in_hbar_over_m(Posed posed, double density, double heating) {
  const ShCloud *cloud = &posed.problem->cloud;
  return sh_transport_diffusion(&cloud->transport, density, heating * cloud->temperature) /
         posed.problem->lab.hbar_over_m;
}

Test(diffusion_table, gives_the_law_that_it_samples_at_the_local_t_over_tf) {
  char table[4096] = "diffusion;T/T_F\n";
  for (int row = 40; row >= 0; row--) {
    const double t_over_tf = 0.5 * pow(1.12, row);
    (void)snprintf(table + strlen(table), 64, "%.12e;%.12e\n", 1.3 + pow(t_over_tf, 1.5),
                   t_over_tf);
  }
  ShError said;
  const Posed posed = with_table(table, &said);
  cr_expect_not_null(strstr(said.message, "extrapolated as 1.3"), "%s", said.message);
  for (int step = 0; step < 200; step++) {
    const double density = 2 * pow(0.8, step), heating = 1 + step % 3;
    EXPECT_NEAR(in_hbar_over_m(posed, density, heating), 1.3 + pow(2 * heating, 1.5) / density,
                2e-4);
  }
  cr_expect(isinf(in_hbar_over_m(posed, 0, 1)));
  release(posed);
}

Test(diffusion_table, is_constant_below_its_start_and_after_a_fall) {
  ShError said;
  const Posed posed = with_table("3 8\n1e4 1\n1e4 4\n", &said);
  cr_expect_not_null(strstr(said.message, "starts at T/T_F = 3"), "%s", said.message);
  EXPECT_NEAR(in_hbar_over_m(posed, 1, 1), 8, 1e-12);
  EXPECT_NEAR(in_hbar_over_m(posed, 0, 1), 2, 1e-12);
  release(posed);
}

Test(diffusion_table, bad_tables_are_refused) {
  static const char *const cases[][2] = {{"1 2\n2 -1\n", ":2: diffusion = -1"},
                                         {"0 2\n2 1\n", ":1: T/T_F = 0"},
                                         {"1 2\n1 3\n", "at least two"},
                                         {"a b c\n1 2 3\n2 3 4\n", "needs the columns"}};
  for (int i = 0; i < SH_COUNT(cases); i++) {
    ShError said;
    release(with_table(cases[i][0], &said));
    cr_expect_not_null(strstr(said.message, cases[i][1]), "%s", said.message);
  }
}

Test(diffusion_table, needs_the_lab_keys_and_no_other_law) {
  char path[] = "/tmp/spinhydro_table_XXXXXX", text[256];
  const int file = mkstemp(path);
  cr_assert_eq(write(file, "1 2\n2 3\n", 8), 8);
  close(file);
  (void)snprintf(text, sizeof text, "gas.diffusion_table = %s", path);
  expect_refusal(text, "needs lab.atoms");
  (void)snprintf(text, sizeof text, CIGAR "t_over_tf = 1\nbeta = 1\ngas.diffusion_table = %s",
                 path);
  expect_refusal(text, "lab.beta cannot be set");
  unlink(path);
}
