#include "models/dsmc/medium.h"

#include "physics/brackets.h"
#include "physics/fermi_sea.h"
#include <gsl/gsl_sf_fermi_dirac.h>
#include <math.h>

/* The table reaches down to T/T_F = 0.04, and a factor e^4 either way in temperature. */
static const double degeneracy_span = 4.5, temperature_span = 8;
enum { TERMS = 10, DEGENERACY_NODES = 10, TEMPERATURE_NODES = 9 };

/* The spin current's shape v_z sum_k c_k p_k(v^2 / 2), from rates c = (1, 0, ...) and
 * rates = F F^T. */
static void solve_current(const ShBracket *factor, double c[TERMS]) {
  for (int i = 0; i < TERMS; i++) {
    c[i] = i == 0;
    for (int j = 0; j < i; j++) c[i] -= factor->rates[i][j] * c[j];
    c[i] /= factor->rates[i][i];
  }
  for (int i = TERMS - 1; i >= 0; i--) {
    for (int j = i + 1; j < TERMS; j++) c[i] -= factor->rates[j][i] * c[j];
    c[i] /= factor->rates[i][i];
  }
}

/* Let the particles depart from equilibrium by f (1 - f) psi, and their ellipsoid by f (1 - f) u
 * v_z. Then the collision integral is the true one, with (1 - f) psi + f u v_z in the place of psi.
 * So that sum equals the true solution chi, and the flow u, which is the same for the particles as
 * for the ellipsoid, comes out as u = integral f v_z chi / integral f v_z^2, where the true flow
 * has the weight f (1 - f) in the place of f. This is their ratio. */
static double closure(double beta_mu, const ShBracket *factor) {
  enum { POINTS = 400 };
  ShPolynomials polynomials;
  double c[TERMS], p[TERMS] = {0}, flow = 0, norm = 0;
  sh_fermi_sea_polynomials(beta_mu, 1, TERMS, &polynomials);
  solve_current(factor, c);
  const double fastest = sqrt(2 * (fmax(beta_mu, 0) + 40));
  for (int i = 0; i < POINTS; i++) {
    const double v = fastest * (i + 0.5) / POINTS, energy = v * v / 2;
    const double weight = energy * energy / (exp(energy - beta_mu) + 1);
    sh_polynomials_at(&polynomials, energy, 1, p);
    for (int k = 0; k < TERMS; k++) flow += weight * c[k] * p[k];
    norm += weight * c[0] * p[0];
  }
  return flow / norm;
}

/* With the velocities U +- u, and T = 1, a pair collides at the rate K(2 u) e^X <w>, where
 * X = (U^2 + u^2) / 2 - mu and <w> is the mean of 1 / (2 cosh X + 2 cosh U.u) over directions. Its
 * share of the drag goes as u^2 K <w>^2. */
static double pair_rate(double beta_mu, double detuning) {
  enum { POINTS = 48, DIRECTIONS = 12 };
  const double step = sqrt(2 * (fmax(beta_mu, 0) + 16)) / POINTS;
  double drag = 0, sum = 0;
  for (int i = 0; i < POINTS; i++)
    for (int j = 0; j < POINTS; j++) {
      const double centre = (i + 0.5) * step, u = (j + 0.5) * step;
      const double growth = exp((centre * centre + u * u) / 2 - beta_mu);
      const double turn = exp(centre * u / DIRECTIONS), kernel = u / (2 * (u * u + detuning));
      double w = 0, tilt = sqrt(turn);
      for (int k = 0; k < DIRECTIONS; k++) {
        w += 1 / (growth + 1 / growth + tilt + 1 / tilt) / DIRECTIONS;
        tilt *= turn;
      }
      const double share = centre * centre * u * u * u * u * kernel * w * w;
      drag += share;
      sum += share * kernel * growth * w;
    }
  return sum / drag;
}

ShKineticPoint sh_kinetic_point(double degeneracy, double detuning) {
  ShBracket bracket = {.l = 1, .terms = TERMS};
  sh_brackets_compute((ShCollidingGas){degeneracy, detuning}, SH_CHANNEL_SPIN, 1, &bracket);
  sh_bracket_factor(SH_CHANNEL_SPIN, &bracket);
  const double lifetime = sh_bracket_lifetime(SH_CHANNEL_SPIN, &bracket);
  const double beta_mu = sh_fermi_sea_beta_mu(degeneracy), pairs = pair_rate(beta_mu, detuning);
  if (degeneracy == 0) return (ShKineticPoint){lifetime, lifetime, 1, pairs};
  const double stiffness = gsl_sf_fermi_dirac_half(beta_mu) / gsl_sf_fermi_dirac_mhalf(beta_mu);
  return (ShKineticPoint){lifetime * stiffness, lifetime, closure(beta_mu, &bracket), pairs};
}

/* The brackets are costly, so they are taken at a few of Chebyshev's points, and the table is
 * filled from the polynomials through their logarithms. */
typedef struct {
  int rows, columns;
  ShKineticPoint at[TEMPERATURE_NODES][DEGENERACY_NODES];
} Nodes;

static ShKineticPoint between_nodes(const Nodes *nodes, double row, double column) {
  double down[TEMPERATURE_NODES] = {1}, across[DEGENERACY_NODES] = {1}, sum[4] = {0};
  if (nodes->rows > 1) sh_chebyshev_weights(nodes->rows, row, down);
  if (nodes->columns > 1) sh_chebyshev_weights(nodes->columns, column, across);
  for (int i = 0; i < nodes->rows; i++)
    for (int j = 0; j < nodes->columns; j++) {
      sum[0] += down[i] * across[j] * nodes->at[i][j].diffusion;
      sum[1] += down[i] * across[j] * nodes->at[i][j].lifetime;
      sum[2] += down[i] * across[j] * nodes->at[i][j].closure;
      sum[3] += down[i] * across[j] * nodes->at[i][j].pair_rate;
    }
  return (ShKineticPoint){exp(sum[0]), exp(sum[1]), sum[2], exp(sum[3])};
}

static void tabulate(ShMediumTable *table) {
  const ShMediumRecipe *recipe = &table->recipe;
  const bool detuned = recipe->threshold > 0;
  Nodes nodes = {detuned ? TEMPERATURE_NODES : 1, recipe->fermi ? DEGENERACY_NODES : 1};
  for (int i = 0; i < nodes.rows; i++)
    for (int j = 0; j < nodes.columns; j++) {
      const double warming = exp(temperature_span * (sh_chebyshev_point(nodes.rows, i) - 0.5));
      const ShKineticPoint point = sh_kinetic_point(
          recipe->fermi ? expm1(degeneracy_span * sh_chebyshev_point(nodes.columns, j)) : 0,
          recipe->threshold * recipe->threshold / (4 * recipe->temperature * warming));
      nodes.at[i][j] = (ShKineticPoint){log(point.diffusion), log(point.lifetime), point.closure,
                                        log(point.pair_rate)};
    }
  table->rows = detuned ? SH_MEDIUM_ROWS : 0;
  table->columns = recipe->fermi ? SH_MEDIUM_COLUMNS : 0;
  for (int i = 0; i <= table->rows; i++)
    for (int j = 0; j <= table->columns; j++)
      table->points[i][j] =
          between_nodes(&nodes, (double)i / SH_MEDIUM_ROWS, (double)j / SH_MEDIUM_COLUMNS);
}

static ShKineticPoint blend(ShKineticPoint a, ShKineticPoint b, double share) {
  return (ShKineticPoint){a.diffusion + share * (b.diffusion - a.diffusion),
                          a.lifetime + share * (b.lifetime - a.lifetime),
                          a.closure + share * (b.closure - a.closure),
                          a.pair_rate + share * (b.pair_rate - a.pair_rate)};
}

/* `share` of the way along a table of `intervals`, but within it. */
static double place_in(double share, int intervals) {
  return (share < 0 ? 0 : share < 1 - 1e-9 ? share : 1 - 1e-9) * intervals;
}

static ShKineticPoint along_row(const ShKineticPoint *row, double place) {
  const int j = (int)place;
  return place == 0 ? row[0] : blend(row[j], row[j + 1], place - j);
}

static ShKineticPoint look_up(const ShMediumTable *table, double degeneracy, double cooling) {
  const double across =
      table->columns ? place_in(logf(1 + (float)degeneracy) / degeneracy_span, table->columns) : 0;
  if (table->rows == 0) return along_row(table->points[0], across);
  const double down = place_in(0.5 - logf((float)cooling) / temperature_span, table->rows);
  const int i = (int)down;
  return blend(along_row(table->points[i], across), along_row(table->points[i + 1], across),
               down - i);
}

/* A law multiplies the cross section by D_kinetic / D. The closure's factor then gives back the D
 * that the ellipsoids lose. */
static ShLocalCollisions collisions_at(const void *context, double density, double temperature) {
  const ShMediumTable *table = context;
  const ShMediumRecipe *recipe = &table->recipe;
  const double cooling = recipe->temperature / temperature, hbar = recipe->hbar_over_m;
  const double per_density = table->degeneracy * cooling * sqrt(cooling);
  const double degeneracy = per_density * density;
  const ShKineticPoint point = look_up(table, degeneracy, cooling);
  double factor = 1;
  if (recipe->law)
    factor = hbar * point.diffusion /
             (degeneracy * sh_transport_diffusion(recipe->law, density, temperature));
  const double strength = table->strength * factor * point.closure;
  return (ShLocalCollisions){strength, factor * per_density * temperature / (hbar * point.lifetime),
                             strength * point.pair_rate / sqrt(temperature)};
}

/* sigma g = 16 pi hbar^2 g / (g^2 + threshold^2), and the unit of density is k_F^3 / (3 pi^2). */
void sh_medium_create(const ShMediumRecipe *recipe, ShMediumTable *table, ShMedium *medium) {
  const double fermi_energy = recipe->temperature / recipe->t_over_tf;
  const ShTransport *law = recipe->law;
  table->recipe = *recipe;
  table->degeneracy = sh_fermi_sea_degeneracy(recipe->t_over_tf);
  table->strength = 16 * pow(2 * fermi_energy, 1.5) / (3 * M_PI * recipe->hbar_over_m);
  tabulate(table);
  medium->temperature = recipe->temperature;
  medium->threshold = recipe->threshold;
  medium->at = collisions_at;
  medium->context = table;
  medium->uniform = !recipe->fermi && !recipe->cools && recipe->threshold == 0 &&
                    (!law || (!law->law && law->beta == 0));
  sh_fermi_init(&medium->fermi, recipe->fermi ? fermi_energy : 0);
}
