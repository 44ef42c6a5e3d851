/* A predicted curve s(t) laid over measured shots: y = amplitude s(pace (x - origin)) + offset. */
#ifndef SH_INFER_CURVE_MATCH_H
#define SH_INFER_CURVE_MATCH_H

#include "infer/forward.h"
#include "infer/observations.h"

/* The amplitude is always free. */
typedef struct {
  bool offset, origin, pace;
} ShCurveFreedom;

/* In the unit of y. */
typedef struct {
  double amplitude, offset;
  double origin_ms;
  double pace;    /* the trap's real frequencies over the input's */
  double squares; /* of the residuals, each over its shot's error if that is known */
} ShCurveMatch;

static inline int sh_curve_unknowns(ShCurveFreedom freedom) {
  return 2 + freedom.offset + freedom.origin + freedom.pace; /* with the coefficient itself */
}

/* A free origin stays within this share of the latest hold time, on either side of 0. */
#define SH_ORIGIN_REACH 0.25

/* A free pace stays within this of 1. That is more than a trap's calibration is off, and less than
 * lies between a mode's frequencies in a fluid and without collisions. */
#define SH_PACE_REACH 0.04

/* The best match. Fills a residual, model less shot, for each shot, unless `residuals` is NULL. */
ShCurveMatch sh_curve_match(const ShObservation *row, const ShPrediction *prediction,
                            double time_unit_ms, ShCurveFreedom freedom, double *residuals);

double sh_curve_match_at(const ShCurveMatch *match, const ShPrediction *prediction,
                         double time_unit_ms, double hold_ms);

/* The chance that noise alone leaves residuals as orderly as these, which are in the order of time.
 */
double sh_residuals_chance(const double *residuals, size_t count);

#endif
