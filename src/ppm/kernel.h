/* A model's sweep, as the grid sees it.
 *
 * A sweep advances the gas along one axis, and treats every grid line along that axis on its own.
 * The grid hands the lines to the model's kernel a few at a time, as a bundle: see bundle.h. */
#ifndef SH_PPM_KERNEL_H
#define SH_PPM_KERNEL_H

#include <stdbool.h>

enum {
  SH_FIELDS_MAX = 12,    /* of one spin */
  SH_HALO = 6,           /* a cell's new state depends on this many cells to either side */
  SH_BUNDLE_CELLS = 256, /* the most cells of a line that a kernel gets at once */
};

/* A bundle is a table, with a row for each field of each spin, a spare row, and then the rows that
 * the kernel needs for its work. The length of a row is fixed, so that the compiler can reach every
 * row from one pointer. It is whole cache lines, and spreads the rows over the cache's sets. */
enum {
  SH_SPARE_ROW = 2 * SH_FIELDS_MAX,
  SH_FIRST_WORK_ROW,
  SH_ROW_LENGTH = SH_BUNDLE_CELLS + 2 * SH_HALO + 2
};

/* Only *_simd.c sources see inside a bundle. */
typedef struct ShBundle ShBundle;

/* Advances a bundle by one sweep, in place. */
typedef void ShKernel(ShBundle *bundle);

/* Where a sweep stands in its time step. Times are in 1 / omega_perp. */
typedef struct {
  int axis;
  double dt;                    /* by which this sweep advances the gas */
  double step_dt;               /* of the whole step, which may sweep this axis several times */
  int most_turns;               /* how many times it may */
  bool odd_turn;                /* alternates from each sweep of this axis to the next */
  bool opens_step, closes_step; /* this is the first, or the last, sweep of its step */
} ShTurn;

/* A step lets no face sweep more than the Courant number times this share of a cell. */
#define SH_SWEEP_TARGET 0.45

#endif
