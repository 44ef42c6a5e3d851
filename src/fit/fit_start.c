/* Starting values: a scan over rates, and for an oscillation a damped periodogram at each. */
#include "fit/fit_parts.h"
#include <complex.h>
#include <gsl/gsl_fft_complex.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
  SCAN_POINTS_MAX = 4096,
  PERIODS_MAX = 8192,
  BINS_PER_PERIOD = 16,
  PADDING = 4, /* frequencies tried for each period more across the data */
  PEAKS_PER_RATE = 4,
};

/* Keeps the `room` best, in order. */
static void offer(ShStarts *starts, int room, ShShape shape) {
  int place = starts->count;
  while (place > 0 && shape.misfit < starts->shape[place - 1].misfit) place--;
  if (place >= room) return;
  if (starts->count < room) starts->count++;
  for (int i = starts->count - 1; i > place; i--) starts->shape[i] = starts->shape[i - 1];
  starts->shape[place] = shape;
}

/* The rate at which the curve would be gone by the second point, or come only after the last but
 * one. */
static double fastest_rate(const ShFitSamples *samples, bool growth) {
  const size_t count = samples->count;
  double gap = 0;
  for (size_t i = 1; i < count && gap == 0; i++)
    gap = growth ? 1 - samples->sample[count - 1 - i].u : samples->sample[i].u;
  return 4 / fmax(gap, 1e-12);
}

/* Weighted means of neighbours, which keep a weak signal that a subset would lose. */
static ShFitSamples condense(const ShFitSamples *samples) {
  const size_t group = (samples->count + SCAN_POINTS_MAX - 1) / SCAN_POINTS_MAX;
  ShFitSamples few = {samples->model, (samples->count + group - 1) / group, .zero = samples->zero};
  few.sample = calloc(few.count, sizeof *few.sample);
  if (!few.sample) return few;
  for (size_t i = 0; i < samples->count; i++) {
    const ShFitSample from = samples->sample[i];
    ShFitSample *to = &few.sample[i / group];
    to->weight = hypot(to->weight, from.weight);
    const double share = pow(from.weight / to->weight, 2);
    to->u += share * (from.u - to->u);
    to->y += share * (from.y - to->y);
  }
  return few;
}

static void scan_side(ShProjector *projector, double sign, double fastest, ShStarts *starts) {
  ShStarts best = {0};
  for (int i = 0; 0.02 * pow(1.5, i) < fastest; i++)
    offer(&best, 1, sh_projector_solve(projector, (ShShape){{sign * 0.02 * pow(1.5, i)}}).shape);
  offer(starts, SH_FIT_STARTS_MAX, best.shape[0]);
}

/* Every rising choice of two or three rates, each a power of 2 times the slowest. */
static void scan_sums(ShProjector *projector, int terms, double fastest, ShStarts *starts) {
  const int steps = (int)fmin(fmax(log2(fastest / 0.25), 4), 16);
  for (int i = 0; i < steps; i++)
    for (int j = i + 1; j < steps; j++)
      for (int k = terms > 2 ? j + 1 : 0; k < (terms > 2 ? steps : 1); k++) {
        const ShShape shape = {{ldexp(0.25, i), ldexp(0.25, j), terms > 2 ? ldexp(0.25, k) : 0}};
        offer(starts, SH_FIT_STARTS_MAX / 2, sh_projector_solve(projector, shape).shape);
      }
}

static bool scan_rates(const ShFitSamples *samples, ShStarts *starts) {
  const ShFitSamples few = condense(samples);
  ShProjector *projector = few.sample ? sh_projector_create(&few) : NULL;
  const int terms = sh_fit_forms[samples->model].terms;
  if (projector && terms > 1) {
    scan_sums(projector, terms, fastest_rate(samples, false), starts);
  } else if (projector) {
    scan_side(projector, 1, fastest_rate(samples, false), starts);
    scan_side(projector, -1, fastest_rate(samples, true), starts);
  }
  sh_projector_destroy(projector);
  free(few.sample);
  return starts->count > 0;
}

/* The Nyquist limit of the lower quartile of the spacings. That is the usual limit for even
 * sampling, above which there are only aliases, and goes further where uneven sampling allows. */
static double most_periods(const double *first, size_t stride, size_t count) {
  double *gaps = malloc(count * sizeof *gaps);
  if (!gaps) return NAN;
  const double span = first[(count - 1) * stride] - *first;
  size_t distinct = 0;
  for (size_t i = 1; i < count; i++) {
    gaps[distinct] = (first[i * stride] - first[(i - 1) * stride]) / span;
    distinct += gaps[distinct] > 1e-9;
  }
  const double quartile = distinct > 0 ? gsl_stats_select(gaps, 1, distinct, distinct / 4) : 1;
  free(gaps);
  return fmin(0.5 / quartile, PERIODS_MAX);
}

double sh_points_most_periods(const ShPoint *points, size_t count) {
  _Static_assert(sizeof *points % sizeof(double) == 0, "x must lie at a stride of doubles");
  return most_periods(&points->x, sizeof *points / sizeof(double), count);
}

/* The sums over points that the normal equations need, for every frequency at once. With e the
 * envelope, they are the transforms of w^2 e (y - mean), w^2 e and w^2 e^2. */
typedef struct {
  size_t size;
  double complex *signal, *envelope, *square;
  ShMoments moments;
} Spectra;

ShMoments sh_samples_moments(const ShFitSamples *samples) {
  ShMoments moments = {0};
  for (size_t i = 0; i < samples->count; i++) {
    const ShFitSample at = samples->sample[i];
    const double w = at.weight * at.weight, step = at.y - moments.mean;
    moments.weight += w;
    moments.mean += w * step / moments.weight;
    moments.variation += w * step * (at.y - moments.mean);
  }
  return moments;
}

static void transform(const ShFitSamples *samples, double rate, Spectra *spectra) {
  const size_t size = spectra->size;
  memset(spectra->signal, 0, 3 * size * sizeof *spectra->signal);
  for (size_t i = 0; i < samples->count; i++) {
    const ShFitSample at = samples->sample[i];
    const size_t bin = (size_t)lround(at.u * (double)size / PADDING);
    const double envelope = exp(-rate * (at.u - sh_fit_peak(rate)));
    const double weighted = at.weight * at.weight * envelope;
    spectra->signal[bin] += weighted * (at.y - spectra->moments.mean);
    spectra->envelope[bin] += weighted;
    spectra->square[bin] += weighted * envelope;
  }
  for (size_t k = 0; k < 3; k++)
    gsl_fft_complex_radix2_backward((double *)(spectra->signal + k * size), 1, size);
}

/* The misfit of the best cosine, sine and offset at frequency `k`. */
static double misfit_at(const Spectra *spectra, size_t k) {
  const double c = creal(spectra->envelope[k]), s = cimag(spectra->envelope[k]);
  const double total = creal(spectra->square[0]);
  const double cc = (total + creal(spectra->square[2 * k])) / 2 - c * c / spectra->moments.weight;
  const double ss = (total - creal(spectra->square[2 * k])) / 2 - s * s / spectra->moments.weight;
  const double cs = cimag(spectra->square[2 * k]) / 2 - c * s / spectra->moments.weight;
  const double yc = creal(spectra->signal[k]), ys = cimag(spectra->signal[k]);
  const double determinant = cc * ss - cs * cs;
  if (!(determinant > 1e-10 * total * total)) return spectra->moments.variation;
  return spectra->moments.variation -
         (ss * yc * yc - 2 * cs * yc * ys + cc * ys * ys) / determinant;
}

static void offer_peaks(const Spectra *spectra, double rate, ShStarts *starts) {
  const double step = 2 * M_PI / PADDING;
  const size_t last = (size_t)(starts->omega_max / step);
  ShStarts peaks = {0};
  double before = INFINITY, here = misfit_at(spectra, 1);
  for (size_t k = 1; k <= last; k++) {
    const double after = k < last ? misfit_at(spectra, k + 1) : INFINITY;
    if (here < before && here <= after)
      offer(&peaks, PEAKS_PER_RATE, (ShShape){{rate}, {step * (double)k}, here});
    before = here;
    here = after;
  }
  for (int i = 0; i < peaks.count; i++) offer(starts, SH_FIT_STARTS_MAX, peaks.shape[i]);
}

static bool scan_oscillations(const ShFitSamples *samples, ShStarts *starts) {
  static const double RATES[] = {-30, -8, -2, 0.5, 2, 5, 12, 30, 80, 250, 1000, 5000};
  const double periods =
      most_periods(&samples->sample->u, sizeof(ShFitSample) / sizeof(double), samples->count);
  if (isnan(periods)) return false;
  starts->omega_max = 2 * M_PI * periods;
  Spectra spectra = {.size = 4096, .moments = sh_samples_moments(samples)};
  while ((double)spectra.size < periods * BINS_PER_PERIOD * PADDING) spectra.size *= 2;
  spectra.signal = malloc(3 * spectra.size * sizeof *spectra.signal);
  if (!spectra.signal) return false;
  spectra.envelope = spectra.signal + spectra.size;
  spectra.square = spectra.envelope + spectra.size;
  for (int i = 0; i < SH_COUNT(RATES); i++) {
    if (fabs(RATES[i]) > fastest_rate(samples, RATES[i] < 0) / 4) continue;
    transform(samples, RATES[i], &spectra);
    offer_peaks(&spectra, RATES[i], starts);
  }
  free(spectra.signal);
  return true;
}

/* Takes the best straight line out of y, since a drift would swamp the periodogram. */
static void remove_line(const ShFitSamples *samples, ShFitSamples *rest) {
  const ShMoments moments = sh_samples_moments(samples);
  double middle = 0, product = 0, square = 0;
  for (const ShFitSample *at = samples->sample; at < samples->sample + samples->count; at++)
    middle += at->weight * at->weight * at->u / moments.weight;
  for (const ShFitSample *at = samples->sample; at < samples->sample + samples->count; at++) {
    product += at->weight * at->weight * (at->u - middle) * (at->y - moments.mean);
    square += pow(at->weight * (at->u - middle), 2);
  }
  for (size_t i = 0; i < samples->count; i++)
    rest->sample[i].y = samples->sample[i].y - product / square * samples->sample[i].u;
}

/* Pairs each of the strongest single modes with the strongest in what it leaves. */
static bool scan_pairs(const ShFitSamples *samples, ShFitSamples *rest, ShStarts *starts) {
  enum { FIRST_MODES = 3, SECOND_MODES = 6 };
  const ShFitSamples single = {SH_FIT_DAMPED, samples->count, samples->sample};
  ShStarts firsts = {0};
  ShProjector *one = sh_projector_create(&single), *both = sh_projector_create(samples);
  bool enough_memory = one && both && scan_oscillations(&single, &firsts);
  double tried[FIRST_MODES];
  for (int i = 0, count = 0; enough_memory && i < firsts.count && count < FIRST_MODES; i++) {
    bool known = false;
    for (int k = 0; k < count; k++)
      known = known || fabs(firsts.shape[i].omega[0] - tried[k]) < M_PI;
    if (known) continue;
    tried[count++] = firsts.shape[i].omega[0];
    const ShShape first = sh_projector_descend(one, firsts.shape[i], 0.1).shape;
    for (size_t j = 0; j < rest->count; j++) rest->sample[j].y = sh_projector_residual(one, j);
    ShStarts seconds = {0};
    enough_memory = scan_oscillations(rest, &seconds);
    for (int k = 0; k < seconds.count && k < SECOND_MODES; k++) {
      const ShShape pair = {{first.rate[0], seconds.shape[k].rate[0]},
                            {first.omega[0], seconds.shape[k].omega[0]}};
      offer(starts, SH_FIT_STARTS_MAX, sh_projector_solve(both, pair).shape);
    }
  }
  starts->omega_max = firsts.omega_max;
  sh_projector_destroy(one);
  sh_projector_destroy(both);
  return enough_memory;
}

bool sh_fit_find_starts(const ShFitSamples *samples, ShStarts *starts) {
  *starts = (ShStarts){0};
  if (!sh_fit_forms[samples->model].oscillates) return scan_rates(samples, starts);
  if (samples->model == SH_FIT_DAMPED) return scan_oscillations(samples, starts);
  ShFitSamples rest = {SH_FIT_DAMPED, samples->count, malloc(samples->count * sizeof(ShFitSample))};
  if (!rest.sample) return false;
  memcpy(rest.sample, samples->sample, samples->count * sizeof(ShFitSample));
  if (samples->model == SH_FIT_DAMPED_DRIFT) remove_line(samples, &rest);
  const bool enough_memory = samples->model == SH_FIT_DAMPED_DRIFT
                                 ? scan_oscillations(&rest, starts)
                                 : scan_pairs(samples, &rest, starts);
  free(rest.sample);
  return enough_memory;
}
