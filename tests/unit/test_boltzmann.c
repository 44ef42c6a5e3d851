#include "models/boltzmann/estimate.h"
#include "models/boltzmann/setup.h"
#include "params_fixture.h"
#include "simd/random.h"
#include <gsl/gsl_randist.h>

static Posed sampled(const char *text) {
  ShError error;
  const Posed posed = pose(parsed(text));
  cr_assert_eq(sh_boltzmann_resolve(posed.plan.kind, posed.problem, 1, &error), SH_OK, "%s",
               error.message);
  return posed;
}

/* The known answers that Threefry's authors publish with Random123. */
Test(boltzmann, threefry_gives_its_known_answers) {
  static const struct {
    uint32_t counter[4], key[4], answer[4];
  } cases[] = {{{0}, {0}, {0x531c7e4f, 0x39491ee5, 0x2c855a92, 0x3d6abf9a}},
               {{0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344},
                {0xa4093822, 0x299f31d0, 0x082efa98, 0xec4e6c89},
                {0x4aa71d8f, 0x734738c2, 0x431fc6a8, 0xae6debf1}}};
  for (int i = 0; i < SH_COUNT(cases); i++) {
    ShRandom random = {0};
    memcpy(random.key, cases[i].key, sizeof random.key);
    for (int word = 0; word < 4; word++) random.counter[word] += cases[i].counter[word];
    ShWords x[4];
    sh_threefry(&random, x);
    for (int word = 0; word < 4; word++)
      cr_expect_eq(x[word][SH_FLOAT_LANES - 1], cases[i].answer[word]);
  }
}

Test(boltzmann, lanewise_functions_have_single_precision) {
  for (int i = -1000; i <= 1000; i++) {
    const float x = (float)exp(0.0237 * i), angle = (float)(M_PI * i / 1000);
    const double logarithm = log((double)x);
    cr_assert_float_eq(sh_floats_log(sh_floats_all(x))[0], logarithm, 3e-7 * (1 + fabs(logarithm)));
    const ShRotation turn = sh_turn(sh_floats_all(angle));
    cr_assert_float_eq(turn.sine[0], sin((double)angle), 2e-6);
    cr_assert_float_eq(turn.versine[0], 1 - cos((double)angle), 2e-6);
  }
}

Test(boltzmann, normals_are_standard_and_uncorrelated) {
  enum { DRAWS = 20000 };
  ShRandom random = {.key = {7}};
  double products[SH_UNIFORMS][SH_UNIFORMS] = {{0}}, fourth = 0;
  for (int draw = 0; draw < DRAWS; draw++) {
    ShFloats normal[SH_UNIFORMS];
    sh_random_normals(&random, normal);
    for (int i = 0; i < SH_UNIFORMS; i++) {
      fourth += pow(normal[i][0], 4) / (DRAWS * SH_UNIFORMS);
      for (int j = 0; j < SH_UNIFORMS; j++) products[i][j] += normal[i][0] * normal[j][0] / DRAWS;
    }
  }
  for (int i = 0; i < SH_UNIFORMS; i++)
    for (int j = 0; j < SH_UNIFORMS; j++)
      cr_expect_float_eq(products[i][j], i == j, 4 * sqrt(2.0 / DRAWS));
  cr_expect_float_eq(fourth, 3, 4 * sqrt(96.0 / (DRAWS * SH_UNIFORMS)));
}

/* Detailed balance: a wrong partner or a broken bound in the thinning would heat or cool the gas.
 */
static void expect_equilibrium(const char *text, double tolerance) {
  enum { PACKETS = 48 };
  const Posed posed = sampled(text);
  const ShWalk walk = sh_boltzmann_walk(posed.problem);
  const double count = 3.0 * PACKETS * SH_PACKET_WALKERS * walk.samples;
  double second = 0, fourth = 0;
  static ShPacket packet;
  static ShSample samples[SH_STEP_SAMPLES_MAX];
  for (uint32_t number = 0; number < PACKETS; number++) {
    sh_walk_kernels_portable().advance(&walk, (ShWalkStream){.packet = number}, &packet, samples);
    for (int at = 0; at < walk.samples; at++)
      for (int i = 0; i < 3 * SH_PACKET_WALKERS; i++) {
        const double x = samples[at].of[i % 3][i / 3];
        second += x * x / count;
        fourth += x * x * x * x / count;
      }
  }
  cr_expect_float_eq(second, 1, tolerance);
  cr_expect_float_eq(fourth / (second * second), 3, 3 * tolerance);
  release(posed);
}

Test(boltzmann, collisions_keep_the_maxwellian) {
  expect_equilibrium("[trap]\nkind = none\n", 0.03);
}

Test(boltzmann, the_walk_keeps_the_trapped_profile) {
  expect_equilibrium("[trap]\nlambda = 1\n[gas]\nbeta_t = 0.3\n[time]\nend = 100\n", 0.06);
}

Test(boltzmann, shifted_clouds_start_two_displacements_apart) {
  const Posed posed = sampled("[init]\nkind = shifted\nz0 = -0.3\n[gas]\ne0_over_ef = 3\n");
  cr_expect_float_eq(sh_boltzmann_first_dipole(posed.problem), -0.6, 1e-12);
  release(posed);
}

/* Each packet decays at its own rate, so the error is the textbook one of their mean. */
Test(boltzmann, half_samples_give_the_standard_error) {
  enum { PACKETS = 64 };
  const Posed posed = sampled("");
  const ShWalk walk = sh_boltzmann_walk(posed.problem);
  ShLagSums *sums = malloc(PACKETS * (size_t)(walk.lags + 1) * sizeof *sums);
  gsl_rng *generator = gsl_rng_alloc(gsl_rng_mt19937);
  double mean = 0, square = 0;
  for (int packet = 0; packet < PACKETS; packet++) {
    const double rate = 0.03 + gsl_ran_gaussian(generator, 1e-5);
    mean += rate / PACKETS;
    square += rate * rate / PACKETS;
    for (int lag = 0; lag <= walk.lags; lag++)
      sums[packet * (walk.lags + 1) + lag] = (ShLagSums){5 * exp(-rate * lag * walk.spacing), 5};
  }
  const double standard_error = sqrt((square - mean * mean) / (PACKETS - 1));
  ShEstimate estimate;
  ShError error;
  cr_assert_eq(sh_estimate_create(posed.problem, &walk, PACKETS, sums, &estimate, &error), SH_OK);
  cr_expect_float_eq(estimate.decay.rate, mean, 1e-7);
  cr_expect_float_eq(estimate.decay.rate_error / standard_error, 1, 0.01);
  double response = 0, response_error = 0;
  sh_estimate_at(&estimate, 33.3, &response, &response_error);
  cr_expect_float_eq(response, exp(-mean * 33.3), 1e-6);
  cr_expect_float_eq(response_error / (33.3 * response * standard_error), 1, 0.01);
  sh_estimate_release(&estimate);
  gsl_rng_free(generator);
  free(sums);
  release(posed);
}
