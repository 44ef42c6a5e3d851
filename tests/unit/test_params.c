#include "config/keys.h"
#include "models/boltzmann/setup.h"
#include "params_fixture.h"
#include <gsl/gsl_rng.h>
#include <stdio.h>

Test(params, every_default_is_a_valid_value) {
  ShParams *params = sh_params_create();
  SH_EACH_KEY (key, params->table) {
    ShError error;
    cr_expect_not(sh_params_given(params, key->path));
    cr_expect_eq(sh_params_set(params, key->path, key->fallback, &error), SH_OK, "%s", key->path);
  }
  expect_same_keys(params, sh_params_create());
}

Test(params, beta_alone_turns_beta_t_off) {
  static const struct {
    const char *text;
    double beta, beta_t;
  } cases[] = {{"", 0, 0.05},
               {"gas.beta = 2", 2, 0},
               {"gas.beta = inf", INFINITY, 0},
               {"gas.beta_t = 0.1", 0, 0.1},
               {"gas.beta = 2\ngas.beta_t = 0.05", 2, 0.05}};
  for (int i = 0; i < SH_COUNT(cases); i++) {
    ShParams *params = resolved(cases[i].text);
    cr_expect_eq(params->gas.beta, cases[i].beta);
    cr_expect_eq(params->gas.beta_t, cases[i].beta_t);
    sh_params_destroy(params);
  }
}

Test(params, spellings_of_one_input_agree) {
  static const char *const clean = "[gas]\nbeta = 0.001\n[grid]\ncells = 50 100\nextent = 5 12.5\n"
                                   "[fit]\nwindow = 0 10\n[model]\nlinear = true\nkind = diffusion";
  static const char *const spellings[] = {
      "[GAS]\nBeta=1D-3\n[ Grid ]\nCELLS=50,100\nextent=5,12.5\n[fit]\nwindow=0,10\n"
      "[model]\nlinear=Yes\nkind=DIFFUSION\n",
      "  [gas] # dense\n    beta = 0,001 # small\n  [grid]\n\tcells = 50x100; fine\n"
      "    extent = 5 12,5\n[fit]\nwindow: 0:10\n[model]\nlinear = on#\nkind = 'diffusion' ; why",
      "gas.beta = \"1e-3\"\ngrid.cells = [50, 100]\ngrid.extent = 5; 12,5\nfit.window = (0, 1e1)\n"
      "model.linear = .true.\nmodel.kind = \u201cdiffusion\u201d\ngas.beta = 1e-3"};
  for (int i = 0; i < SH_COUNT(spellings); i++)
    expect_same_keys(parsed(spellings[i]), parsed(clean));
}

Test(params, a_word_may_be_spelled_as_the_field_does) {
  static const char *const cases[][2] = {{"lab.species = 40K", "lab.species = K40"},
                                         {"lab.species = k-40", "lab.species = K40"},
                                         {"lab.species = 6Li", "lab.species = Li6"},
                                         {"model.kind = Ten-moment", "model.kind = ten_moment"},
                                         {"init.kind = shock tube", "init.kind = shock_tube"},
                                         {"lab.axial_hz = 22.500", "lab.axial_hz = 22.5"}};
  for (int i = 0; i < SH_COUNT(cases); i++)
    expect_same_keys(parsed(cases[i][0]), parsed(cases[i][1]));
}

Test(params, refusals_name_the_place_and_the_cure) {
  static const char *const cases[][2] = {
      {"[gas]\nbeat = 1", "in.ini:2: unknown key gas.beat; did you mean gas.beta?"},
      {"[trapp]\nlambda = 1", "no such section); did you mean trap.lambda?"},
      {"[gas]\nlambda = 1", "did you mean trap.lambda?"},
      {"courant = 1", "did you mean time.courant?"},
      {"[model]\nkind = ten_moments", "did you mean ten_moment?"},
      {"[lab]\nspecies = 7Li", "is not one of Li6, K40"},
      {"[lab]\nradial_hz = 0.5 ms", "must be a frequency"},
      {"[lab]\natoms = 200.000", "ambiguous"},
      {"[time]\nmax_steps = 10.000", "ambiguous"},
      {"[gas]\nbeta = nan", "gas.beta = nan must be a number from 0 to inf"},
      {"[gas]\nbeta = -1", "must be a number from 0"},
      {"[gas]\nbeta = 1e999", "must be a number"},
      {"[gas]\nbeta = 1 2", "must be a number"},
      {"[gas]\nbeta =", "has no value"},
      {"[gas]\nbeta", "in.ini:2: expected"},
      {"[gas] beta = 1", "in.ini:1: "},
      {"[gas\nbeta = 1", "in.ini:1: expected"},
      {"[gas]\nbeta = \"1", "never closed"},
      {"[gas]\nbeta = \"1\" 2", "after the closing quote"},
      {"[gas]\nbeta = 1\n\nbeta = 2", "in.ini:4: gas.beta was already set"},
      {"[time]\ncourant = 0", "above 0"},
      {"[time]\nend = inf", "must be a number"},
      {"[grid]\ncells = 10.5", "whole"},
      {"[grid]\ncells = 1 2 3 4", "up to 3"},
      {"[grid]\ncells = 50\n  100", "in.ini:3: expected"},
      {"[grid]\nextent = 4,5", "ambiguous"},
      {"[grid]\nextent = 4,5, 6", "ambiguous"},
      {"[lab]\natoms = 200,000", "ambiguous"},
      {"[fit]\nwindow = 10 0", "2 rising numbers"},
      {"[model]\nlinear = maybe", "true or false"},
      {"[format]\nversion = 2", "format.version = 2 must be 1"},
      {"[gas]\neos = fermi", "model.linear = true"}};
  for (int i = 0; i < SH_COUNT(cases); i++) expect_refusal(cases[i][0], cases[i][1]);
}

Test(params, one_message_holds_every_problem) {
  const char *text = "[gas]\nbeta = -1\nfoo = 2\n[time]\ncourant = 3";
  expect_refusal(text, "in.ini:2: gas.beta");
  expect_refusal(text, "in.ini:3: unknown key");
  expect_refusal(text, "in.ini:5: time.courant");
  char many[2001] = "";
  for (int i = 0; i < 2000; i++) many[i] = i % 2 ? '\n' : '?';
  expect_refusal(many, " more");
}

Test(params, long_lines_stay_whole) {
  char text[3000], word[901] = "";
  memset(word, 'a', sizeof word - 1);
  (void)snprintf(text, sizeof text, "# %s = 1\n[gas] ; %s\neos = /%s\n", word, word, word);
  ShParams *params = parsed(text);
  cr_expect_str_eq(params->gas.eos + 1, word);
  sh_params_destroy(params);
}

Test(params, a_refused_value_changes_nothing) {
  ShError error;
  ShParams *params = parsed("grid.cells = 4 8");
  cr_expect_eq(sh_params_set(params, "grid.cells", "6 0", &error), SH_BAD_INPUT);
  expect_same_keys(params, parsed("grid.cells = 4 8"));
}

Test(params, any_double_and_any_path_survive_the_ini_text) {
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  for (int trial = 0; trial < 300; trial++) {
    ShError error;
    ShParams *params = sh_params_create();
    char path[24] = "/";
    for (int i = 1; i < SH_COUNT(path) - 1; i++)
      path[i] = (char)(trial % 2 ? 1 + gsl_rng_uniform_int(random, 255)
                                 : (unsigned char)" #;\\\"x41'="[gsl_rng_uniform_int(random, 10)]);
    const double beta = exp(1200 * (gsl_rng_uniform(random) - 0.5));
    cr_assert_eq(sh_params_set(params, "gas.diffusion_table", path, &error), SH_OK);
    cr_assert_eq(sh_params_set_number(params, "gas.beta", beta, &error), SH_OK);
    sh_boltzmann_own(params)->seed = 8999999999999999 - trial;
    ShParams *again = through_ini(params);
    cr_expect_str_eq(again->gas.diffusion_table, path);
    cr_expect_eq(again->gas.beta, beta);
    cr_expect_eq(sh_boltzmann_own(again)->seed, sh_boltzmann_own(params)->seed);
    expect_same_keys(params, again);
  }
  gsl_rng_free(random);
}

Test(params, a_restart_names_every_fixed_key_that_changed) {
  ShError error;
  ShParams *run = resolved("gas.beta = 1\ntime.end = 5"), *saved = through_ini(run);
  ShParams *longer = resolved("gas.beta = 1\ntime.end = 9");
  ShParams *other = resolved("gas.beta = 2\ntrap.lambda = 0.25");
  cr_expect_eq(sh_params_check_restart(saved, longer, &error), SH_OK);
  cr_expect_eq(sh_params_check_restart(saved, other, &error), SH_BAD_INPUT);
  cr_expect_not_null(strstr(error.message, "gas.beta from 1 to 2"));
  cr_expect_not_null(strstr(error.message, "trap.lambda from 0.4 to 0.25"));
  sh_params_destroy(longer);
  sh_params_destroy(other);
  expect_same_keys(run, resolve(saved));
}

static double seven(double density, double temperature, void *context) {
  (void)density, (void)temperature, (void)context;
  return 7;
}

Test(params, a_users_law_survives_and_is_recorded) {
  ShParams *params = parsed(CIGAR "t_over_tf = 3\n[gas]\ndiffusion_table = /never/read");
  sh_params_set_diffusion_law(params, seven, NULL);
  const Posed posed = pose(params);
  cr_expect_eq(sh_cloud_diffusion(&posed.problem->cloud, 1), 7);
  char *text = sh_params_to_ini(&posed.problem->keys);
  expect_refusal(text, "gas.diffusion_function");
  free(text);
  release(posed);
}
