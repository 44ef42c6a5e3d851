#include "models/dsmc/noise.h"

#include "fit/decay.h"
#include <math.h>

/* d_z = (2 / N) (sum of z over the up spins - sum over the down spins) */
double sh_noise_in_dipole(const ShCensus census[SH_SPINS]) {
  const ShCloudSize cloud = sh_cloud_size(census);
  return 2 * cloud.width[SH_Z] / sqrt(cloud.particles);
}

/* A fluctuation decays as the signal d does (Onsager), so it stays the same share of the signal,
 * and new ones keep the variance s^2 steady. So ln d makes a random walk, whose variance grows at
 * 2 rate s^2 / d(t)^2. The least-squares slope weights a jump at the share u of the window by
 * 6 u (1 - u) / span. */
double sh_noise_in_rate(double rate, double span, double noise) {
  enum { POINTS = 64 };
  double sum = 0;
  for (int i = 0; i < POINTS; i++) {
    const double u = (i + 0.5) / POINTS, weight = 6 * u * (1 - u);
    sum += weight * weight * exp(2 * rate * span * u) / POINTS;
  }
  return noise * sqrt(2 * fabs(rate) * sum / span);
}

/* The amplitude and the phase of a mode wander in the same way. But its fit is to the signal and
 * not to the logarithm, so it weights the time t by w = e^(-2 damping t), and a jump at t moves the
 * slope by the integral of w (t' - mean t) from t on, over that of w (t' - mean t)^2. */
double sh_noise_in_mode(double damping, double span, double noise) {
  enum { POINTS = 256 };
  const double step = span / POINTS;
  double weight[POINTS], total = 0, mean = 0, spread = 0, later = 0, variance = 0;
  for (int i = 0; i < POINTS; i++) {
    weight[i] = exp(-2 * fabs(damping) * (i + 0.5) * step);
    total += weight[i];
    mean += weight[i] * i * step;
  }
  for (int i = POINTS - 1; i >= 0; i--) {
    const double lever = i * step - mean / total;
    spread += weight[i] * lever * lever;
    later += weight[i] * lever;
    if (weight[i] > 1e-12) variance += later * later * 2 * fabs(damping) * step / weight[i];
  }
  return noise * sqrt(variance) / spread;
}

double sh_noise_in_default_rate(void) {
  return sh_noise_in_rate(1, log(SH_DECAY_WINDOW_OPENS / SH_DECAY_WINDOW_CLOSES),
                          1 / SH_DECAY_WINDOW_OPENS);
}
