/* An ellipsoid with the temperature tensor Theta has the density n = states sqrt(det Theta) F_1/2
 * and the velocity covariance P = Theta F_3/2 / F_1/2. So the particles' degeneracy
 *   y = n / (states sqrt(det P)) = F_1/2^(5/2) / F_3/2^(3/2)
 * fixes alpha. It reaches y_max in a filled Fermi sea, near which sqrt(1 - y / y_max) grows as T.
 */
#include "models/dsmc/fermi.h"

#include <gsl/gsl_sf_fermi_dirac.h>
#include <math.h>
#include <stdbool.h>

static const double lowest_alpha = -12, highest_alpha = 52;
static const double coldest_ellipsoid =
    40;                                  /* its alpha: noise can make a block colder than T = 0 */
static const double y_max = 2.973540194; /* (4 / (3 sqrt(pi))) (5/2)^(3/2) */

/* Fewer particles than these give no tensor, and no blocking at all. */
enum { FEWEST_FOR_TENSOR = 16, FEWEST_FOR_BLOCKING = 4 };

static double alpha_step(void) {
  return (highest_alpha - lowest_alpha) / SH_FERMI_POINTS;
}

static void tabulate_shapes(ShFermiGas *gas) {
  double alpha = coldest_ellipsoid;
  double before[3] = {0}, now[3] = {0}; /* sqrt(1 - y / y_max), alpha - ln y, F_1/2 / F_3/2 */
  for (int k = 0; k < SH_FERMI_POINTS; k++) {
    const double warmth = (double)k / SH_FERMI_POINTS;
    while (now[0] <= warmth) {
      const double half = gsl_sf_fermi_dirac_half(alpha);
      const double coldness = half / gsl_sf_fermi_dirac_3half(alpha);
      const double y = half * coldness * sqrt(coldness);
      const double next[3] = {sqrt(1 - y / y_max), alpha - log(y), coldness};
      for (int i = 0; i < 3; i++) {
        before[i] = alpha == coldest_ellipsoid ? next[i] : now[i];
        now[i] = next[i];
      }
      alpha -= 1.0 / 32;
    }
    const double share = now[0] > before[0] ? (warmth - before[0]) / (now[0] - before[0]) : 0;
    gas->shape[k].alpha_less_log = (float)(before[1] + share * (now[1] - before[1]));
    gas->shape[k].coldness = (float)(before[2] + share * (now[2] - before[2]));
  }
  gas->shape[SH_FERMI_POINTS].alpha_less_log = 0;
  gas->shape[SH_FERMI_POINTS].coldness = 1;
}

void sh_fermi_init(ShFermiGas *gas, double fermi_energy) {
  gas->states = fermi_energy > 0 ? 3 * sqrt(M_PI) / (8 * pow(fermi_energy, 1.5)) : 0;
  if (gas->states == 0) return;
  for (int k = 0; k <= SH_FERMI_POINTS; k++)
    gas->log_density[k] = log(gsl_sf_fermi_dirac_half(lowest_alpha + k * alpha_step()));
  tabulate_shapes(gas);
}

double sh_fermi_log_density(const ShFermiGas *gas, double alpha) {
  if (gas->states == 0 || alpha <= lowest_alpha) return alpha;
  if (alpha >= highest_alpha) return log(gsl_sf_fermi_dirac_half(alpha));
  const double place = (alpha - lowest_alpha) / alpha_step();
  const int k = (int)fmin(place, SH_FERMI_POINTS - 1);
  return gas->log_density[k] + (place - k) * (gas->log_density[k + 1] - gas->log_density[k]);
}

double sh_fermi_alpha(const ShFermiGas *gas, double log_density) {
  const double *table = gas->log_density;
  if (gas->states == 0 || log_density <= table[0]) return log_density;
  if (log_density >= table[SH_FERMI_POINTS]) /* where F_1/2 grows as alpha^(3/2) */
    return highest_alpha * exp((log_density - table[SH_FERMI_POINTS]) / 1.5);
  int k = 0;
  for (int stride = SH_FERMI_POINTS / 2; stride > 0; stride /= 2)
    k += table[k + stride] <= log_density ? stride : 0;
  return lowest_alpha + (k + (log_density - table[k]) / (table[k + 1] - table[k])) * alpha_step();
}

static void covariance(const ShVelocitySums *sums, double p[SH_TENSOR]) {
  static const int left[SH_TENSOR] = {0, 1, 2, 0, 0, 1}, right[SH_TENSOR] = {0, 1, 2, 1, 2, 2};
  const double each = 1 / sums->count;
#pragma GCC unroll 6
  for (int c = 0; c < SH_TENSOR; c++)
    p[c] = (sums->products[c] - sums->velocity[left[c]] * sums->velocity[right[c]] * each) * each;
}

/* Sets the matrix of cofactors, and returns the determinant. */
static double cofactors(const double p[SH_TENSOR], double of[SH_TENSOR]) {
  of[SH_XX] = p[SH_YY] * p[SH_ZZ] - p[SH_YZ] * p[SH_YZ];
  of[SH_YY] = p[SH_XX] * p[SH_ZZ] - p[SH_XZ] * p[SH_XZ];
  of[SH_ZZ] = p[SH_XX] * p[SH_YY] - p[SH_XY] * p[SH_XY];
  of[SH_XY] = p[SH_XZ] * p[SH_YZ] - p[SH_XY] * p[SH_ZZ];
  of[SH_XZ] = p[SH_XY] * p[SH_YZ] - p[SH_XZ] * p[SH_YY];
  of[SH_YZ] = p[SH_XY] * p[SH_XZ] - p[SH_YZ] * p[SH_XX];
  return p[SH_XX] * of[SH_XX] + p[SH_XY] * of[SH_XY] + p[SH_XZ] * of[SH_XZ];
}

typedef struct {
  double alpha_less_log, coldness;
} Shape;

static Shape shape_at(const ShFermiGas *gas, double y) {
  const double place = y < y_max ? sqrt(1 - y / y_max) * (SH_FERMI_POINTS - 1e-6) : 0;
  const int k = (int)place;
  const double share = place - k, rest = 1 - share;
  return (Shape){rest * gas->shape[k].alpha_less_log + share * gas->shape[k + 1].alpha_less_log,
                 rest * gas->shape[k].coldness + share * gas->shape[k + 1].coldness};
}

/* The ellipsoid gets the plain moments of the block's k particles, less the one that collides. It
 * is then sharper than the gas, but by just as much as its noise blurs it: on average it has the
 * gas's own moments. The temperature is wanted without that bias. For it the covariance is taken
 * over k - 1, and three more particles are left out, since 1 / sqrt(det P) is too large by about 3
 * / k. */
double sh_ellipsoid_fit(const ShFermiGas *gas, const ShVelocitySums *sums, double density_each,
                        ShEllipsoid *ellipsoid) {
  *ellipsoid = (ShEllipsoid){.alpha = -INFINITY};
  const double k = sums->count, each = 1 / k;
  if (k < 2) return 0;
  double p[SH_TENSOR], inverse[SH_TENSOR];
  covariance(sums, p);
  const double mean = (p[SH_XX] + p[SH_YY] + p[SH_ZZ]) * (1.0 / 3), variance = mean * k / (k - 1);
  if (gas->states == 0 || k < FEWEST_FOR_BLOCKING) return variance;
  const bool is_round = k < FEWEST_FOR_TENSOR;
  for (int c = 0; is_round && c < SH_TENSOR; c++) p[c] = c < SH_AXES ? mean : 0;
  const double determinant = cofactors(p, inverse);
  if (!(determinant > 0)) return variance;

  const double y_each = density_each / (gas->states * sqrt(determinant)), y = (k - 1) * y_each;
  const Shape shape = shape_at(gas, y);
  ellipsoid->alpha = (float)shape.alpha_less_log + logf((float)(y < y_max ? y : y_max));
  const double scale = 1 / (determinant * shape.coldness);
  for (int a = 0; a < SH_AXES; a++) ellipsoid->flow[a] = (float)(sums->velocity[a] * each);
  for (int c = 0; c < SH_TENSOR; c++)
    ellipsoid->form[c] = (float)(inverse[c] * (c < SH_AXES ? scale / 2 : scale));
  return variance * shape_at(gas, (k - (is_round ? 3.5 : 5.5)) * y_each).coldness;
}
