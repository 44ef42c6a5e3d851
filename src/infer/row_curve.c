/* The coefficient with which the model's own curve fits the shots best: a scan in x = ln(value),
 * and then least squares from its best point. */
#include "infer/row.h"
#include "numerics/chi_squared.h"
#include "numerics/least_squares.h"
#include <gsl/gsl_cblas.h>
#include <stdlib.h>

enum { SCAN_MAX = 32 };

static const double scan_stride = 0.8, slope_step = 0.02;

/* A decay's scan reaches this many strides to each side of the guess. */
static const int decay_strides = 2;

/* No shots show a curve that falls by less than this share. */
static const double least_fall = 1e-3;

/* A second viscosity is reported unless chi^2 is worse by this: three standard deviations. */
static const double rival_chi_squared = 9;

/* Of the curve's size. A model is no better than this, so noise below it counts as this much. */
static const double least_noise = 1e-5;

typedef struct {
  ShRow row;
  double lowest, highest; /* x to try */
} Fit;

/* Unless `solution` is NULL, it and the row's drawn curves describe this point. */
static ShStatus compare(ShRow row, double x, double *residuals, ShCurveMatch *match,
                        ShRowSolution *solution, ShError *error) {
  ShPrediction prediction;
  const double unit = row.cloud->at.time_unit_ms;
  const ShStatus status = sh_case_predict(row.cloud, (ShTrialLaw){exp(x)}, &prediction, error);
  if (status == SH_OK) *match = sh_curve_match(row.data, &prediction, unit, row.freedom, residuals);
  if (status == SH_OK && solution) {
    const size_t shots = row.data->shot_count, drawn = row.curve->drawn_count;
    sh_row_describe(row, &prediction, solution);
    solution->rate *= match->pace;
    solution->frequency_hz *= match->pace;
    for (size_t i = 0; i < shots; i++)
      row.curve->at_shots[i] = sh_curve_match_at(match, &prediction, unit, row.data->shots[i].x);
    row.result->swing = 0;
    for (size_t i = 0; i < drawn; i++) {
      row.curve->drawn[i] = sh_curve_match_at(
          match, &prediction, unit, row.data->shots[shots - 1].x * (double)i / (double)(drawn - 1));
      row.result->swing = fmax(row.result->swing, fabs(row.curve->drawn[i] - match->offset));
    }
  }
  sh_prediction_release(&prediction);
  return status;
}

/* Beyond its range the coefficient is held at the end, where the fit then comes to rest. */
static ShStatus evaluate(void *context, const double *x, double *residuals, ShError *error) {
  const Fit *fit = context;
  ShCurveMatch match;
  return compare(fit->row, fmin(fmax(*x, fit->lowest), fit->highest), residuals, &match, NULL,
                 error);
}

static double difference(void *context, const double *x, size_t k) {
  (void)context, (void)x, (void)k;
  return slope_step / 4;
}

/* Takes the derivatives at x, for the error and for the row's score. */
static ShStatus conclude(ShRow row, double x, double *residuals, ShRowSolution *solution,
                         ShError *error) {
  const size_t shots = row.data->shot_count;
  const double freedom = (double)shots - sh_curve_unknowns(row.freedom);
  ShRowResult *result = row.result;
  double *direction = row.curve->direction;
  ShRowSolution above, below;
  SH_TRY(compare(row, x + slope_step, direction, &result->match, &above, error));
  SH_TRY(compare(row, x - slope_step, residuals, &result->match, &below, error));
  cblas_daxpy((int)shots, -1, residuals, 1, direction, 1);
  const double change = cblas_dnrm2((int)shots, direction, 1);
  cblas_dscal((int)shots, change > 0 ? 1 / change : 0, direction, 1);
  SH_TRY(compare(row, x, residuals, &result->match, solution, error));
  const bool has_errors = !isnan(row.data->shots[0].error);
  result->noise =
      has_errors ? 1 : fmax(sqrt(result->match.squares / freedom), least_noise * result->swing);
  result->chance = fmin(sh_residuals_chance(residuals, shots),
                        has_errors ? sh_chi_squared_chance(result->match.squares, freedom) : 1);
  solution->value = exp(x);
  solution->slope = change / (2 * slope_step) / result->noise;
  solution->sensitivity = log(above.rate / below.rate) / (2 * slope_step);
  solution->squares = result->match.squares;
  return SH_OK;
}

static ShStatus descend(Fit *fit, double x, double tolerance, ShRowSolution *solution,
                        ShError *error) {
  const ShLeastSquares problem = {1,        fit->row.data->shot_count, evaluate, difference, fit,
                                  tolerance};
  ShLeastSquaresFit found = {0};
  ShStatus status;
  (void)sh_case_prepare_for(fit->row.cloud, exp(x));
  int passes = 0;
  do {
    sh_least_squares_release(&found);
    status = sh_least_squares(&problem, &x, &found, error);
    if (status == SH_OK) x = fmin(fmax(found.x->data[0], fit->lowest), fit->highest);
  } while (status == SH_OK && ++passes < 3 && sh_case_prepare_for(fit->row.cloud, exp(x)));
  if (status == SH_OK) status = conclude(fit->row, x, found.residuals->data, solution, error);
  sh_least_squares_release(&found);
  return status;
}

/* The rate of one exponential through the shots, or else that at which they would fall by e. */
static double rough_rate(ShRow row) {
  const size_t count = row.data->shot_count;
  ShPoint *copy = malloc(count * sizeof *copy);
  ShFit fit = {0};
  ShError unused;
  for (size_t i = 0; copy && i < count; i++) copy[i] = row.data->shots[i];
  const bool fitted = copy && sh_fit(row.freedom.offset ? SH_FIT_EXP_OFFSET : SH_FIT_EXP, copy,
                                     count, NULL, &fit, &unused) == SH_OK;
  free(copy);
  return 1e3 * (fitted && fit.value[SH_FIT_RATE] > 0 ? fit.value[SH_FIT_RATE]
                                                     : 1 / row.data->shots[count - 1].x);
}

typedef struct {
  int count, best, rival; /* the last is another local minimum, or -1 */
  double x[SCAN_MAX], squares[SCAN_MAX];
} Scan;

static ShStatus scan(const Fit *fit, Scan *points, ShError *error) {
  const ShRow row = fit->row;
  const double middle = row.cloud->is_mode ? -log(row.cloud->at.knudsen) - 1
                                           : sh_row_guess(&row.cloud->at, rough_rate(row));
  const int strides = row.cloud->is_mode ? 3 * decay_strides : decay_strides;
  (void)sh_case_prepare_for(row.cloud, exp(middle));
  *points = (Scan){2 * strides + 1, 0, -1};
  const double *squares = points->squares;
  for (int i = 0; i < points->count; i++) {
    ShCurveMatch match;
    points->x[i] = fmin(fmax(middle + (i - strides) * scan_stride, fit->lowest), fit->highest);
    SH_TRY(compare(row, points->x[i], NULL, &match, NULL, error));
    points->squares[i] = match.squares;
    if (squares[i] < squares[points->best]) points->best = i;
  }
  for (int i = 0; row.cloud->is_mode && i < points->count; i++) {
    const bool dips = (i == 0 || squares[i] < squares[i - 1]) &&
                      (i + 1 == points->count || squares[i] < squares[i + 1]);
    if (dips && i != points->best && (points->rival < 0 || squares[i] < squares[points->rival]))
      points->rival = i;
  }
  return SH_OK;
}

/* A solution at an end of the range, or one that the shots do not bound within a factor of e^2. */
static void judge_range(const Fit *fit) {
  ShRowResult *result = fit->row.result;
  const double x = log(result->best.value);
  if (x > fit->lowest + slope_step && x < fit->highest - slope_step && result->best.slope > 0.5)
    return;
  const bool fast = fit->row.cloud->at.knudsen * result->best.value > 0.1 ||
                    result->best.rate * fit->row.data->shots[fit->row.data->shot_count - 1].x > 1e3;
  result->status = fit->row.cloud->is_mode ? SH_ROW_TOO_SLOW
                   : fast                  ? SH_ROW_TOO_FAST
                                           : SH_ROW_NO_DECAY;
  result->best.value = result->other.value = NAN;
}

ShStatus sh_row_solve_curve(ShRow row, ShError *error) {
  const bool is_mode = row.cloud->is_mode;
  const double knudsen = row.cloud->at.knudsen;
  Fit fit = {row, log((is_mode ? SH_LEAST_MODE_KNUDSEN : SH_LEAST_KNUDSEN) / knudsen),
             log((is_mode ? SH_MOST_MODE_KNUDSEN : SH_MOST_KNUDSEN) / knudsen)};
  ShRowSolution *best = &row.result->best, *other = &row.result->other;
  const double slowest = 1e3 * least_fall / row.data->shots[row.data->shot_count - 1].x;
  if (!is_mode) fit.lowest = fmax(fit.lowest, sh_row_guess(&row.cloud->at, slowest));
  Scan points;
  SH_TRY(scan(&fit, &points, error));
  /* A neighbour of the best point shows how the residuals move with x. */
  const double tolerance = 1e-3 * sqrt(points.squares[points.best + (points.best ? -1 : 1)]);
  if (points.rival >= 0) SH_TRY(descend(&fit, points.x[points.rival], tolerance, other, error));
  SH_TRY(descend(&fit, points.x[points.best], tolerance, best, error));
  if (other->squares < best->squares) {
    const double x = log(other->value);
    *other = *best;
    SH_TRY(descend(&fit, x, tolerance, best, error));
  }
  const bool distinct = fabs(log(other->value / best->value)) > scan_stride / 2;
  if (!distinct || (other->squares - best->squares) / pow(row.result->noise, 2) > rival_chi_squared)
    other->value = NAN;
  judge_range(&fit);
  return SH_OK;
}
