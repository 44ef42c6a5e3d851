/* The few dense kernels that the kinetic solver spends its time in. Its matrices have tens of rows,
 * where a call to the BLAS costs more than the arithmetic, and the BLAS that a system has by
 * default is often the unoptimised one. */
#ifndef SH_MODELS_KINETIC_DENSE_H
#define SH_MODELS_KINETIC_DENSE_H

#include "simd/isa.h"
#include <stddef.h>

/* Rows are padded with zeros to a multiple of this. */
enum { SH_TILE = SH_LANES_MAX };

static inline int sh_tile_padded(int count) {
  return (count + SH_TILE - 1) / SH_TILE * SH_TILE;
}

/* `count` rows of a matrix, which begin `stride` numbers apart. */
typedef struct {
  double *data;
  int count;
  ptrdiff_t stride;
} ShRows;

/* The lower triangle of a symmetric matrix, without the zeros to the left of each row's first
 * entry. Its Cholesky factor has the same outline. The rows are stored SH_TILE at a time, as a
 * panel, column after column. */
typedef struct {
  int panels;
  int *first;        /* of each panel: its first column, a multiple of SH_TILE */
  ptrdiff_t *origin; /* and where its column 0 would be in `data` */
  double *data;
} ShSkyline;

static inline double *sh_skyline_at(const ShSkyline *matrix, int row, int column) {
  return matrix->data + (matrix->origin[row / SH_TILE] + (ptrdiff_t)column * SH_TILE) +
         row % SH_TILE;
}

typedef struct {
  /* out[i * b.count + j] = (row i of a) . (row j of b), over a padded `length`. */
  void (*products)(ShRows a, ShRows b, int length, double *out);
  /* Row i of `sum` gains weights(i, j) times row j of `rows`, over a padded `length`, with
   * weights(i, j) = weights[i * row_step + j * column_step]. */
  void (*combine)(const double *weights, int row_step, int column_step, ShRows rows, int length,
                  ShRows sum);
  /* Replaces a positive definite matrix by its factor. If it is not positive, NaNs appear. */
  void (*factor)(const ShSkyline *matrix);
  /* Replaces x by matrix^-1 x. */
  void (*solve)(const ShSkyline *factor, double *x);
} ShDense;

extern const ShDense SH_EVERY_ISA(sh_dense);

#endif
