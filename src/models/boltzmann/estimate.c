/* Errors come from balanced half-samples. Each row of a Hadamard matrix picks half of the packets,
 * and the whole analysis, with its search for the window, is repeated on that half. Such a replica
 * strays from the full sample by as much as the full sample strays from the truth. */
#include "models/boltzmann/estimate.h"

#include "fit/decay.h"
#include <stdlib.h>

/* Row r becomes the sum of all rows with the signs of row r of the matrix. Row 0 is the total. */
static void hadamard_transform(int rows, int width, ShLagSums *sums) {
  for (int bit = 1; bit < rows; bit *= 2)
    for (int row = 0; row < rows; row++) {
      if (row & bit) continue;
      ShLagSums *low = sums + (size_t)row * width, *high = low + (size_t)bit * width;
      for (int lag = 0; lag < width; lag++) {
        const ShLagSums a = low[lag], b = high[lag];
        low[lag] = (ShLagSums){a.cross + b.cross, a.norm + b.norm};
        high[lag] = (ShLagSums){a.cross - b.cross, a.norm - b.norm};
      }
    }
}

/* The polynomial through the four values nearest to the fractional index `at`. */
static double interpolate(const double *values, int count, double at) {
  const int points = count < 4 ? count : 4;
  const int first = (int)fmin(fmax(floor(at) - 1, 0), count - points);
  double sum = 0;
  for (int i = first; i < first + points; i++) {
    double term = values[i];
    for (int j = first; j < first + points; j++)
      if (j != i) term *= (at - j) / (i - j);
    sum += term;
  }
  return sum;
}

typedef struct {
  const ShProblem *problem;
  const ShWalk *walk;
  const ShLagSums *sums; /* transformed */
  int count;
  double *correlation, *rows; /* of the latest replica; the rows hold t and the response */
} Replicas;

/* Replica 0 is the full sample. */
static ShStatus analyse(Replicas *replicas, int replica, ShDecay *decay, ShError *error) {
  const ShWalk *walk = replicas->walk;
  const ShLagSums *total = replicas->sums, *signed_sum = total + (size_t)replica * (walk->lags + 1);
  double *c = replicas->correlation, integral = 0;
  for (int lag = 0; lag < replicas->count; lag++)
    c[lag] = (total[lag].cross + signed_sum[lag].cross) / (total[lag].norm + signed_sum[lag].norm);
  c[0] = 1;
  for (int lag = 0; lag < replicas->count; lag++) {
    if (!walk->trapped && lag > 0)
      integral += (c[lag - 1] + 4 * interpolate(c, replicas->count, lag - 0.5) + c[lag]) / 6;
    replicas->rows[2 * lag] = lag * walk->spacing;
    replicas->rows[2 * lag + 1] =
        walk->trapped ? c[lag] : replicas->problem->cloud.temperature * walk->spacing * integral;
  }
  return sh_decay_fit(sh_problem_decay_rule(replicas->problem), walk->trapped ? replicas->count : 0,
                      2, replicas->rows, decay, error);
}

/* The fit's own error measures how far the curve bends. A bend that noise can explain is none. */
static void set_rate_error(ShDecay *decay, double sampling_error) {
  if (decay->rate_error < 2 * sampling_error) decay->exponential = true;
  decay->rate_error = sampling_error;
}

static ShStatus measure_scatter(Replicas *replicas, int packets, ShEstimate *estimate,
                                ShError *error) {
  double rate_squares = 0;
  int rates = 0;
  for (int replica = 1; replica < packets; replica++) {
    ShDecay decay;
    SH_TRY(analyse(replicas, replica, &decay, error));
    for (int lag = 0; lag < estimate->count; lag++) {
      const double shift = replicas->rows[2 * lag + 1] - estimate->response[lag];
      estimate->response_error[lag] += shift * shift / (packets - 1);
    }
    const double shift = decay.rate - estimate->decay.rate;
    if (isfinite(shift)) rate_squares += shift * shift, rates++;
  }
  for (int lag = 0; lag < estimate->count; lag++)
    estimate->response_error[lag] = sqrt(estimate->response_error[lag]);
  /* A rate that most replicas cannot find is luck. */
  if (4 * rates < packets) estimate->decay.rate = estimate->decay.reduced_rate = NAN;
  set_rate_error(&estimate->decay, isnan(estimate->decay.rate) ? NAN : sqrt(rate_squares / rates));
  return SH_OK;
}

/* Without a rate, the curve is made as good as it would have been with one: a third of the error.
 */
static double relative_error(const ShEstimate *estimate) {
  if (isfinite(estimate->diffusion)) return estimate->diffusion_error / estimate->diffusion;
  if (isfinite(estimate->decay.rate))
    return fabs(estimate->decay.rate_error / estimate->decay.rate);
  double largest = 0;
  for (int lag = 0; lag < estimate->count; lag++)
    largest = fmax(largest, estimate->response_error[lag]);
  return 3 * largest;
}

/* The lags may reach past time.end. The replicas use them, but the run reports nothing from there.
 */
static void forget_beyond_end(double end, ShDecay *decay) {
  const double one_over_e_time = decay->one_over_e_time > end ? NAN : decay->one_over_e_time;
  if (decay->window[1] > end) *decay = sh_decay_unknown();
  decay->one_over_e_time = one_over_e_time;
}

static ShStatus fill(Replicas *replicas, int packets, ShEstimate *estimate, ShError *error) {
  const int last = estimate->count - 1;
  SH_TRY(analyse(replicas, 0, &estimate->decay, error));
  forget_beyond_end(replicas->problem->keys.time.end, &estimate->decay);
  for (int lag = 0; lag <= last; lag++) estimate->response[lag] = replicas->rows[2 * lag + 1];
  SH_TRY(measure_scatter(replicas, packets, estimate, error));
  if (!replicas->walk->trapped && last == replicas->walk->lags) {
    estimate->diffusion = estimate->response[last];
    estimate->diffusion_error = estimate->response_error[last];
  }
  estimate->relative_error = relative_error(estimate);
  return SH_OK;
}

ShStatus sh_estimate_create(const ShProblem *problem, const ShWalk *walk, int packets,
                            ShLagSums *sums, ShEstimate *estimate, ShError *error) {
  hadamard_transform(packets, walk->lags + 1, sums);
  int count = 1;
  while (count <= walk->lags && sums[count].norm != 0) count++;
  /* The estimate's two arrays, then room for a replica. */
  double *memory = calloc(5 * (size_t)count, sizeof *memory);
  *estimate = (ShEstimate){.count = count,
                           .spacing = walk->spacing,
                           .response = memory,
                           .diffusion = NAN,
                           .diffusion_error = NAN};
  if (!memory) return sh_fail(error, "out of memory for the Boltzmann model's error bars");
  estimate->response_error = memory + count;
  Replicas replicas = {problem, walk, sums, count, memory + 2 * count, memory + 3 * count};
  return fill(&replicas, packets, estimate, error);
}

void sh_estimate_release(ShEstimate *estimate) {
  free(estimate->response);
  *estimate = (ShEstimate){0};
}

void sh_estimate_at(const ShEstimate *estimate, double time, double *response, double *error) {
  const int last = estimate->count - 1;
  const double at = fmin(time / estimate->spacing, last);
  const int below = (int)at, above = below < last ? below + 1 : last;
  const double *errors = estimate->response_error;
  *response = interpolate(estimate->response, estimate->count, at);
  *error = errors[below] + (at - below) * (errors[above] - errors[below]);
}

bool sh_estimate_changes_sign(const ShEstimate *estimate) {
  const double last =
      fmin(ceil(estimate->decay.window[1] / estimate->spacing), estimate->count - 1);
  for (int lag = 0; lag <= (int)last; lag++)
    if (estimate->response[lag] < -5 * estimate->response_error[lag]) return true;
  return false;
}
