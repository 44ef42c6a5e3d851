/* The duct, the parabolas and the remap, on one line. */
#define SH_ISA portable
#include "ppm/remap.h"
#include <criterion/criterion.h>
#include <gsl/gsl_randist.h>

enum { CELLS = 24, HALO = SH_HALO };

static const ShDuctShape shapes[] = {
    {CELLS, -3, 0.25, false, 0, {SH_WALL_PERIODIC, SH_WALL_PERIODIC}},
    {CELLS, -3, 0.25, false, 1, {SH_WALL_REFLECT, SH_WALL_REFLECT}},
    {CELLS, 0, 0.125, true, 0, {SH_WALL_REFLECT, SH_WALL_REFLECT}},
    {CELLS, 0, 0.125, true, 1, {SH_WALL_REFLECT, SH_WALL_REFLECT}}};
enum { SHAPES = sizeof shapes / sizeof *shapes };

typedef struct {
  ShVec rows[SH_FIRST_WORK_ROW + SH_REMAP_WORK][SH_ROW_LENGTH];
  ShBundle bundle;
  ShDuct ducts[CELLS + 2 * HALO];
  ShDuctColumn table[SH_DUCT_ROWS * SH_ROW_LENGTH];
  ShUpcoming upcoming;
  ShDuct *duct;
  ShVec *q, *shift;
  ShVec *carried; /* and the two rows after it, which the cheaper remap takes */
} Line;

static void lay_out(Line *line, const ShDuctShape *shape) {
  memset(line, 0, sizeof *line);
  line->duct = line->ducts + HALO;
  for (int i = -HALO; i < CELLS + HALO; i++) line->duct[i] = sh_duct_cell(shape, i);
  line->upcoming.runs[0] = &line->table->top;
  line->bundle = (ShBundle){.cells = CELLS,
                            .duct = sh_duct_tabulate(line->duct, CELLS, line->table),
                            .rows = line->rows[0] + HALO,
                            .upcoming = &line->upcoming};
  line->q = sh_bundle_field(&line->bundle, 0, 0);
  line->shift = sh_bundle_field(&line->bundle, 0, 1);
  line->carried = sh_bundle_field(&line->bundle, 0, 2);
}

enum { CARRIED_ROWS = 3 };

static ShVec *carried_row(const Line *line, int row) {
  return line->carried + (ptrdiff_t)row * SH_ROW_LENGTH;
}

/* All carried rows start as copies of the first. */
static void remap(Line *line) {
  for (int row = 1; row < CARRIED_ROWS; row++)
    for (int i = -HALO; i < CELLS + HALO; i++) carried_row(line, row)[i] = line->carried[i];
  SH_SIMD(sh_remap_density)(&line->bundle, line->shift, line->q);
  SH_SIMD(sh_remap_carried)(&line->bundle, line->carried);
  SH_SIMD(sh_remap_carried_pair)(&line->bundle, carried_row(line, 1));
}

static double cubic(double x) {
  return 30 + x * (9 + x * (0.5 + 0.1 * x));
}

/* By the midpoint rule, which shares nothing with the duct's quadrature. */
static double weighted_mean(const ShDuctShape *shape, int i, double (*f)(double)) {
  enum { POINTS = 4000 };
  double total = 0, weight = 0;
  for (int k = 0; k < POINTS; k++) {
    const double x = shape->low + (i + (k + 0.5) / POINTS) * shape->spacing;
    const double area = (shape->radial ? x : 1) * exp(-shape->confinement * x * x);
    total += area * f(x), weight += area;
  }
  return total / weight;
}

static ShParabola parabola_of(const Line *line, int i, bool is_density) {
  const ShDuctColumn *duct = line->bundle.duct;
  ShStencil stencil = sh_stencil_start(line->q, duct, i);
  return is_density ? sh_parabola_next_positive(&stencil, line->q, duct, i)
                    : sh_parabola_next(&stencil, line->q, duct, i, NULL);
}

Test(duct, weights_add_up_to_the_gaussian) {
  double along = 0, across = 0;
  for (int i = 0; i < CELLS; i++) {
    along += sh_duct_cell(&shapes[1], i).weight;
    across += sh_duct_cell(&shapes[3], i).weight;
  }
  cr_expect_float_eq(along, sqrt(M_PI) * erf(3), 1e-13);
  cr_expect_float_eq(across, M_PI * (1 - exp(-9)), 1e-13);
}

Test(duct, neighbours_agree_on_the_area_of_their_face) {
  for (int s = 0; s < SHAPES; s++)
    for (int i = 1; i < CELLS; i++) {
      const ShDuct below = sh_duct_cell(&shapes[s], i - 1), above = sh_duct_cell(&shapes[s], i);
      cr_expect_float_eq(below.area_high * below.weight / (above.area_low * above.weight), 1,
                         1e-13);
    }
}

Test(parabola, edges_are_exact_for_a_cubic_in_any_duct) {
  for (int s = 0; s < SHAPES; s++) {
    Line line;
    lay_out(&line, &shapes[s]);
    for (int i = 0; i < CELLS; i++) line.q[i] = sh_all(weighted_mean(&shapes[s], i, cubic));
    for (int i = 2; i < CELLS - 2; i++) {
      const ShParabola p = parabola_of(&line, i, true);
      const double low = shapes[s].low + i * shapes[s].spacing;
      cr_expect_float_eq(p.mean[0] - p.rise_low[0], cubic(low), 1e-6);
      cr_expect_float_eq(p.mean[0] + p.rise_high[0], cubic(low + shapes[s].spacing), 1e-6);
    }
  }
}

static double peak(double x) {
  return 10 - (x - 0.1) * (x - 0.1);
}

Test(parabola, a_smooth_peak_is_not_clipped) {
  Line line;
  lay_out(&line, &shapes[0]);
  for (int i = 0; i < CELLS; i++) line.q[i] = sh_all(weighted_mean(&shapes[0], i, peak));
  for (int i = 2; i < CELLS - 2; i++) {
    const ShParabola p = parabola_of(&line, i, false);
    cr_expect_float_eq(p.mean[0] + p.rise_high[0], peak(-3 + (i + 1) * 0.25), 1e-7);
  }
}

Test(parabola, a_jump_does_not_ring) {
  Line line;
  lay_out(&line, &shapes[0]);
  for (int i = 0; i < CELLS; i++) line.q[i] = sh_all(i < CELLS / 2 ? 1 : 3);
  for (int i = 2; i < CELLS - 2; i++) {
    const ShParabola p = parabola_of(&line, i, false);
    cr_expect(p.rise_low[0] == 0 && p.rise_high[0] == 0, "cell %d", i);
  }
}

/* Densities over twelve decades, and faces that move as far as they may. The ends stay shut. */
static void roughen(Line *line, gsl_rng *random) {
  for (int i = -HALO; i < CELLS + HALO; i++) {
    line->q[i] = sh_all(pow(10, gsl_ran_flat(random, -12, 0)));
    line->carried[i] = sh_all(gsl_ran_flat(random, -1, 1));
    const double reach = i > 0 && i < CELLS ? line->duct[i].face_limit : 0;
    line->shift[i] = sh_all(reach * fmax(-1, fmin(1, gsl_ran_flat(random, -2, 2))));
  }
}

/* The integral of q, times `carried` unless that is NULL. */
static double content(const Line *line, const ShVec *carried) {
  double total = 0;
  for (int i = 0; i < CELLS; i++)
    total += line->duct[i].weight * line->q[i][0] * (carried ? carried[i][0] : 1);
  return total;
}

Test(remap, conserves_and_stays_positive) {
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  for (int s = 0; s < SHAPES; s++) {
    Line line;
    lay_out(&line, &shapes[s]);
    for (int trial = 0; trial < 500; trial++) {
      roughen(&line, random);
      const double mass = content(&line, NULL), momentum = content(&line, line.carried);
      remap(&line);
      cr_assert_float_eq(content(&line, NULL), mass, 1e-13 * mass);
      for (int row = 0; row < CARRIED_ROWS; row++)
        cr_assert_float_eq(content(&line, carried_row(&line, row)), momentum, 1e-13 * mass);
      for (int i = 0; i < CELLS; i++)
        if (!(line.q[i][0] > 0)) cr_assert_fail("shape %d, trial %d, cell %d", s, trial, i);
    }
  }
  gsl_rng_free(random);
}

Test(remap, leaves_a_uniform_field_to_the_last_bit) {
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  Line line;
  lay_out(&line, &shapes[3]);
  roughen(&line, random);
  for (int i = -HALO; i < CELLS + HALO; i++) line.carried[i] = sh_all(0.7);
  remap(&line);
  for (int row = 0; row < CARRIED_ROWS; row++)
    for (int i = 0; i < CELLS; i++) cr_expect_eq(carried_row(&line, row)[i][0], 0.7);
  gsl_rng_free(random);
}

Test(remap, translates_a_parabola_exactly) {
  for (int direction = -1; direction <= 1; direction += 2) {
    Line line;
    lay_out(&line, &shapes[0]);
    ShDuctShape moved = shapes[0];
    moved.low -= 0.1 * direction;
    for (int i = -HALO; i < CELLS + HALO; i++) {
      line.q[i] = sh_all(1);
      line.carried[i] = sh_all(weighted_mean(&shapes[0], i, peak));
      line.shift[i] = sh_all(0.1 * direction);
    }
    remap(&line);
    for (int i = 0; i < CELLS; i++)
      cr_expect_float_eq(line.carried[i][0], weighted_mean(&moved, i, peak), 1e-7);
  }
}

Test(remap, straight_lines_make_no_new_extremum) {
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  Line line;
  lay_out(&line, &shapes[0]);
  for (int trial = 0; trial < 200; trial++) {
    const double shift = gsl_ran_flat(random, -1, 1) * line.duct[1].face_limit;
    for (int i = -HALO; i < CELLS + HALO; i++) {
      line.q[i] = sh_all(1);
      line.carried[i] = sh_all((double)gsl_rng_uniform_int(random, 3));
      line.shift[i] = sh_all(shift);
    }
    remap(&line);
    for (int i = 0; i < CELLS; i++)
      cr_assert(fabs(carried_row(&line, 2)[i][0] - 1) <= 1 + 1e-15, "trial %d, cell %d", trial, i);
  }
  gsl_rng_free(random);
}

static double slope(double x) {
  return 3 + 2 * x;
}

Test(remap, straight_lines_translate_a_slope_exactly) {
  for (int direction = -1; direction <= 1; direction += 2) {
    Line line;
    lay_out(&line, &shapes[0]);
    for (int i = -HALO; i < CELLS + HALO; i++) {
      line.q[i] = sh_all(1);
      line.carried[i] = sh_all(weighted_mean(&shapes[0], i, slope));
      line.shift[i] = sh_all(0.1 * direction);
    }
    remap(&line);
    for (int i = 0; i < CELLS; i++)
      cr_expect_float_eq(carried_row(&line, 1)[i][0], slope(line.duct[i].centre - 0.1 * direction),
                         1e-12);
  }
}
