/* Failed shots. A failed image fit leaves any number, so least squares over all the shots may be
 * far from the curve. Least trimmed squares (Rousseeuw) finds the curve from the three quarters of
 * them that agree best. Every shot that noise can explain is then taken back. */
#include "fit/fit_parts.h"
#include "fit/shots.h"
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { TRIMMING_STEPS = 3, GROWING_STEPS = 12, NEIGHBOURS = 6 };

/* The chance of losing a good shot from a curve with Gaussian noise. */
static const double FALSE_ALARM = 0.003;
/* A shot this close to the curve, against the spread of y, has not failed however exact the rest.
 */
static const double SLIGHT = 0.01;

typedef struct {
  ShFitModel model;
  const ShPoint *points; /* by x */
  size_t count, least;   /* at least so many are good */
  bool *kept;
  double *distance; /* of each from the curve */
  double *scratch;
  ShPoint *subset;
  ShFit fit;
} Sieve;

static double error_of(const ShPoint *point) {
  return isnan(point->error) ? 1 : point->error;
}

/* The value that `rank` of the `count` values lie below. */
static double ranked(const Sieve *sieve, const double *values, size_t count, size_t rank) {
  memmove(sieve->scratch, values, count * sizeof *values);
  return gsl_stats_select(sieve->scratch, 1, count, rank);
}

/* Fits the kept shots, and measures all against that curve. */
static ShStatus refit(Sieve *sieve, ShError *error) {
  size_t count = 0;
  for (size_t i = 0; i < sieve->count; i++)
    if (sieve->kept[i]) sieve->subset[count++] = sieve->points[i];
  SH_TRY(sh_fit(sieve->model, sieve->subset, count, NULL, &sieve->fit, error));
  for (size_t i = 0; i < sieve->count; i++) {
    const ShPoint *point = &sieve->points[i];
    const double distance =
        fabs(point->y - sh_fit_evaluate(&sieve->fit, point->x)) / error_of(point);
    sieve->distance[i] = isnan(distance) ? INFINITY : distance;
  }
  return SH_OK;
}

/* Returns the sum of the squared distances of those that it keeps. */
static double keep_nearest(Sieve *sieve) {
  const double limit = ranked(sieve, sieve->distance, sieve->count, sieve->least - 1);
  double squares = 0;
  for (size_t i = 0; i < sieve->count; i++) {
    sieve->kept[i] = sieve->distance[i] <= limit;
    if (sieve->kept[i]) squares += sieve->distance[i] * sieve->distance[i];
  }
  return squares;
}

/* A start that needs no model: keeps the shots nearest to the median of `reach` on either side. */
static void keep_near_median(Sieve *sieve, size_t reach) {
  const size_t length = 2 * reach + 1 < sieve->count ? 2 * reach + 1 : sieve->count;
  double median = NAN;
  for (size_t i = 0, previous = sieve->count; i < sieve->count; i++) {
    size_t from = i > reach ? i - reach : 0;
    if (from + length > sieve->count) from = sieve->count - length;
    if (from != previous) {
      for (size_t k = 0; k < length; k++) sieve->scratch[k] = sieve->points[from + k].y;
      median = ranked(sieve, sieve->scratch, length, length / 2);
    }
    previous = from;
    sieve->distance[i] = fabs(sieve->points[i].y - median);
  }
  (void)keep_nearest(sieve);
}

/* Leaves in `kept` the best of the trimmed fits from three starts: all shots, those near their
 * neighbours, and those near the median of all. */
static ShStatus trim(Sieve *sieve, bool *best, ShError *error) {
  const size_t reaches[] = {0, 2, sieve->count};
  double least_squares = INFINITY;
  memset(best, true, sieve->count * sizeof *best);
  for (int start = 0; start < SH_COUNT(reaches); start++) {
    keep_near_median(sieve, reaches[start]);
    double previous = NAN;
    for (int step = 0; step < TRIMMING_STEPS; step++) {
      const ShStatus status = refit(sieve, error);
      if (status == SH_FAILED) return status;
      if (status != SH_OK) break; /* these shots make no curve, and another start may */
      const double squares = keep_nearest(sieve);
      if (squares == previous) break;
      previous = squares;
      if (!(squares < least_squares)) continue;
      least_squares = squares;
      memcpy(best, sieve->kept, sieve->count * sizeof *best);
    }
  }
  memcpy(sieve->kept, best, sieve->count * sizeof *best);
  return SH_OK;
}

/* The rms distance of the kept shots from `from` up to `to`, without number `skipped`. */
static double noise_between(const Sieve *sieve, size_t from, size_t to, size_t skipped,
                            int fitted) {
  double squares = 0, count = 0;
  for (size_t i = from; i < to && i < sieve->count; i++)
    if (sieve->kept[i] && i != skipped) squares += pow(sieve->distance[i], 2), count++;
  return count > fitted ? sqrt(squares / (count - fitted)) : 0;
}

/* Cutting off the tails of Gaussian noise, to leave the share p, shrinks its variance by the factor
 * 1 - 2 q phi(q) / p, where q is the cut. */
static double shrinkage(double share) {
  if (share >= 1) return 1;
  const double cut = gsl_cdf_ugaussian_Pinv((1 + share) / 2);
  return sqrt(1 - 2 * cut * exp(-cut * cut / 2) / sqrt(2 * M_PI) / share);
}

static double spread_of_kept(const Sieve *sieve) {
  size_t count = 0;
  for (size_t i = 0; i < sieve->count; i++)
    if (sieve->kept[i]) sieve->scratch[count++] = sieve->points[i].y;
  return gsl_stats_sd(sieve->scratch, 1, count);
}

/* Takes back each shot that is within Student's limit for the worst of so many. Its own noise and
 * the curve's error there both count. The noise is that of its neighbours where that is larger, for
 * it often grows with the signal. Returns the worst excess, and whether any came back. */
static double take_back(Sieve *sieve, bool *back, bool *changed) {
  const size_t count = sieve->count, freedom = sieve->fit.degrees_of_freedom;
  const double kept = (double)freedom + sieve->fit.parameters;
  const double limit = gsl_cdf_tdist_Qinv(FALSE_ALARM / 2 / (double)count, (double)freedom);
  const double widening = 1 / shrinkage(kept / (double)count);
  const bool weighted = !isnan(sieve->points[0].error);
  const double noise = fmax(noise_between(sieve, 0, count, count, sieve->fit.parameters), weighted);
  const double spread = spread_of_kept(sieve);
  double worst = 0;
  for (size_t i = 0; i < count; i++) {
    back[i] = false;
    if (sieve->kept[i]) continue;
    const ShPoint *point = &sieve->points[i];
    const double near =
        noise_between(sieve, i > NEIGHBOURS ? i - NEIGHBOURS : 0, i + NEIGHBOURS + 1, i, 0);
    const double curve =
        sh_fit_uncertainty(&sieve->fit, point->x) / error_of(point) * (weighted ? noise : 1);
    const double allowed = limit * widening * hypot(fmax(noise, near), curve);
    const double excess = sieve->distance[i] / fmax(allowed, SLIGHT * spread / error_of(point));
    back[i] = !(excess > 1);
    worst = fmax(worst, excess);
  }
  *changed = false;
  for (size_t i = 0; i < count; i++)
    if (back[i]) sieve->kept[i] = *changed = true;
  return worst;
}

static int compare_lines(const void *one, const void *other) {
  const ShPoint *a = one, *b = other;
  return (a->line > b->line) - (a->line < b->line);
}

static ShStatus sift(Sieve *sieve, bool *spare, ShPoint *points, ShGoodShots *good,
                     ShError *error) {
  SH_TRY(trim(sieve, spare, error));
  bool changed = true;
  for (int step = 0; step < GROWING_STEPS && changed; step++) {
    SH_TRY(refit(sieve, error));
    good->excess = take_back(sieve, spare, &changed);
  }
  good->count = 0;
  for (size_t i = 0, last = sieve->count; i < sieve->count; i++)
    sieve->subset[sieve->kept[i] ? good->count++ : --last] = points[i];
  memcpy(points, sieve->subset, sieve->count * sizeof *points);
  qsort(points + good->count, sieve->count - good->count, sizeof *points, compare_lines);
  return SH_OK;
}

ShStatus sh_shots_find_good(ShFitModel model, ShPoint *points, size_t count, ShGoodShots *good,
                            ShError *error) {
  /* A few shots beyond the parameters are needed to know the noise at all. */
  const size_t needed = (size_t)sh_fit_parameter_count(model) + 3, most = count - count / 4;
  *good = (ShGoodShots){count};
  sh_points_sort(points, count);
  if (count <= needed) return SH_OK;
  bool *flags = calloc(2 * count, sizeof *flags);
  double *numbers = calloc(2 * count, sizeof *numbers);
  ShPoint *subset = calloc(count, sizeof *subset);
  ShStatus status = flags && numbers && subset ? SH_OK : sh_fail(error, "out of memory in the fit");
  if (status == SH_OK) {
    Sieve sieve = {model, points,  count,           most > needed ? most : needed,
                   flags, numbers, numbers + count, subset};
    status = sift(&sieve, flags + count, points, good, error);
  }
  free(flags);
  free(numbers);
  free(subset);
  return status;
}
