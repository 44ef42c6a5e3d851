/* Exact sums, and the choice of a cut. */
#include "grid/layout.h"
#include "grid/sum.h"
#include <criterion/criterion.h>
#include <gsl/gsl_randist.h>
#include <math.h>

enum { TERMS = 1304 };

static bool is_zero(const ShSum *sum) {
  __extension__ __int128 carry = 0;
  for (int k = 0; k < SH_SUM_BINS; k++) {
    carry += sum->bin[k];
    if (carry & UINT32_MAX) return false;
    carry >>= SH_SUM_BIN_BITS;
  }
  return carry == 0 && !sum->not_finite;
}

static ShManyAdder *widest_adder(void) {
  static ShManyAdder *const adders[SH_ISA_COUNT] = {SH_EVERY_ISA(sh_sum_add_many)};
  ShIsa isa = SH_ISA_PORTABLE;
  cr_assert_eq(sh_isa_choose(&isa, &(ShError){""}), SH_OK);
  return adders[isa];
}

Test(sum, loses_no_bit) {
  const double terms[] = {1e300, 1, 0x1p-1074, -1e300, -0.75, -0.25};
  ShSum sum = {0};
  for (size_t k = 0; k < sizeof terms / sizeof *terms; k++) sh_sum_add(&sum, terms[k]);
  cr_expect_not(is_zero(&sum));
  sh_sum_add(&sum, -0x1p-1074);
  cr_expect(is_zero(&sum));
}

Test(sum, vectors_add_up_to_what_single_terms_do) {
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  for (int trial = 0; trial < 40; trial++) {
    _Alignas(SH_LANES_MAX * sizeof(double)) double terms[TERMS];
    ShSum sum = {0};
    const double lowest = trial < 4 ? -323 : gsl_ran_flat(random, -323, 290); /* subnormals too */
    for (int k = 0; k < TERMS; k++) {
      terms[k] = gsl_ran_flat(random, -1, 1) * pow(10, gsl_ran_flat(random, lowest, 290));
      sh_sum_add(&sum, -terms[k]);
    }
    cr_assert_not(is_zero(&sum));
    (trial % 2 ? widest_adder() : sh_sum_add_many_portable)(&sum, terms, TERMS);
    cr_assert(is_zero(&sum), "trial %d", trial);
  }
  gsl_rng_free(random);
}

Test(sum, notes_a_term_that_is_not_finite) {
  const double faults[] = {NAN, INFINITY, -INFINITY};
  for (int k = 0; k < 3; k++) {
    _Alignas(SH_LANES_MAX * sizeof(double)) double terms[SH_LANES_MAX] = {0, 0, faults[k]};
    ShSum sum = {0};
    widest_adder()(&sum, terms, SH_LANES_MAX);
    cr_expect(sum.not_finite);
  }
}

Test(layout, a_cube_is_cut_into_cubes) {
  const int cells[SH_AXES] = {96, 96, 96}, any[SH_AXES] = {0};
  int parts[SH_AXES];
  cr_assert_eq(sh_layout_choose(cells, 6, 64, any, parts, &(ShError){""}), SH_OK);
  cr_expect(parts[SH_X] == 4 && parts[SH_Y] == 4 && parts[SH_Z] == 4);
}

Test(layout, every_cut_uses_all_ranks_and_holds_its_halo) {
  const int cells[SH_AXES] = {50, 1, 37}, any[SH_AXES] = {0};
  int accepted = 0;
  for (int ranks = 1; ranks <= 60; ranks++) {
    int parts[SH_AXES];
    if (sh_layout_choose(cells, 6, ranks, any, parts, &(ShError){""}) != SH_OK) continue;
    accepted++;
    cr_expect_eq(parts[SH_X] * parts[SH_Z], ranks);
    cr_expect(parts[SH_X] <= 8 && parts[SH_Z] <= 6);
  }
  cr_expect_eq(accepted, 27); /* the different products of 1 to 8 with 1 to 6 */
}

Test(layout, too_many_ranks_are_told_what_fits) {
  const int cells[SH_AXES] = {20, 1, 30}, any[SH_AXES] = {0};
  int parts[SH_AXES];
  ShError error = {""};
  cr_expect_eq(sh_layout_choose(cells, 6, 17, any, parts, &error), SH_BAD_INPUT);
  cr_expect_not_null(strstr(error.message, "fits is 15"), "%s", error.message);
}
