/* Each kernel works on a small tile of results that stays in registers. The tile's sizes are
 * constants wherever an inlined helper is called, so its loops unroll. */
#include "models/kinetic/dense.h"
#include "simd/vector.h"
#include <string.h>

#define SH_UNROLL _Pragma("GCC unroll 8")

enum { VECTORS = SH_TILE / SH_LANES }; /* in a tile's column */

SH_INLINE void product_tile(ShRows a, int i, int height, ShRows b, int j, int width, int length,
                            double *out) {
  ShVec sums[4][2] = {{{0}}};
  for (int k = 0; k < length; k += SH_LANES) SH_UNROLL for (int p = 0; p < height; p++) {
      const ShVec left = sh_doubles_load(a.data + (i + p) * a.stride + k);
      SH_UNROLL for (int q = 0; q < width; q++) sums[p][q] =
          sh_fma(left, sh_doubles_load(b.data + (j + q) * b.stride + k), sums[p][q]);
    }
  SH_UNROLL for (int p = 0; p < height; p++) SH_UNROLL for (int q = 0; q < width; q++)
      out[(i + p) * b.count + j + q] = sh_doubles_total(sums[p][q]);
}

SH_INLINE void product_strip(ShRows a, ShRows b, int j, int width, int length, double *out) {
  int i = 0;
  for (; i + 4 <= a.count; i += 4) product_tile(a, i, 4, b, j, width, length, out);
  for (; i + 2 <= a.count; i += 2) product_tile(a, i, 2, b, j, width, length, out);
  for (; i < a.count; i++) product_tile(a, i, 1, b, j, width, length, out);
}

static void products(ShRows a, ShRows b, int length, double *out) {
  int j = 0;
  for (; j + 2 <= b.count; j += 2) product_strip(a, b, j, 2, length, out);
  if (j < b.count) product_strip(a, b, j, 1, length, out);
}

/* `height` rows of the sum, and `vectors` vectors of each. */
SH_INLINE void combine_tile(const double *weights, int row_step, int column_step, ShRows rows,
                            ShRows sum, int at, int height, int vectors) {
  ShVec tile[4][8];
  SH_UNROLL for (int p = 0; p < height; p++) SH_UNROLL for (int v = 0; v < vectors; v++)
      tile[p][v] = sh_doubles_load(sum.data + p * sum.stride + at + v * SH_LANES);
  for (int j = 0; j < rows.count; j++) SH_UNROLL for (int p = 0; p < height; p++) {
      const ShVec weight = sh_all(weights[p * row_step + j * column_step]);
      SH_UNROLL for (int v = 0; v < vectors; v++) tile[p][v] = sh_fma(
          weight, sh_doubles_load(rows.data + j * rows.stride + at + v * SH_LANES), tile[p][v]);
    }
  SH_UNROLL for (int p = 0; p < height; p++) SH_UNROLL for (int v = 0; v < vectors; v++)
      sh_doubles_store(sum.data + p * sum.stride + at + v * SH_LANES, tile[p][v]);
}

static void combine(const double *weights, int row_step, int column_step, ShRows rows, int length,
                    ShRows sum) {
  enum { HEIGHT = VECTORS > 2 ? 2 : 4, WIDE = 8 * SH_LANES };
  while (sum.count > 0) {
    const int height = sum.count >= HEIGHT ? HEIGHT : 1;
    int at = 0;
    for (; height == HEIGHT && at < length; at += SH_TILE)
      combine_tile(weights, row_step, column_step, rows, sum, at, HEIGHT, VECTORS);
    for (; at + WIDE <= length; at += WIDE)
      combine_tile(weights, row_step, column_step, rows, sum, at, 1, 8);
    for (; at < length; at += SH_TILE)
      combine_tile(weights, row_step, column_step, rows, sum, at, 1, VECTORS);
    sum.count -= height;
    if (sum.count == 0) break;
    sum.data += height * sum.stride;
    weights += height * row_step;
  }
}

/* tile -= left right^T, for two pieces of panels that are `depth` columns long. */
SH_INLINE void subtract_product(const double *left, const double *right, int depth, double *tile) {
  for (int column = 0; column < SH_TILE; column += SH_LANES) {
    ShVec sums[SH_LANES][VECTORS];
    SH_UNROLL for (int q = 0; q < SH_LANES; q++) SH_UNROLL for (int v = 0; v < VECTORS; v++)
        sums[q][v] = sh_doubles_load(tile + (column + q) * SH_TILE + v * SH_LANES);
    for (int k = 0; k < depth * SH_TILE; k += SH_TILE)
      SH_UNROLL for (int q = 0; q < SH_LANES; q++) {
        const ShVec factor = sh_all(right[k + column + q]);
        SH_UNROLL for (int v = 0; v < VECTORS; v++) sums[q][v] =
            sh_fnma(sh_doubles_load(left + k + v * SH_LANES), factor, sums[q][v]);
      }
    SH_UNROLL for (int q = 0; q < SH_LANES; q++) SH_UNROLL for (int v = 0; v < VECTORS; v++)
        sh_doubles_store(tile + (column + q) * SH_TILE + v * SH_LANES, sums[q][v]);
  }
}

/* tile = tile diagonal^-T, column by column. If the tile is the diagonal one itself, that is its
 * factorisation. The factor's diagonal entries are kept as their inverses. */
SH_INLINE void finish_tile(double *tile, double *diagonal, int is_diagonal) {
  SH_UNROLL for (int j = 0; j < SH_TILE; j++) {
    double *column = tile + j * SH_TILE;
    SH_UNROLL for (int v = 0; v < SH_TILE; v += SH_LANES) {
      ShVec rest = sh_doubles_load(column + v);
      SH_UNROLL for (int k = 0; k < j; k++) rest =
          sh_fnma(sh_doubles_load(tile + k * SH_TILE + v), sh_all(diagonal[k * SH_TILE + j]), rest);
      sh_doubles_store(column + v, rest);
    }
    const double inverse = is_diagonal ? 1 / sqrt(column[j]) : diagonal[j * SH_TILE + j];
    SH_UNROLL for (int v = 0; v < SH_TILE; v += SH_LANES)
        sh_doubles_store(column + v, sh_doubles_load(column + v) * inverse);
    if (!is_diagonal) continue;
    memset(column, 0, j * sizeof *column);
    column[j] = inverse;
  }
}

/* Cholesky's L L^T, one panel after another: L_ij = (A_ij - sum_k L_ik L_jk^T) L_jj^-T. */
static void factor(const ShSkyline *matrix) {
  for (int i = 0; i < matrix->panels * SH_TILE; i += SH_TILE) {
    const int first = matrix->first[i / SH_TILE];
    for (int j = first; j <= i; j += SH_TILE) {
      const int k = first > matrix->first[j / SH_TILE] ? first : matrix->first[j / SH_TILE];
      double *tile = sh_skyline_at(matrix, i, j);
      subtract_product(sh_skyline_at(matrix, i, k), sh_skyline_at(matrix, j, k), j - k, tile);
      if (j < i)
        finish_tile(tile, sh_skyline_at(matrix, j, j), 0);
      else
        finish_tile(tile, tile, 1);
    }
  }
}

static void solve_forward(const ShSkyline *matrix, int i, double *x) {
  const int first = matrix->first[i / SH_TILE];
  const double *panel = sh_skyline_at(matrix, i, first);
  ShVec sums[4][VECTORS] = {{{0}}};
  for (int k = first; k < i; k += 4)
    SH_UNROLL for (int q = 0; q < 4; q++, panel += SH_TILE)
        SH_UNROLL for (int v = 0; v < VECTORS; v++) sums[q][v] =
            sh_fma(sh_doubles_load(panel + v * SH_LANES), sh_all(x[k + q]), sums[q][v]);
  double rest[SH_TILE];
  SH_UNROLL for (int v = 0; v < VECTORS; v++) sh_doubles_store(
      rest + v * SH_LANES, sh_doubles_load(x + i + v * SH_LANES) -
                               ((sums[0][v] + sums[1][v]) + (sums[2][v] + sums[3][v])));
  SH_UNROLL for (int j = 0; j < SH_TILE; j++, panel += SH_TILE) {
    x[i + j] = rest[j] * panel[j];
    SH_UNROLL for (int row = j + 1; row < SH_TILE; row++) rest[row] -= panel[row] * x[i + j];
  }
}

static void solve_backward(const ShSkyline *matrix, int i, double *x) {
  const double *diagonal = sh_skyline_at(matrix, i, i);
  double own[SH_TILE];
  SH_UNROLL for (int j = SH_TILE - 1; j >= 0; j--) {
    double rest = x[i + j];
    SH_UNROLL for (int row = SH_TILE - 1; row > j; row--) rest -=
        diagonal[j * SH_TILE + row] * own[row];
    x[i + j] = own[j] = rest * diagonal[j * SH_TILE + j];
  }
  const int first = matrix->first[i / SH_TILE];
  const double *panel = sh_skyline_at(matrix, i, first);
  for (int k = first; k < i; k += SH_LANES) {
    ShVec parts[SH_LANES];
    SH_UNROLL for (int q = 0; q < SH_LANES; q++, panel += SH_TILE) {
      parts[q] = sh_doubles_load(panel) * sh_doubles_load(own);
      SH_UNROLL for (int v = SH_LANES; v < SH_TILE; v += SH_LANES) parts[q] =
          sh_fma(sh_doubles_load(panel + v), sh_doubles_load(own + v), parts[q]);
    }
    sh_transpose(parts);
    SH_UNROLL for (int q = 1; q < SH_LANES; q++) parts[0] += parts[q];
    sh_doubles_store(x + k, sh_doubles_load(x + k) - parts[0]);
  }
}

static void solve(const ShSkyline *matrix, double *x) {
  for (int panel = 0; panel < matrix->panels; panel++) solve_forward(matrix, panel * SH_TILE, x);
  for (int panel = matrix->panels; panel-- > 0;) solve_backward(matrix, panel * SH_TILE, x);
}

const ShDense SH_SIMD(sh_dense) = {products, combine, factor, solve};
