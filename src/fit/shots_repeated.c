/* Repeated shots as errors. */
#include "fit/shots.h"
#include <math.h>

/* The scatter of two or three shots is often far too small by chance, and would give their mean all
 * the weight. So each variance is drawn towards that of all the shots, as if this many more had
 * shown the latter. */
static const double POOLED_FREEDOM = 4;

typedef struct {
  size_t count;
  double mean, squares; /* of the differences from the mean */
} Group;

static Group take_group(const ShPoint *points, size_t count) {
  Group group = {0};
  for (; group.count < count && points[group.count].x == points[0].x; group.count++) {
    const double step = points[group.count].y - group.mean;
    group.mean += step / (double)(group.count + 1);
    group.squares += step * (points[group.count].y - group.mean);
  }
  return group;
}

size_t sh_shots_count_distinct(const ShPoint *points, size_t count) {
  size_t distinct = count > 0;
  for (size_t i = 1; i < count; i++) distinct += points[i].x != points[i - 1].x;
  return distinct;
}

ShStatus sh_shots_average(ShPoint *points, size_t *count, ShError *error) {
  const size_t freedom = *count - sh_shots_count_distinct(points, *count);
  if (freedom == 0)
    return sh_bad_input(error,
                        "--error repeats needs several shots at one x, and no x is repeated");
  double pooled = 0;
  for (size_t i = 0; i < *count;) {
    const Group group = take_group(points + i, *count - i);
    pooled += group.squares / (double)freedom;
    i += group.count;
  }
  if (!(pooled > 0 && isfinite(pooled)))
    return sh_bad_input(error, "--error repeats needs shots that scatter, and these %s",
                        pooled == 0 ? "are copies" : "overflow");
  size_t means = 0;
  for (size_t i = 0; i < *count;) {
    const Group group = take_group(points + i, *count - i);
    const double shots = (double)group.count;
    const double variance =
        (group.squares + POOLED_FREEDOM * pooled) / (shots - 1 + POOLED_FREEDOM);
    points[means++] = (ShPoint){points[i].x, group.mean, sqrt(variance / shots), points[i].line};
    i += group.count;
  }
  *count = means;
  return SH_OK;
}
