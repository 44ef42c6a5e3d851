#include "models/kinetic/family.h"

#include "numerics/polynomials.h"
#include <math.h>
#include <string.h>

/* A function that keeps less of its norm than this beside the earlier ones adds only rounding. */
static const double least_novelty = 1e-9;

/* Landau's term multiplies the part of an isotropic function that changes the density by R. */
static void apply_landau(const ShShells *shells, double *samples) {
  for (int i = 0; i < shells->count; i++) {
    const ShShell *shell = &shells->shell[i];
    double number = 0;
    for (int p = i; p < shells->samples; p += shells->count)
      number += shells->root_weight[p] * samples[p];
    const double excess = (shell->landau - 1) * number / (shell->capacity * shell->atoms);
    for (int p = i; p < shells->samples; p += shells->count)
      samples[p] += excess * shells->root_weight[p];
  }
}

void sh_family_project(const ShFamily *family, const ShShells *shells, const ShDense *dense,
                       double *samples, double *products) {
  for (int p = 0; p < shells->samples; p++) samples[p] *= shells->root_weight[p];
  if (family->l == 0) apply_landau(shells, samples);
  dense->products(family->values, (ShRows){samples, 1}, shells->samples, products);
}

/* Gram and Schmidt's, on the row after the last, whose slopes follow its values. Two passes leave
 * it orthogonal to the last digit. */
static void admit_function(const ShShells *shells, const ShDense *dense, double *weighted,
                           ShFamily *family) {
  const int length = shells->samples;
  const ShRows known = family->values;
  const ShRows next = {known.data + known.count * known.stride, 1};
  double overlaps[known.count + 1]; /* the last is its own squared norm */
  double first_square = 0;
  for (int pass = 0; pass < 2; pass++) {
    memcpy(weighted, next.data, length * sizeof *weighted);
    if (family->l == 0) apply_landau(shells, weighted);
    dense->products((ShRows){known.data, known.count + 1, known.stride}, (ShRows){weighted, 1},
                    length, overlaps);
    if (pass == 0) first_square = overlaps[known.count];
    for (int f = 0; f < known.count; f++) overlaps[f] = -overlaps[f];
    dense->combine(overlaps, 0, 1, known, 2 * length, next);
  }
  const double square = overlaps[known.count];
  if (!(square > least_novelty * least_novelty * first_square)) return;
  const double scale = 1 / sqrt(square);
  for (int p = 0; p < 2 * length; p++) next.data[p] *= scale;
  family->slopes.count = ++family->values.count;
}

/* The samples of r^L v^l, and the polynomials p_j that are orthonormal with it, with their slopes:
 * tables[j * shells + i], and the slopes after all the values. */
static void tabulate(const ShShells *shells, const ShFamily *family, int count, double *envelope,
                     double *tables) {
  double depths[shells->count];
  double weights[shells->count];
  for (int i = 0; i < shells->count; i++) {
    const double radius = shells->shell[i].radius;
    const double power = pow(radius, family->L);
    depths[i] = radius * radius / 2;
    weights[i] = 0;
    for (int p = i; p < shells->samples; p += shells->count) {
      envelope[p] = shells->root_weight[p] * power;
      for (int k = 0; k < family->l; k++) envelope[p] *= shells->speed[p];
      weights[i] += envelope[p] * envelope[p];
    }
  }
  ShPolynomials polynomials;
  sh_polynomials_orthonormal(count, shells->count, depths, weights, &polynomials);
  for (int i = 0; i < shells->count; i++) {
    double values[SH_POLYNOMIALS_MAX];
    double slopes[SH_POLYNOMIALS_MAX];
    sh_polynomials_at(&polynomials, depths[i], 1, values);
    sh_polynomials_slopes(&polynomials, depths[i], values, slopes);
    for (int j = 0; j < polynomials.count; j++) {
      tables[j * shells->count + i] = values[j];
      tables[(count + j) * shells->count + i] = slopes[j];
    }
  }
}

static double energy_of(const ShShells *shells, int sample) {
  const double speed = shells->speed[sample];
  return speed * speed / 2 - shells->shell[sample % shells->count].level;
}

/* Multiplies by the energy. It is counted from its mean, so that its powers differ the most. */
static void raise_power(const ShShells *shells, double *envelope) {
  double total = 0;
  double moment = 0;
  for (int p = 0; p < shells->samples; p++) {
    total += envelope[p] * envelope[p];
    moment += envelope[p] * envelope[p] * energy_of(shells, p);
  }
  for (int p = 0; p < shells->samples; p++) envelope[p] *= energy_of(shells, p) - moment / total;
}

/* sum += a b, entry by entry, over a padded length. */
static void add_product(int length, const double *restrict a, const double *restrict b,
                        double *restrict sum) {
  for (int tile = 0; tile + SH_TILE <= length; tile += SH_TILE)
    for (int p = 0; p < SH_TILE; p++) sum[tile + p] += a[tile + p] * b[tile + p];
}

static ShStatus fill_collisions(const ShShells *shells, int powers, ShArena *arena,
                                ShFamily *family, ShError *error) {
  ShRows *rows = &family->collision;
  *rows = (ShRows){.count = family->values.count, .stride = powers * shells->count};
  SH_ARENA_TAKE(arena, rows->data, rows->count * rows->stride, error);
  for (int f = 0; f < rows->count; f++)
    for (int k = 0; k < powers; k++)
      for (int p = 0; p < shells->samples; p += shells->count)
        add_product(shells->count, shells->collision[family->l] + k * shells->samples + p,
                    family->values.data + f * family->values.stride + p,
                    rows->data + f * rows->stride + k * shells->count);
  return SH_OK;
}

ShStatus sh_family_fill(const ShShells *shells, const ShDense *dense, int powers, const int *counts,
                        ShArena *arena, ShFamily *family, ShError *error) {
  const int length = shells->samples;
  int wanted = 0;
  for (int k = 0; k < powers; k++) wanted += counts[k];
  double *rows = NULL;
  double *envelope = NULL;
  double *tables = NULL;
  SH_ARENA_TAKE(arena, rows, 2 * length * wanted, error);
  SH_ARENA_TAKE(arena, envelope, 2 * length, error); /* and as much room for work */
  SH_ARENA_TAKE(arena, tables, 2 * counts[0] * shells->count, error);
  family->values = (ShRows){rows, 0, 2 * length};
  family->slopes = (ShRows){rows + length, 0, 2 * length};
  tabulate(shells, family, counts[0], envelope, tables);
  for (int k = 0; k < powers; k++) {
    if (k > 0) raise_power(shells, envelope);
    for (int j = 0; j < counts[k]; j++) {
      double *next = rows + family->values.count * family->values.stride;
      memset(next, 0, 2 * length * sizeof *next);
      for (int p = 0; p < length; p += shells->count) {
        add_product(shells->count, envelope + p, tables + j * shells->count, next + p);
        add_product(shells->count, envelope + p, tables + (counts[0] + j) * shells->count,
                    next + length + p);
      }
      admit_function(shells, dense, envelope + length, family);
    }
  }
  return fill_collisions(shells, powers, arena, family, error);
}

/* Streaming along axis i is omega_i (v_i d/dxi_i - s xi_i d/dv_i), where the stiffness s allows for
 * the mean field. It leaves e alone. On a function Phi of this family it gives omega_i n_i n'_i
 * times
 *
 *     r v Phi' + (2L + 1) (v / r) Phi [if L falls] - s (2l + 1) (r / v) Phi [if l falls]       */
void sh_family_streaming(const ShFamily *to, const ShFamily *from, const ShShells *shells,
                         const ShDense *dense, double *work, double *block) {
  const int length = shells->samples;
  double of_slope[length];
  double of_value[length];
  for (int p = 0; p < length; p++) {
    const ShShell *shell = &shells->shell[p % shells->count];
    const double ratio = shells->speed[p] / shell->radius;
    of_slope[p] = shell->radius * shells->speed[p];
    of_value[p] = (to->L < from->L ? (2 * from->L + 1) * ratio : 0) -
                  (to->l < from->l ? (2 * from->l + 1) * shell->stiffness / ratio : 0);
  }
  memset(work, 0, sizeof *work * from->values.count * length);
  for (int g = 0; g < from->values.count; g++) {
    add_product(length, of_slope, from->slopes.data + g * from->slopes.stride, work + g * length);
    add_product(length, of_value, from->values.data + g * from->values.stride, work + g * length);
  }
  dense->products(to->values, (ShRows){work, from->values.count, length}, length, block);
}
