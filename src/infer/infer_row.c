/* One row's D: a secant search in x = ln D, where ln rate is nearly a straight line. Every point
 * costs a solve, so the search starts from a guess at the slope and needs no bracket first. */
#include "infer/infer_parts.h"

enum { SOLVES_MAX = 60 };

static const double LONGEST_STEP = 2, LAST_STEP = 0.004, SLOPE_STEP = 0.05;
static const double USUAL_SLOPE = 0.85, LEAST_SLOPE = 1e-3;

/* tau(0) omega_z. Above this range the rate is the collisionless one, and below it the decay would
 * outlast any experiment by far. */
static const double LEAST_KNUDSEN = 1e-9, MOST_KNUDSEN = 300;

typedef struct {
  double x, excess; /* ln(model's rate / row's); NaN is too fast to have a rate */
  ShPrediction prediction;
} Probe;

typedef struct {
  const ShInference *inference;
  const ShMeasurement *row;
  double lowest, highest; /* x to try */
  Probe slow, fast;       /* the nearest on each side so far; their x is infinite before that */
  Probe last, before;
} Search;

static ShStatus probe(Search *search, double x, ShError *error) {
  const int setting = search->row->setting;
  const ShTrialLaw law = {exp(x) / search->inference->conditions[setting].input_diffusion};
  Probe fresh = {x};
  SH_TRY(sh_infer_predict(search->inference, setting, law, &fresh.prediction, error));
  fresh.excess = fresh.prediction.log_rate - log(search->row->rate);
  *(fresh.excess < 0 ? &search->slow : &search->fast) = fresh;
  search->before = search->last;
  search->last = fresh;
  return SH_OK;
}

static double secant_slope(const Search *search) {
  return (search->last.excess - search->before.excess) / (search->last.x - search->before.x);
}

static double secant_step(const Search *search) {
  const double slope = secant_slope(search);
  const double step =
      -search->last.excess / (isnan(slope) ? USUAL_SLOPE : fmax(slope, LEAST_SLOPE));
  return isnan(step) ? -LONGEST_STEP / 2 : fmax(fmin(step, LONGEST_STEP), -LONGEST_STEP);
}

static double next_x(const Search *search) {
  const double x = search->last.x + secant_step(search);
  const double width = search->fast.x - search->slow.x, margin = width / 100;
  if (isinf(width)) return fmax(fmin(x, search->highest), search->lowest);
  const bool inside = x > search->slow.x + margin && x < search->fast.x - margin;
  return inside ? x : search->slow.x + width / 2;
}

/* The slope from two near points turns the rate's error into D's, and takes the last small step. */
static ShStatus conclude(Search *search, ShRowResult *result, ShError *error) {
  const Probe best = search->last;
  const double apart = fabs(best.x - search->before.x);
  if (!(apart > SLOPE_STEP / 3 && apart < 3 * SLOPE_STEP) || isnan(search->before.excess))
    SH_TRY(probe(search, best.x - SLOPE_STEP, error));
  result->sensitivity = fmax(secant_slope(search), LEAST_SLOPE);
  const double step = fmax(fmin(-best.excess / result->sensitivity, SLOPE_STEP), -SLOPE_STEP);
  result->diffusion = exp(best.x + step);
  for (int end = 0; end < 2; end++) result->window_ms[end] = best.prediction.window_ms[end];
  return SH_OK;
}

static ShStatus give_up(ShRowStatus status, const Probe *nearest, ShRowResult *result) {
  result->status = status;
  result->rate_limit = exp(nearest->prediction.log_rate);
  return SH_OK;
}

static ShStatus search_from(Search *search, double x, ShRowResult *result, ShError *error) {
  for (int solves = 0; solves < SOLVES_MAX; solves++) {
    SH_TRY(probe(search, x, error));
    const bool closed = search->fast.x - search->slow.x < LAST_STEP;
    if (closed && isnan(search->fast.excess))
      return give_up(SH_ROW_TOO_FAST, &search->slow, result);
    if (closed || fabs(secant_step(search)) < LAST_STEP) return conclude(search, result, error);
    if (search->slow.x >= search->highest) return give_up(SH_ROW_TOO_FAST, &search->slow, result);
    if (search->fast.x <= search->lowest) return give_up(SH_ROW_TOO_SLOW, &search->fast, result);
    x = next_x(search);
  }
  return sh_fail(error, "%s:%ld: the search for D did not converge",
                 search->inference->measurements->path, search->row->line);
}

ShStatus sh_infer_row(const ShInference *inference, const ShMeasurement *row, ShRowResult *result,
                      ShError *error) {
  *result = (ShRowResult){SH_ROW_FOUND, NAN, NAN, NAN, {NAN, NAN}, NAN, NAN, NAN};
  if (!(row->rate > 0 && isfinite(row->rate))) {
    result->status = row->rate > 0 ? SH_ROW_TOO_FAST : SH_ROW_NO_DECAY;
    return SH_OK;
  }
  const ShConditions *conditions = &inference->conditions[row->setting];
  const double knudsen = conditions->collision_time * conditions->lambda;
  const Probe none = {NAN, NAN, {NAN}};
  Search search = {
      inference, row, log(LEAST_KNUDSEN / knudsen), log(MOST_KNUDSEN / knudsen), none, none,
      none,      none};
  search.slow.x = -INFINITY;
  search.fast.x = INFINITY;
  const double guess =
      log(row->rate / conditions->rate_unit / sh_infer_rough_rate(conditions->kinetic_share));
  return search_from(&search, fmax(fmin(guess, search.highest), search.lowest), result, error);
}
