/* Real shots: some fail, and some are repeated. */
#ifndef SH_FIT_SHOTS_H
#define SH_FIT_SHOTS_H

#include "fit/fit.h"

typedef struct {
  size_t count;  /* of the good shots, which come first, by x; the failed follow, by line */
  double excess; /* the worst shot's distance from the curve, over the distance that fails one */
} ShGoodShots;

/* Reorders `points`. At most a quarter of them can fail. */
ShStatus sh_shots_find_good(ShFitModel model, ShPoint *points, size_t count, ShGoodShots *good,
                            ShError *error);

/* How many different x there are among `points`, which are sorted. */
size_t sh_shots_count_distinct(const ShPoint *points, size_t count);

/* Replaces the sorted shots at each x by their mean and its standard error. */
ShStatus sh_shots_average(ShPoint *points, size_t *count, ShError *error);

#endif
