#include "base/error.h"
#include "models/dsmc/medium.h"
#include "models/dsmc/noise.h"
#include "models/dsmc/orbit.h"
#include "physics/fermi_sea.h"
#include "physics/uniform_gas.h"
#include "simd/floats.h"
#include <criterion/criterion.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_fermi_dirac.h>
#include <gsl/gsl_statistics_double.h>

static void append_numbers(ShPageList *list, ShPagePool *pool, int first, int count) {
  for (int n = first; n < first + count; n++)
    sh_list_append(list, pool, (const double[]){n, 0, 0, 0, 0, -n}, 1);
}

/* Checks the links both ways, and returns the x of every particle. */
static int read_numbers(const ShPageList *list, int *numbers) {
  int count = 0;
  const ShPage *previous = NULL;
  for (const ShPage *page = list->first; page; previous = page, page = page->next) {
    cr_assert_eq(page->previous, previous);
    for (int i = 0; i < sh_page_count(list, page); i++) {
      cr_assert_eq(page->of[i], -page->of[(SH_COORDINATES - 1) * SH_PAGE + i]);
      numbers[count++] = (int)page->of[i];
    }
  }
  cr_assert_eq(list->last, previous);
  cr_assert_eq(count, list->count);
  return count;
}

Test(dsmc, lists_of_any_lengths_join_and_absorb_without_loss) {
  static const int lengths[] = {0, 1, 63, 64, 65, 128, 200};
  ShPagePool pool = {0};
  for (int i = 0; i < SH_COUNT(lengths) * SH_COUNT(lengths) * 2; i++) {
    const int head = lengths[i / 2 % SH_COUNT(lengths)], rest = lengths[i / 2 / SH_COUNT(lengths)];
    const bool ordered = i % 2;
    ShPageList list = {0}, tail = {0};
    append_numbers(&list, &pool, 0, head);
    append_numbers(&tail, &pool, head, rest);
    (ordered ? sh_list_join : sh_list_absorb)(&list, &tail, &pool);
    int numbers[400] = {0}, seen[400] = {0};
    cr_assert_eq(read_numbers(&list, numbers), head + rest);
    cr_expect_eq(read_numbers(&tail, seen), 0);
    for (int n = 0; n < head + rest; n++) {
      cr_assert_eq(seen[numbers[n]]++, 0);
      cr_assert(!ordered || numbers[n] == n);
    }
    sh_list_truncate(&list, &pool, head);
    cr_assert_eq(read_numbers(&list, numbers), head);
    sh_list_truncate(&list, &pool, 0);
  }
  sh_pool_release(&pool);
}

Test(dsmc, the_exponential_has_the_digits_of_a_float) {
  for (int i = -390; i < 390; i++) {
    const float x = 0.1013F * (float)i;
    cr_assert_float_eq(sh_floats_exp(sh_floats_all(x))[1] / exp((double)x), 1, 4e-7);
  }
  cr_expect_lt(sh_floats_exp(sh_floats_all(-INFINITY))[0], 1e-17);
}

Test(dsmc, cells_are_near_cubes_of_the_volume_asked_for) {
  const ShBlockGrid cigar = {.blocks = {10, 10, 10}, .half_width = {1, 1, 20}};
  const ShCellCut cut = sh_cells_cut(&cigar, 1e-3);
  for (int a = 0; a < SH_AXES; a++) cr_expect_float_eq(cut.edge[a], 0.1, 1e-12);
  cr_expect_eq(cut.count, 2 * 2 * 40 * 10);
}

/* Exact moments of a tilted, drifting ellipsoid, as if from very many particles. */
Test(dsmc, an_ellipsoid_is_found_from_its_moments) {
  static ShFermiGas gas;
  sh_fermi_init(&gas, 2);
  const double theta[SH_TENSOR] = {0.5, 0.3, 0.8, 0.1, 0, 0}, flow[SH_AXES] = {1, 0, -2};
  const double determinant = (0.5 * 0.3 - 0.01) * 0.8, count = 1e9;
  static const double alphas[] = {-6, -1, 2, 5, 12};
  for (int i = 0; i < SH_COUNT(alphas); i++) {
    const double half = gsl_sf_fermi_dirac_half(alphas[i]);
    const double spread = gsl_sf_fermi_dirac_3half(alphas[i]) / half;
    ShVelocitySums sums = {count, {count * flow[0], 0, count * flow[2]}};
    for (int c = 0; c < SH_TENSOR; c++)
      sums.products[c] = count * (spread * theta[c] + (c < SH_AXES ? flow[c] * flow[c] : 0));
    sums.products[SH_XZ] += count * flow[0] * flow[2];
    ShEllipsoid found;
    const double temperature =
        sh_ellipsoid_fit(&gas, &sums, gas.states * sqrt(determinant) * half / count, &found);
    cr_expect_float_eq(found.alpha, alphas[i], 2e-3);
    cr_expect_float_eq(temperature, 1.6 / 3, 2e-4);
    cr_expect_float_eq(found.flow[SH_Z], -2, 1e-6);
    cr_expect_float_eq(found.form[SH_ZZ], 0.5 / 0.8, 2e-4);
    cr_expect_float_eq(found.form[SH_XY], -0.1 / 0.14, 2e-4);
    cr_expect_float_eq(sh_fermi_alpha(&gas, log(half)), alphas[i], 1e-3);
  }
}

static void draw_from_sea(gsl_rng *random, double alpha, double v[SH_AXES]) {
  double f = 0;
  while (gsl_rng_uniform(random) >= f) {
    for (int a = 0; a < SH_AXES; a++) v[a] = gsl_ran_flat(random, -5, 5);
    f = 1 / (exp((v[0] * v[0] + v[1] * v[1] + v[2] * v[2]) / 2 - alpha) + 1);
  }
}

/* The room that a noisy ellipsoid leaves in a sea at T = 1, against the exact <1 - f>. */
Test(dsmc, the_ellipsoids_of_a_hundred_particles_block_as_the_gas_does) {
  enum { SEA = 40000, BLOCKS = 4000, PROBES = 50, MEAN = 100 };
  static const int left[SH_TENSOR] = {0, 1, 2, 0, 0, 1}, right[SH_TENSOR] = {0, 1, 2, 1, 2, 2};
  static ShFermiGas gas;
  static double sea[SEA][SH_AXES];
  const double alpha = 3.8, half = gsl_sf_fermi_dirac_half(alpha);
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  sh_fermi_init(&gas, 1);
  for (int i = 0; i < SEA; i++) draw_from_sea(random, alpha, sea[i]);
  double room = 0;
  for (int block = 0; block < BLOCKS; block++) {
    ShVelocitySums sums = {.count = gsl_ran_poisson(random, MEAN) + 1};
    for (int k = 0; k < (int)sums.count; k++) {
      const double *v = sea[gsl_rng_uniform_int(random, SEA)];
      for (int a = 0; a < SH_AXES; a++) sums.velocity[a] += v[a];
      for (int c = 0; c < SH_TENSOR; c++) sums.products[c] += v[left[c]] * v[right[c]];
    }
    ShEllipsoid found;
    (void)sh_ellipsoid_fit(&gas, &sums, gas.states * half / MEAN, &found);
    for (int probe = 0; probe < PROBES; probe++) {
      const double *v = sea[gsl_rng_uniform_int(random, SEA)];
      double q = 0;
      for (int c = 0; c < SH_TENSOR; c++)
        q += found.form[c] * (v[left[c]] - found.flow[left[c]]) *
             (v[right[c]] - found.flow[right[c]]);
      room += 1 / (1 + exp(found.alpha - q)) / (BLOCKS * PROBES);
    }
  }
  gsl_rng_free(random);
  const double exact = gsl_sf_fermi_dirac_mhalf(alpha) / half;
  cr_expect_float_eq(room / exact, 1, 0.02, "%g", room / exact);
}

Test(dsmc, blocking_by_ellipsoids_loses_a_known_part_of_d) {
  cr_expect_float_eq(sh_kinetic_point(sh_fermi_sea_degeneracy(0.25), 0).closure, 0.967, 0.002);
  cr_expect_float_eq(sh_kinetic_point(1e-3, 0).closure, 1, 1e-4);
}

/* At unitarity, the mean of 1 / g with the weight g over a Maxwellian. */
Test(dsmc, the_pairs_that_carry_the_drag_collide_at_a_known_rate) {
  cr_expect_float_eq(sh_kinetic_point(0, 0).pair_rate, sqrt(M_PI) / 4, 1e-3);
}

/* A law that is twice kinetic theory's D, anywhere in the table, halves the cross section. */
static double doubled_law(double density, double temperature, void *context) {
  (void)context;
  const double fermi_energy = 2 * cbrt(density * density);
  return 2 * 0.03 *
         sh_uniform_transport(true, temperature / fermi_energy, 0.6 / cbrt(density)).diffusion;
}

Test(dsmc, a_law_scales_the_cross_section) {
  static ShMediumTable tables[2];
  static ShMedium bare, scaled;
  const ShTransport law = {.law = doubled_law};
  ShMediumRecipe recipe = {.temperature = 0.5,
                           .t_over_tf = 0.25,
                           .fermi = true,
                           .hbar_over_m = 0.03,
                           .threshold = 2 * 2 * 0.6};
  sh_medium_create(&recipe, &tables[0], &bare);
  recipe.law = &law;
  sh_medium_create(&recipe, &tables[1], &scaled);
  static const double states[][2] = {{1, 0.5}, {0.01, 0.5}, {2, 0.3}, {0.5, 3}};
  for (int i = 0; i < SH_COUNT(states); i++)
    cr_expect_float_eq(scaled.at(scaled.context, states[i][0], states[i][1]).strength /
                           bare.at(bare.context, states[i][0], states[i][1]).strength,
                       0.5, 0.003);
}

/* Against the scatter of fits to a decay that has the assumed noise. */
Test(dsmc, the_error_of_a_rate_is_the_scatter_of_its_fits) {
  enum { RUNS = 2000, POINTS = 100 };
  const double rate = 0.7, span = 2, noise = 0.004, fading = exp(-rate * span / POINTS);
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  static double rates[RUNS];
  for (int run = 0; run < RUNS; run++) {
    double signal = 1 + gsl_ran_gaussian(random, noise), moment = 0, norm = 0;
    for (int i = 0; i < POINTS; i++) {
      const double t = span * ((i + 0.5) / POINTS - 0.5);
      moment -= t * log(signal);
      norm += t * t;
      signal = signal * fading + gsl_ran_gaussian(random, noise * sqrt(1 - fading * fading));
    }
    rates[run] = moment / norm;
  }
  gsl_rng_free(random);
  cr_expect_float_eq(gsl_stats_sd(rates, 1, RUNS) / sh_noise_in_rate(rate, span, noise), 1, 0.05);
}

/* A particle at rest in a beam gains the velocity -t grad V. */
Test(dsmc, the_force_of_a_beam_is_the_slope_of_its_potential) {
  const ShVessel beam = {.omega = {1, 0.8, 0.3}, .depth = 4};
  const double time = 1e-3, start[SH_COORDINATES] = {1.5, -2, 7};
  const ShBlockGrid grid = {.blocks = {1, 1, 1}, .half_width = {9, 9, 9}};
  ShPagePool pool = {0};
  ShPageList list = {0};
  sh_list_append(&list, &pool, start, 1);
  const ShFlight flight = {&beam, time, sh_arc(&beam, time), sh_arc(&beam, time / 2), &grid,
                           &list, &pool};
  cr_assert_eq(sh_orbit_kernels_portable().fly(&flight, &list, SH_UP, 0, NULL).count, 1);
  for (int a = 0; a < SH_AXES; a++) {
    double ahead[SH_AXES], behind[SH_AXES];
    for (int b = 0; b < SH_AXES; b++) {
      ahead[b] = start[b] + 1e-5 * (a == b);
      behind[b] = start[b] - 1e-5 * (a == b);
    }
    const double slope =
        (sh_vessel_potential(&beam, ahead) - sh_vessel_potential(&beam, behind)) / 2e-5;
    cr_expect_float_eq(list.first->of[(SH_VELOCITY + a) * SH_PAGE] / time, -slope, 1e-5);
  }
  sh_pool_release(&pool);
}
