/* In the units hbar = m = k_B T = 1, let two atoms have the velocities v = U + u and v1 = U - u. A
 * collision turns u and keeps all else. With c the cosine between U and u,
 *
 *     [phi, psi] = 4 / (2 pi)^6  integral d^3U u^2 du  2u / (1/a^2 + u^2)
 *                                ( <w> <w s_phi s_psi> - <w s_phi> <w s_psi> )
 *
 *     w = 1 / (2 cosh X + 2 cosh(U u c)),     X = (U^2 + u^2) / 2 - mu
 *
 * where <> integrates over the directions of u, and s_phi = phi(v) -+ phi(v1). The upper sign is
 * the spin channel's, in which <w s> vanishes. Averaging over m leaves Legendre polynomials of the
 * angles, and an integral over three variables: c, and the polar coordinates of (U, u). */
#include "physics/brackets.h"

#include "physics/fermi_sea.h"
#include <gsl/gsl_integration.h>
#include <gsl/gsl_sf_fermi_dirac.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

enum { TERMS = SH_BRACKET_TERMS_MAX, RULE_MAX = 96 };

/* A quadrature on (0, 1). */
typedef struct {
  int count;
  double x[RULE_MAX], weight[RULE_MAX];
} Rule;

/* One direction of u. Index 0 is the atom at v, and 1 its partner. */
typedef struct {
  double weight; /* w dc */
  double speed[2];
  double to_centre[2]; /* the cosine between its velocity and U */
  double between;      /* the cosine between the two velocities */
} Pair;

typedef struct {
  double beta_mu;
  double reach; /* in energy from the Fermi surface, beyond which nothing contributes */
  Rule angles, cosines;
  ShChannel channel;
  int count;
  ShBracket *brackets;
  const ShPolynomials *polynomials; /* of each bracket */
} Integral;

/* Gauss and Legendre's. For an integrand that is even about 0, half of a rule on (-1, 1) does. */
static Rule gauss_rule(double count, bool even) {
  Rule rule = {.count = (int)fmin(count, RULE_MAX)};
  const int skipped = even ? rule.count : 0;
  gsl_integration_glfixed_table *table = gsl_integration_glfixed_table_alloc(skipped + rule.count);
  for (int i = 0; i < rule.count; i++)
    gsl_integration_glfixed_point(even ? -1 : 0, 1, skipped + i, &rule.x[i], &rule.weight[i],
                                  table);
  gsl_integration_glfixed_table_free(table);
  return rule;
}

static double legendre(int l, double x) {
  double previous = 0;
  double current = 1;
  for (int k = 0; k < l; k++) {
    const double next = ((2 * k + 1) * x * current - k * previous) * (1.0 / (k + 1));
    previous = current;
    current = next;
  }
  return current;
}

/* Fills the directions of u, and returns <w> / 4 pi. In a cold gas both atoms must stay near the
 * Fermi surface, which leaves only small c. */
static double list_pairs(const Integral *integral, double U, double u, Pair *pairs) {
  const double mean_square = U * U + u * u;
  const double twice_cosh = 2 * cosh(mean_square / 2 - integral->beta_mu);
  const double widest = integral->beta_mu > 0 ? fmin(1, 2 * integral->reach / (U * u)) : 1;
  double total = 0;
  for (int i = 0; i < integral->cosines.count; i++) {
    const double c = widest * integral->cosines.x[i];
    const double growth = exp(U * u * c);
    const double v = sqrt(mean_square + 2 * U * u * c);
    const double v1 = sqrt(mean_square - 2 * U * u * c);
    pairs[i] =
        (Pair){.weight = widest * integral->cosines.weight[i] / (twice_cosh + growth + 1 / growth),
               .speed = {v, v1},
               .to_centre = {(U + u * c) / v, (U - u * c) / v1},
               .between = (U * U - u * u) / (v * v1)};
    total += pairs[i].weight;
  }
  return total;
}

/* Adds measure (<w> <w s s> - <w s> <w s>) at one U and u to the lower triangle. */
static void add_pairs(const Integral *integral, const Pair *pairs, double total, double measure,
                      const ShPolynomials *polynomials, ShBracket *bracket) {
  const int l = bracket->l;
  const int terms = bracket->terms;
  const bool alike = integral->channel == SH_CHANNEL_DENSITY;
  double mean[TERMS] = {0};
  double phi[2][TERMS] = {{0}};
  for (int i = 0; i < integral->cosines.count; i++) {
    const Pair *pair = &pairs[i];
    for (int atom = 0; atom < 2; atom++) {
      const double v = pair->speed[atom];
      double power = 1;
      for (int k = 0; k < l; k++) power *= v;
      sh_polynomials_at(polynomials, v * v / 2, power, phi[atom]);
      if (!alike) continue;
      const double share = pair->weight * legendre(l, pair->to_centre[atom]);
      for (int j = 0; j < terms; j++) mean[j] += share * phi[atom][j];
    }
    const double overlap = (alike ? 1 : -1) * legendre(l, pair->between);
    const double weight = measure * total * pair->weight;
    for (int j = 0; j < terms; j++) {
      const double own = weight * (phi[0][j] + overlap * phi[1][j]);
      const double partner = weight * (phi[1][j] + overlap * phi[0][j]);
      for (int k = 0; k <= j; k++) bracket->rates[j][k] += own * phi[0][k] + partner * phi[1][k];
    }
  }
  for (int j = 0; alike && j < terms; j++)
    for (int k = 0; k <= j; k++) bracket->rates[j][k] -= measure * mean[j] * mean[k];
}

/* The quarter circle U^2 + u^2 = radius^2, of the given width. */
static void add_arc(const Integral *integral, double radius, double width, double detuning) {
  Pair pairs[RULE_MAX] = {{0}};
  for (int i = 0; i < integral->angles.count; i++) {
    const double U = radius * cos(M_PI_2 * integral->angles.x[i]);
    const double u = radius * sin(M_PI_2 * integral->angles.x[i]);
    const double area = width * radius * M_PI_2 * integral->angles.weight[i];
    const double measure = 4 / pow(M_PI, 3) * area * U * U * u * u * 2 * u / (detuning + u * u);
    const double total = list_pairs(integral, U, u, pairs);
    for (int b = 0; b < integral->count; b++)
      add_pairs(integral, pairs, total, measure, &integral->polynomials[b], &integral->brackets[b]);
  }
}

int sh_brackets_conserved(ShChannel channel, int l) {
  if (channel == SH_CHANNEL_SPIN) return l == 0;
  return l < 2 ? 2 - l : 0;
}

/* Fills the upper triangle, and clears the rounding errors from what is conserved. */
static void complete(ShChannel channel, double degeneracy, ShBracket *bracket) {
  const int conserved = sh_brackets_conserved(channel, bracket->l);
  for (int j = 0; j < bracket->terms; j++)
    for (int k = 0; k <= j; k++)
      bracket->rates[k][j] = bracket->rates[j][k] =
          k < conserved ? 0 : bracket->rates[j][k] / degeneracy;
}

/* The rules grow with the polynomials' degree, and with the sharpness of the Fermi surface. Along
 * the radius the integrand vanishes smoothly at both ends, where the midpoint rule is the best. */
void sh_brackets_compute(ShCollidingGas gas, ShChannel channel, int count, ShBracket *brackets) {
  const double beta_mu = sh_fermi_sea_beta_mu(gas.degeneracy);
  ShPolynomials polynomials[count];
  int degree = 0;
  for (int b = 0; b < count; b++) {
    sh_fermi_sea_polynomials(beta_mu, brackets[b].l, brackets[b].terms, &polynomials[b]);
    memset(brackets[b].rates, 0, sizeof brackets[b].rates);
    const int own = brackets[b].l + 2 * (brackets[b].terms - 1);
    if (own > degree) degree = own;
  }
  const double surface = fmax(beta_mu, 0);
  const double reach = 10 + 1.1 * degree;
  const Integral integral = {
      .beta_mu = beta_mu,
      .reach = reach,
      .angles = gauss_rule(8 + 0.5 * degree + 1.5 * sqrt(surface), false),
      .cosines = gauss_rule(3 + 0.3 * degree + surface * (0.4 + 0.015 * surface), true),
      .channel = channel,
      .count = count,
      .brackets = brackets,
      .polynomials = polynomials};
  const double inner = sqrt(2 * fmax(surface - reach, 0));
  const double outer = sqrt(2 * (surface + reach));
  const double width = 1.5 / sqrt(2 * surface + degree + 10);
  for (int i = 0; inner + i * width < outer; i++)
    add_arc(&integral, inner + (i + 0.5) * width, width, gas.detuning);
  for (int b = 0; b < count; b++) complete(channel, gsl_sf_fermi_dirac_half(beta_mu), &brackets[b]);
}

/* Cholesky's, around the rows and columns that are zero. */
void sh_bracket_factor(ShChannel channel, ShBracket *bracket) {
  const int first = sh_brackets_conserved(channel, bracket->l);
  double(*f)[TERMS] = bracket->rates;
  for (int j = first; j < bracket->terms; j++)
    for (int k = first; k <= j; k++) {
      double rest = f[j][k];
      for (int i = first; i < k; i++) rest -= f[j][i] * f[k][i];
      f[k][j] = 0;
      f[j][k] = k < j ? rest / f[k][k] : sqrt(rest);
    }
}

/* |y|^2, with F y = (1, 0, ...). */
double sh_bracket_lifetime(ShChannel channel, const ShBracket *factor) {
  const int first = sh_brackets_conserved(channel, factor->l);
  double y[TERMS];
  double lifetime = 0;
  for (int j = first; j < factor->terms; j++) {
    double rest = j == first;
    for (int k = first; k < j; k++) rest -= factor->rates[j][k] * y[k];
    y[j] = rest / factor->rates[j][j];
    lifetime += y[j] * y[j];
  }
  return lifetime;
}
