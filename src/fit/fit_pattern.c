/* Whether residuals are more orderly than noise. Both tests allow the noise to vary along the
 * curve, as it does when it is a fraction of the signal. */
#include "fit/fit_parts.h"
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_linalg.h>
#include <math.h>

enum { TRENDS = 4, SPARE_POINTS_MIN = 4 };

/* Neighbours that agree in sign: an oscillation or a bend that the model lacks. */
static double correlation_chance(const gsl_vector *residual) {
  double sum = 0, squares = 0;
  for (size_t i = 1; i < residual->size; i++) {
    const double product = residual->data[i - 1] * residual->data[i];
    sum += product;
    squares += product * product;
  }
  return squares > 0 ? gsl_cdf_ugaussian_Q(sum / sqrt(squares)) : 1;
}

/* The noise's variance near point i, from a difference that a smooth misfit hardly touches. */
static double local_variance(const gsl_vector *residual, size_t i) {
  size_t middle = i < 1 ? 1 : i;
  if (middle > residual->size - 2) middle = residual->size - 2;
  const double *r = residual->data + middle;
  return pow(r[-1] - 2 * r[0] + r[1], 2) / 6;
}

/* Student's test of the residuals' part along `trend`, with Satterthwaite's degrees of freedom. */
static double trend_chance(const gsl_vector *residual, const gsl_vector *trend) {
  double sum = 0, variance = 0, squares = 0;
  for (size_t i = 0; i < residual->size; i++) {
    const double term = trend->data[i] * trend->data[i] * local_variance(residual, i);
    sum += trend->data[i] * residual->data[i];
    variance += term;
    squares += term * term;
  }
  if (!(squares > 0)) return 1;
  return 2 * gsl_cdf_tdist_Q(fabs(sum) / sqrt(variance), 1.5 * variance * variance / squares);
}

/* A half-wave cosine of this order, less what the parameters could have absorbed. */
static void fill_trend(const ShFitSamples *samples, int order, const gsl_matrix *qr,
                       const gsl_vector *tau, gsl_vector *trend) {
  for (size_t i = 0; i < samples->count; i++)
    trend->data[i] = samples->sample[i].weight * cos(order * M_PI * samples->sample[i].u);
  gsl_linalg_QR_QTvec(qr, tau, trend);
  for (size_t k = 0; k < qr->size2; k++) trend->data[k] = 0;
  gsl_linalg_QR_Qvec(qr, tau, trend);
}

double sh_fit_pattern_chance(const ShFitSamples *samples, const gsl_vector *residual,
                             const gsl_matrix *qr, const gsl_vector *tau) {
  if (samples->count < qr->size2 + SPARE_POINTS_MIN) return NAN;
  gsl_vector *trend = gsl_vector_alloc(samples->count);
  if (!trend) return NAN;
  const int lowest = sh_fit_forms[samples->model].baseline > 0; /* an offset absorbs order 0 */
  double chance = correlation_chance(residual);
  for (int order = lowest; order < lowest + TRENDS; order++) {
    fill_trend(samples, order, qr, tau, trend);
    chance = fmin(chance, trend_chance(residual, trend));
  }
  gsl_vector_free(trend);
  return fmin(1, (TRENDS + 1) * chance); /* Bonferroni */
}
