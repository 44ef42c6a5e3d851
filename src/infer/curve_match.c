#include "infer/curve_match.h"

#include <gsl/gsl_cdf.h>

enum { GOLDEN_SECTIONS = 36, BLOCKS = 8 };

/* In radians: how far a mode's last shot moves from one trial pace to the next. */
static const double pace_stride = 0.5;

typedef struct {
  const ShObservation *row;
  const ShPrediction *prediction;
  double time_unit_ms, pace;
  ShCurveFreedom freedom;
} Curves;

double sh_curve_match_at(const ShCurveMatch *match, const ShPrediction *prediction,
                         double time_unit_ms, double hold_ms) {
  return match->amplitude *
             sh_prediction_at(prediction,
                              match->pace * (hold_ms - match->origin_ms) / time_unit_ms) +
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
                                      curves->pace * (shot->x - origin_ms) / curves->time_unit_ms) -
                     mean_s,
                 y = shot->y - mean_y;
    weights += weight;
    const double share = curves->freedom.offset ? weight / weights : 0;
    mean_s += share * s;
    mean_y += share * y;
    ss += weight * (1 - share) * s * s;
    sy += weight * (1 - share) * s * y;
    yy += weight * (1 - share) * y * y;
  }
  const double amplitude = ss > 0 ? sy / ss : 0;
  return (ShCurveMatch){amplitude, mean_y - amplitude * mean_s, origin_ms, curves->pace,
                        yy - amplitude * sy};
}

typedef ShCurveMatch (*MatchAt)(const Curves *curves, double x);

/* The best match for an x that is about 0. A ringing curve has many local minima, so x is first
 * sought on a grid within `reach`, and then between the best point's neighbours, but not beyond
 * `limit`. */
static ShCurveMatch search(const Curves *curves, MatchAt match_at, int half_grid, double reach,
                           double limit) {
  const double spacing = reach / half_grid, golden = (sqrt(5) - 1) / 2;
  double best = 0, least = match_at(curves, 0).squares;
  for (int i = -half_grid; i <= half_grid; i++) {
    const double squares = match_at(curves, i * spacing).squares;
    if (squares < least) best = i * spacing, least = squares;
  }
  /* `best` stays at the golden section that is nearer to `near`, and the other one is tried. */
  double near = fmin(best + spacing, limit), far = fmax(best - spacing, -limit);
  best = far + golden * (near - far);
  least = match_at(curves, best).squares;
  for (int i = 0; i < GOLDEN_SECTIONS; i++) {
    const double trial = near + golden * (far - near), squares = match_at(curves, trial).squares;
    if (squares < least)
      near = best, best = trial, least = squares;
    else
      far = near, near = trial;
  }
  return match_at(curves, best);
}

static double latest_hold(const Curves *curves) {
  return curves->row->shots[curves->row->shot_count - 1].x;
}

/* A mode repeats itself, with either sign, so its origin is sought within a quarter of a period. */
static ShCurveMatch match_any_origin(const Curves *curves) {
  enum { HALF_GRID = 6 };
  const double limit = SH_ORIGIN_REACH * latest_hold(curves),
               omega = curves->prediction->mode.omega;
  const double reach = fmin(limit, omega > 0 ? M_PI_2 / omega * curves->time_unit_ms : INFINITY);
  return search(curves, match_at_origin, HALF_GRID, reach, limit);
}

/* At a pace of 1 + `gain`. */
static ShCurveMatch match_with_gain(const Curves *curves, double gain) {
  Curves paced = *curves;
  paced.pace = 1 + gain;
  return curves->freedom.origin ? match_any_origin(&paced) : match_at_origin(&paced, 0);
}

static ShCurveMatch match_any_pace(const Curves *curves) {
  const double phase =
      fmax(curves->prediction->mode.omega, 0) * latest_hold(curves) / curves->time_unit_ms;
  const int half_grid = 1 + (int)(SH_PACE_REACH * phase / pace_stride);
  return search(curves, match_with_gain, half_grid, SH_PACE_REACH, SH_PACE_REACH);
}

ShCurveMatch sh_curve_match(const ShObservation *row, const ShPrediction *prediction,
                            double time_unit_ms, ShCurveFreedom freedom, double *residuals) {
  const Curves curves = {row, prediction, time_unit_ms, 1, freedom};
  ShCurveMatch match = freedom.pace ? match_any_pace(&curves) : match_with_gain(&curves, 0);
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
