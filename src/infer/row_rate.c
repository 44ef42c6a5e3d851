/* The coefficient that gives a measured decay rate or damping: a secant search in x = ln(value), in
 * which ln rate is nearly a straight line. Every point costs a prediction, so the search starts
 * from a guess at the slope, and needs no bracket first. */
#include "infer/row.h"

enum { PREDICTIONS_MAX = 60, PEAK_SECTIONS = 9 };

static const double longest_step = 2, last_step = 0.004, slope_step = 0.05;
static const double usual_slope = 0.85, least_slope = 1e-3;

/* omega tau(0) near which a mode is damped most, and the stride by which that peak is sought. */
static const double peak_knudsen = 0.3, peak_stride = 0.7;

typedef struct {
  double x;
  double excess; /* ln(model's rate / row's), times `sign`; NaN is too fast to have a rate */
  ShRowSolution solution;
} Probe;

typedef struct {
  ShRow row;
  int sign;               /* -1 where the rate falls as x grows, so that the excess always rises */
  double lowest, highest; /* x to try */
  Probe below, above;     /* the nearest on each side so far; their x is infinite before that */
  Probe last, before;
} Search;

static Search search_within(ShRow row, int sign, double lowest, double highest) {
  const Probe none = {NAN, NAN, {.rate = NAN}};
  Search search = {row, sign, lowest, highest, none, none, none, none};
  search.below.x = -INFINITY;
  search.above.x = INFINITY;
  return search;
}

/* A mode that is not damped at all counts as damped very little. */
static ShStatus probe(Search *search, double x, ShError *error) {
  const ShRow row = search->row;
  ShPrediction prediction;
  Probe fresh = {x, .solution = {exp(x), .squares = NAN}};
  const ShStatus status = sh_case_predict(row.cloud, (ShTrialLaw){exp(x)}, &prediction, error);
  sh_row_describe(row, &prediction, &fresh.solution);
  sh_prediction_release(&prediction);
  SH_TRY(status);
  const double rate = row.cloud->is_mode ? fmax(fresh.solution.rate, 1e-9 * row.cloud->at.omega)
                                         : fresh.solution.rate;
  fresh.excess = search->sign * log(rate / row.data->measured.rate);
  *(fresh.excess < 0 ? &search->below : &search->above) = fresh;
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
      -search->last.excess / (isnan(slope) ? usual_slope : fmax(slope, least_slope));
  return isnan(step) ? -longest_step / 2 : fmax(fmin(step, longest_step), -longest_step);
}

static double next_x(const Search *search) {
  const double x = search->last.x + secant_step(search);
  const double width = search->above.x - search->below.x, margin = width / 100;
  if (isinf(width)) return fmax(fmin(x, search->highest), search->lowest);
  const bool inside = x > search->below.x + margin && x < search->above.x - margin;
  return inside ? x : search->below.x + width / 2;
}

/* The slope from two near points turns the rate's error into the value's, and takes the last small
 * step. */
static ShStatus conclude(Search *search, ShRowSolution *solution, ShError *error) {
  const Probe best = search->last;
  const double apart = fabs(best.x - search->before.x),
               relative_error = search->row.data->measured.relative_error;
  if (!(apart > slope_step / 3 && apart < 3 * slope_step) || isnan(search->before.excess))
    SH_TRY(probe(search, best.x - search->sign * slope_step, error));
  const double slope = fmax(secant_slope(search), least_slope);
  *solution = best.solution;
  solution->value = exp(best.x + fmax(fmin(-best.excess / slope, slope_step), -slope_step));
  solution->rate = search->row.data->measured.rate;
  solution->sensitivity = search->sign * slope;
  solution->slope = solution->sensitivity / (isnan(relative_error) ? 1 : relative_error);
  return SH_OK;
}

static ShStatus give_up(const Search *search, ShRowStatus status, const Probe *nearest) {
  search->row.result->status = search->sign > 0 ? status : SH_ROW_TOO_SLOW;
  search->row.result->rate_limit = nearest->solution.rate;
  return SH_OK;
}

/* Leaves `solution` as it is, and sets the row's status, if there is none. */
static ShStatus search_from(Search search, double x, ShRowSolution *solution, ShError *error) {
  for (int predictions = 0; predictions < PREDICTIONS_MAX; predictions++) {
    SH_TRY(probe(&search, x, error));
    const bool closed = search.above.x - search.below.x < last_step;
    if (closed && isnan(search.above.excess))
      return give_up(&search, SH_ROW_TOO_FAST, &search.below);
    if (closed || fabs(secant_step(&search)) < last_step) return conclude(&search, solution, error);
    if (search.below.x >= search.highest) return give_up(&search, SH_ROW_TOO_FAST, &search.below);
    if (search.above.x <= search.lowest) return give_up(&search, SH_ROW_TOO_SLOW, &search.above);
    x = next_x(&search);
  }
  return sh_fail(error, "the search for the coefficient did not converge");
}

static ShStatus solve(Search search, double x, bool prepares, ShRowSolution *solution,
                      ShError *error) {
  SH_TRY(search_from(search, x, solution, error));
  if (!prepares || isnan(solution->value) ||
      !sh_case_prepare_for(search.row.cloud, solution->value))
    return SH_OK;
  x = log(solution->value);
  solution->value = NAN;
  return search_from(search, x, solution, error);
}

ShStatus sh_row_solve_rate(ShRow row, bool prepares, ShError *error) {
  const double knudsen = row.cloud->at.knudsen,
               guess = sh_row_guess(&row.cloud->at, row.data->measured.rate);
  if (prepares) (void)sh_case_prepare_for(row.cloud, exp(guess));
  return solve(
      search_within(row, 1, log(SH_LEAST_KNUDSEN / knudsen), log(SH_MOST_KNUDSEN / knudsen)), guess,
      prepares, &row.result->best, error);
}

/* Climbs until the damping exceeds the row's, or its peak is found. `search->last` is then the
 * highest point. */
static ShStatus climb(Search *search, double x, ShError *error) {
  SH_TRY(probe(search, x, error));
  Probe top = search->last;
  double stride = peak_stride;
  for (int turns = 0; top.excess <= 0 && turns < 2 * PEAK_SECTIONS;) {
    const double next = top.x + stride;
    const bool inside = next > search->lowest && next < search->highest;
    if (inside) SH_TRY(probe(search, next, error));
    if (inside && search->last.excess > top.excess)
      top = search->last;
    else
      stride *= ++turns % 2 ? -1 : -0.5;
  }
  search->last = top;
  return SH_OK;
}

/* The damping rises with the viscosity in a fluid, and falls again as the gas becomes
 * collisionless. So one damping belongs to two viscosities, and the frequency, which only rises,
 * tells them apart. */
ShStatus sh_row_solve_damping(ShRow row, bool prepares, ShError *error) {
  ShRowResult *result = row.result;
  const double knudsen = row.cloud->at.knudsen, frequency = row.data->measured.frequency;
  Search whole = search_within(row, 1, log(SH_LEAST_MODE_KNUDSEN / knudsen),
                               log(SH_MOST_MODE_KNUDSEN / knudsen));
  if (prepares) (void)sh_case_prepare_for(row.cloud, peak_knudsen / knudsen);
  SH_TRY(climb(&whole, log(peak_knudsen / knudsen), error));
  const Probe top = whole.last;
  if (top.excess <= 0) return give_up(&whole, SH_ROW_TOO_FAST, &top);
  Search fluid = search_within(row, 1, whole.lowest, top.x),
         free_flight = search_within(row, -1, top.x, whole.highest);
  fluid.above = free_flight.below = top;
  const double reach = fmin(fmax(top.excess / usual_slope, slope_step), longest_step);
  SH_TRY(solve(free_flight, top.x + reach, prepares, &result->other, error));
  SH_TRY(solve(fluid, top.x - reach, prepares, &result->best, error));
  if (isnan(result->best.value) ||
      fabs(result->other.frequency_hz - frequency) < fabs(result->best.frequency_hz - frequency)) {
    const ShRowSolution lower = result->best;
    result->best = result->other;
    result->other = lower;
  }
  if (isnan(result->best.value)) return SH_OK;
  if (prepares) (void)sh_case_prepare_for(row.cloud, result->best.value);
  result->status = SH_ROW_FOUND;
  result->rate_limit = NAN;
  const double doubt = 2 * row.data->measured.frequency_error;
  if (!isnan(frequency) && !(fabs(result->other.frequency_hz - frequency) < doubt))
    result->other.value = NAN;
  return SH_OK;
}
