#include "infer/curve_match.h"

#include <gsl/gsl_cdf.h>

/* A free origin is first sought on a grid, and then between the best point's neighbours. */
enum { GOLDEN_SECTIONS = 36, BLOCKS = 8 };

typedef struct {
  const ShObservation *row;
  const ShPrediction *prediction;
  double time_unit_ms;
  bool has_offset;
} Curves;

double sh_curve_match_at(const ShCurveMatch *match, const ShPrediction *prediction,
                         double time_unit_ms, double hold_ms) {
  return match->amplitude *
             sh_prediction_at(prediction, (hold_ms - match->origin_ms) / time_unit_ms) +
         match->offset;
}

static double weight_of(const ShPoint *shot) {
  return isnan(shot->error) ? 1 : 1 / (shot->error * shot->error);
}

/* The weighted straight line of y against s, through 0 unless there is an offset. The sums are kept
 * about their running means, as a width changes little beside its size. */
static ShCurveMatch match_at_origin(const Curves *curves, double origin_ms) {
  double weights = 0, mean_s = 0, mean_y = 0, ss = 0, sy = 0, yy = 0;
  for (const ShPoint *shot = curves->row->shots;
       shot < curves->row->shots + curves->row->shot_count; shot++) {
    const double weight = weight_of(shot);
    const double s = sh_prediction_at(curves->prediction,
                                      (shot->x - origin_ms) / curves->time_unit_ms) -
                     mean_s,
                 y = shot->y - mean_y;
    weights += weight;
    const double share = curves->has_offset ? weight / weights : 0;
    mean_s += share * s;
    mean_y += share * y;
    ss += weight * (1 - share) * s * s;
    sy += weight * (1 - share) * s * y;
    yy += weight * (1 - share) * y * y;
  }
  const double amplitude = ss > 0 ? sy / ss : 0;
  return (ShCurveMatch){amplitude, mean_y - amplitude * mean_s, origin_ms, yy - amplitude * sy};
}

/* A mode repeats itself, with either sign, so its origin is sought within a quarter of a period. */
static double best_origin(const Curves *curves) {
  enum { HALF_GRID = 6 };
  const double latest = curves->row->shots[curves->row->shot_count - 1].x,
               omega = curves->prediction->mode.omega;
  const double reach =
      fmin(SH_ORIGIN_REACH * latest, omega > 0 ? M_PI_2 / omega * curves->time_unit_ms : INFINITY);
  const double spacing = reach / HALF_GRID, golden = (sqrt(5) - 1) / 2;
  ShCurveMatch best = match_at_origin(curves, 0);
  for (int i = -HALF_GRID; i <= HALF_GRID; i++) {
    const ShCurveMatch trial = match_at_origin(curves, i * spacing);
    if (trial.squares < best.squares) best = trial;
  }
  double low = fmax(best.origin_ms - spacing, -SH_ORIGIN_REACH * latest),
         high = best.origin_ms + spacing;
  for (int i = 0; i < GOLDEN_SECTIONS; i++) {
    const double left = high - golden * (high - low), right = low + golden * (high - low);
    if (match_at_origin(curves, left).squares < match_at_origin(curves, right).squares)
      high = right;
    else
      low = left;
  }
  return (low + high) / 2;
}

ShCurveMatch sh_curve_match(const ShObservation *row, const ShPrediction *prediction,
                            double time_unit_ms, ShCurveFreedom freedom, double *residuals) {
  const Curves curves = {row, prediction, time_unit_ms, freedom.offset};
  ShCurveMatch match = match_at_origin(&curves, freedom.origin ? best_origin(&curves) : 0);
  match.squares = 0;
  for (size_t i = 0; i < row->shot_count; i++) {
    const ShPoint *shot = &row->shots[i];
    const double residual =
        (sh_curve_match_at(&match, prediction, time_unit_ms, shot->x) - shot->y) *
        sqrt(weight_of(shot));
    match.squares += residual * residual;
    if (residuals) residuals[i] = residual;
  }
  return match;
}

/* Two tests. A wrong frequency makes neighbours agree. A wrong shape makes the means of whole
 * stretches differ by more than the scatter within them, which is Fisher's F. */
double sh_residuals_chance(const double *residuals, size_t count) {
  double squares = 0, neighbours = 0, sums[BLOCKS] = {0}, counts[BLOCKS] = {0}, between = 0;
  for (size_t i = 0; i < count; i++) {
    squares += residuals[i] * residuals[i];
    if (i > 0) neighbours += residuals[i] * residuals[i - 1];
    sums[i * BLOCKS / count] += residuals[i];
    counts[i * BLOCKS / count]++;
  }
  if (!(squares > 0)) return 1;
  const double by_neighbours =
      gsl_cdf_ugaussian_Q((neighbours / squares * (double)count + 1) / sqrt((double)count));
  if (count < 2 * (size_t)BLOCKS) return by_neighbours;
  for (int block = 0; block < BLOCKS; block++) between += sums[block] * sums[block] / counts[block];
  const double freedom = (double)count - BLOCKS,
               ratio = between / (BLOCKS - 1) / ((squares - between) / freedom);
  return fmin(by_neighbours, gsl_cdf_fdist_Q(ratio, BLOCKS - 1, freedom));
}
