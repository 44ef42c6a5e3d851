/* A position is drawn by rejection, under a bound that is constant in each of 40^3 bins. That
 * serves every trap and disturbance. The velocity then comes from the Fermi-Dirac distribution that
 * has the local density. */
#include "models/dsmc/start.h"

#include "simd/random.h"
#include <gsl/gsl_sf_fermi_dirac.h>

enum { BINS = SH_START_BINS, NODES = BINS + 1, LEVELS = SH_START_LEVELS };

/* The density within a bin may exceed that at its corners and its middle by this factor. */
static const double headroom = 1.15;
static const double highest_level = 22; /* in T above mu: the share of atoms beyond is 1e-7 */

static double log_density(const ShStartSampler *sampler, int spin, double potential) {
  const ShStartRecipe *recipe = &sampler->recipe;
  if (potential >= sampler->top) return -INFINITY;
  const double alpha = sampler->spin[spin].alpha - potential / recipe->temperature;
  const double whole = sh_fermi_log_density(recipe->fermi, alpha);
  if (isinf(sampler->top)) return whole;
  const double place = potential / sampler->top * LEVELS, *table = sampler->spin[spin].log_trapped;
  const int k = (int)place;
  return whole + table[k] + (place - k) * (table[k + 1] - table[k]);
}

/* n = unit e^log_density */
static double density_unit(const ShStartRecipe *recipe) {
  return recipe->fermi->states > 0 ? recipe->fermi->states * pow(recipe->temperature, 1.5) : 1;
}

/* f e^-alpha, which stays finite however thin the gas. */
static double occupation(const ShFermiGas *fermi, double alpha, double energy) {
  return 1 / (exp(energy) + (fermi->states > 0 ? exp(alpha) : 0));
}

static void tabulate_trapped(ShStartSampler *sampler, int spin) {
  enum { POINTS = 64 };
  const ShFermiGas *fermi = sampler->recipe.fermi;
  const double top = sampler->top / sampler->recipe.temperature;
  for (int k = 0; k <= LEVELS; k++) {
    const double level = top * fmin(k, LEVELS - 0.01) / LEVELS;
    const double alpha = sampler->spin[spin].alpha - level, whole = fmax(alpha, 0) + highest_level;
    const double step = sqrt(fmin(top - level, whole)) / POINTS;
    double sum = 0;
    for (int i = 0; i < POINTS; i++) {
      const double energy = (i + 0.5) * step * (i + 0.5) * step;
      sum += energy * occupation(fermi, alpha, energy) * step;
    }
    sampler->spin[spin].log_trapped[k] =
        log(4 / sqrt(M_PI) * sum) + alpha - sh_fermi_log_density(fermi, alpha);
  }
}

/* The density of a spin over its value in equilibrium. Where the spins are pulled apart, the rarer
 * one moves farther, so that the centre of mass stays at rest. */
static double density_ratio(const ShStartRecipe *recipe, int spin, const double x[SH_AXES],
                            double velocity[SH_AXES]) {
  const ShStart *start = recipe->start;
  double point[SH_AXES];
  for (int a = 0; a < SH_AXES; a++) point[a] = recipe->ignores[a] ? 0 : x[a];
  ShDisturbance disturbance = start->kind->rigid ? (ShDisturbance){0} : sh_start_at(start, point);
  disturbance.polarisation *= spin == SH_UP ? 1 - recipe->polarisation : 1 + recipe->polarisation;
  memcpy(velocity, disturbance.velocity, sizeof disturbance.velocity);
  return sh_start_density_ratio(start, &disturbance, spin);
}

static double density_at(const ShStartSampler *sampler, int spin, const double x[SH_AXES],
                         bool disturbed) {
  double velocity[SH_AXES];
  return exp(log_density(sampler, spin, sh_vessel_potential(&sampler->recipe.vessel, x))) *
         (disturbed ? density_ratio(&sampler->recipe, spin, x, velocity) : 1);
}

/* Bins are even in a box. In a trap they are even in u, with x = scale sinh(u). */
typedef struct {
  double middle[SH_AXES][BINS], weight[SH_AXES][BINS]; /* the midpoint rule in u */
} Quadrature;

static void lay_bins(ShStartSampler *sampler, double alpha, Quadrature *rule) {
  const ShVessel *vessel = &sampler->recipe.vessel;
  const double temperature = sampler->recipe.temperature, depth = vessel->depth;
  const double height = temperature * (fmax(alpha, 0) + highest_level);
  /* The intensity at which a beam's potential reaches that height, or its edge. */
  const double dimmest = fmax(1 - height / depth, SH_BEAM_EDGE);
  const double along = isinf(depth) ? height : depth * (1 / dimmest - 1);
  const double widest = fmax(1, 1 / (M_E * dimmest)); /* the s of orbit.h, where it is widest */
  const double across = isinf(depth) ? height : -depth * widest * log(dimmest * widest);
  for (int a = 0; a < SH_AXES; a++) {
    const bool box = sh_vessel_is_box(vessel);
    const double scale = sqrt(2 * temperature * (1 + fmax(alpha, 0))) / vessel->omega[a];
    const double span = asinh(sqrt(2 * (a == SH_Z ? along : across)) / vessel->omega[a] / scale);
    for (int i = 0; i < NODES; i++) {
      const double u = 2.0 * i / BINS - 1, middle = u + 1.0 / BINS;
      sampler->faces[a][i] = box ? vessel->half_width[a] * u : scale * sinh(span * u);
      if (i == BINS) break;
      rule->middle[a][i] = box ? vessel->half_width[a] * middle : scale * sinh(span * middle);
      rule->weight[a][i] =
          (box ? vessel->half_width[a] : scale * span * cosh(span * middle)) * 2 / BINS;
    }
  }
}

static void bin_indices(int bin, int index[SH_AXES]) {
  index[SH_X] = bin % BINS;
  index[SH_Y] = bin / BINS % BINS;
  index[SH_Z] = bin / (BINS * BINS);
}

/* The census of a spin, with atoms for particles. Its count is NaN if a density is negative. The
 * undisturbed cloud is even on every axis, so one octant of it will do. */
static ShCensus integrate(const ShStartSampler *sampler, const Quadrature *rule, int spin,
                          bool disturbed) {
  const double unit = density_unit(&sampler->recipe) * (disturbed ? 1 : 8);
  ShCensus census = {0};
  for (int bin = 0; bin < BINS * BINS * BINS; bin++) {
    int index[SH_AXES];
    double x[SH_AXES], atoms = unit;
    bin_indices(bin, index);
    for (int a = 0; a < SH_AXES; a++) {
      x[a] = rule->middle[a][index[a]];
      atoms *= disturbed || x[a] > 0 ? rule->weight[a][index[a]] : 0;
    }
    if (atoms == 0) continue;
    atoms *= density_at(sampler, spin, x, disturbed);
    census.count += atoms >= 0 ? atoms : NAN;
    for (int a = 0; a < SH_AXES; a++) {
      census.position[a] += atoms * x[a];
      census.position_squared[a] += atoms * x[a] * x[a];
    }
  }
  return census;
}

/* By the secant method: ln N is nearly straight in alpha. */
static bool find_alpha(ShStartSampler *sampler, const Quadrature *rule, int spin, double atoms) {
  double *alpha = &sampler->spin[spin].alpha, last_alpha = 0, last_miss = 0;
  for (int attempt = 0; attempt < 40; attempt++) {
    if (isfinite(sampler->top)) tabulate_trapped(sampler, spin);
    const double miss = log(integrate(sampler, rule, spin, false).count / atoms);
    if (fabs(miss) < 1e-9) return true;
    const double change = attempt ? miss * (*alpha - last_alpha) / (miss - last_miss) : miss;
    if (!isfinite(change)) break;
    last_alpha = *alpha;
    last_miss = miss;
    *alpha -= fmin(fmax(change, -4), 4);
  }
  return false;
}

static double bin_volume(const ShStartSampler *sampler, const int index[SH_AXES]) {
  double volume = 1;
  for (int a = 0; a < SH_AXES; a++)
    volume *= sampler->faces[a][index[a] + 1] - sampler->faces[a][index[a]];
  return volume;
}

/* The undisturbed density is greatest at the corner nearest the origin, or in a beam's waist nearly
 * so. A disturbance may be a wave that the bins do not resolve, so it gets one bound for all. */
static void bound_bins(ShStartSampler *sampler, const Quadrature *rule, int spin) {
  double *bounds = sampler->spin[spin].bounds, total = 0, most = 0;
  for (int bin = 0; bin < BINS * BINS * BINS; bin++) {
    int index[SH_AXES];
    double inner[SH_AXES], middle[SH_AXES], velocity[SH_AXES];
    bin_indices(bin, index);
    for (int a = 0; a < SH_AXES; a++) {
      inner[a] = sampler->faces[a][index[a] + (index[a] < BINS / 2)];
      middle[a] = rule->middle[a][index[a]];
    }
    most = fmax(most, fmax(density_ratio(&sampler->recipe, spin, inner, velocity),
                           density_ratio(&sampler->recipe, spin, middle, velocity)));
    const double outer[SH_AXES] = {inner[SH_X], inner[SH_Y], 2 * middle[SH_Z] - inner[SH_Z]};
    total += bin_volume(sampler, index) *
             fmax(density_at(sampler, spin, inner, false), density_at(sampler, spin, outer, false));
    bounds[bin] = total;
  }
  for (int bin = 0; bin < BINS * BINS * BINS; bin++) bounds[bin] *= most * headroom;
}

/* The atoms of the balanced gas whose central density is 1, and its alpha. */
static double reference_atoms(const ShStartRecipe *recipe, double *alpha) {
  const ShVessel *vessel = &recipe->vessel;
  *alpha = sh_fermi_alpha(recipe->fermi, -log(2 * density_unit(recipe)));
  double atoms = 1;
  for (int a = 0; a < SH_AXES; a++)
    atoms *= sh_vessel_is_box(vessel) ? 2 * vessel->half_width[a]
                                      : sqrt(2 * M_PI * recipe->temperature) / vessel->omega[a];
  if (sh_vessel_is_box(vessel) || recipe->fermi->states == 0) return atoms;
  return atoms * gsl_sf_fermi_dirac_2(*alpha) / gsl_sf_fermi_dirac_half(*alpha);
}

/* In a trap, the virial theorem gives the mean square speed. */
static double typical_speed(const ShStartSampler *sampler) {
  const ShStartRecipe *recipe = &sampler->recipe;
  const double alpha = sampler->spin[SH_UP].alpha;
  if (!sh_vessel_is_box(&recipe->vessel))
    return recipe->vessel.omega[SH_X] * sampler->size.width[SH_X];
  if (recipe->fermi->states == 0) return sqrt(recipe->temperature);
  return sqrt(recipe->temperature * gsl_sf_fermi_dirac_3half(alpha) /
              gsl_sf_fermi_dirac_half(alpha));
}

ShStatus sh_sampler_prepare(const ShStartRecipe *recipe, ShStartSampler *sampler, ShError *error) {
  sampler->recipe = *recipe;
  sampler->top = recipe->vessel.depth * (1 - SH_BEAM_EDGE);
  double alpha = 0, moment = 0;
  const double atoms = reference_atoms(recipe, &alpha);
  Quadrature rule;
  lay_bins(sampler, alpha > 0 ? 1.3 * alpha : alpha, &rule);
  ShCensus census[SH_SPINS];
  for (int s = 0; s < SH_SPINS; s++) {
    const double sign = s == SH_UP ? 1 : -1, excess = sign * recipe->polarisation;
    sampler->spin[s].alpha = alpha;
    if (!find_alpha(sampler, &rule, s, atoms * (1 + excess) / 2))
      return sh_bad_input(error, "a beam of trap.depth = %g cannot hold all the atoms: deepen it",
                          recipe->vessel.depth);
    census[s] = integrate(sampler, &rule, s, true);
    if (isnan(census[s].count))
      return sh_bad_input(error, "init.amplitude = %g would make a density negative",
                          recipe->start->amplitude);
    sampler->spin[s].atoms = census[s].count;
    sampler->spin[s].shift =
        recipe->start->kind->rigid ? sign * (1 - excess) * recipe->start->z0 : 0;
    moment += sign * (census[s].position[SH_Z] + sampler->spin[s].shift * census[s].count);
    bound_bins(sampler, &rule, s);
  }
  sampler->size = sh_cloud_size(census);
  sampler->size.reach[SH_Z] +=
      fmax(fabs(sampler->spin[SH_UP].shift), fabs(sampler->spin[SH_DOWN].shift));
  sampler->size.speed = typical_speed(sampler);
  sampler->dipole = 2 * moment / sh_sampler_atoms(sampler);
  return SH_OK;
}

/* One particle's own random numbers. Only four lanes are used, since every processor has those. */
typedef struct {
  ShRandom random;
  ShWords words[4];
  int left;
} Stream;

static double uniform(Stream *stream) {
  if (stream->left == 0) {
    sh_threefry(&stream->random, stream->words);
    stream->random.counter[0] += 1;
    stream->left = 16;
  }
  stream->left--;
  const uint32_t word = stream->words[stream->left / 4][stream->left % 4];
  return (word + 0.5) * 0x1p-32;
}

/* Returns the density ratio there. */
static double draw_position(const ShStartSampler *sampler, int spin, Stream *stream,
                            double x[SH_AXES], double flow[SH_AXES]) {
  const double *bounds = sampler->spin[spin].bounds;
  for (;;) {
    const double target = uniform(stream) * bounds[BINS * BINS * BINS - 1];
    int bin = 0, index[SH_AXES];
    for (int left = BINS * BINS * BINS; left > 1; left -= left / 2)
      bin += bounds[bin + left / 2 - 1] < target ? left / 2 : 0;
    bin_indices(bin, index);
    for (int a = 0; a < SH_AXES; a++) {
      const double *faces = sampler->faces[a] + index[a];
      x[a] = faces[0] + uniform(stream) * (faces[1] - faces[0]);
    }
    const double bound = (bounds[bin] - (bin ? bounds[bin - 1] : 0)) / bin_volume(sampler, index);
    const double ratio = density_ratio(&sampler->recipe, spin, x, flow);
    if (uniform(stream) * bound < ratio * density_at(sampler, spin, x, false)) return ratio;
  }
}

/* The kinetic energy, over T, below `most`. It is drawn from a Maxwellian that is warmer by the
 * factor w, under which f e^(E/w) peaks where f = 1 - 1/w. Near a beam's edge, where that would
 * seldom fall below `most`, it is drawn evenly from the ball of velocities instead. */
static double draw_energy(const ShFermiGas *fermi, double alpha, double most, Stream *stream) {
  const bool blocked = fermi->states > 0;
  const double w = blocked && alpha > -20 ? 1 + 0.6 * log1p(exp(alpha)) : 1;
  const double peak = w > 1 ? fmax(alpha - log(w - 1), 0) : 0;
  while (most < w) {
    const double radius = cbrt(uniform(stream)), energy = most * radius * radius;
    if (uniform(stream) * occupation(fermi, alpha, 0) < occupation(fermi, alpha, energy))
      return energy;
  }
  for (;;) {
    const double cosine = cos(M_PI * uniform(stream)), plane = -log(uniform(stream));
    const double energy = w * (plane - cosine * cosine * log(uniform(stream)));
    if (energy >= most) continue;
    if (w == 1 || uniform(stream) * occupation(fermi, alpha, peak) <
                      occupation(fermi, alpha, energy) * exp((energy - peak) / w))
      return energy;
  }
}

static void draw(const void *context, int spin, long long number, double particle[SH_COORDINATES]) {
  const ShStartSampler *sampler = context;
  const ShStartRecipe *recipe = &sampler->recipe;
  Stream stream = {.random.key = {(uint32_t)recipe->seed, (uint32_t)(recipe->seed >> 32),
                                  SH_DRAW_START, (uint32_t)spin}};
  for (int lane = 0; lane < SH_FLOAT_LANES; lane++) stream.random.counter[1][lane] = (uint32_t)lane;
  stream.random.counter[2] += (uint32_t)number;
  stream.random.counter[3] += (uint32_t)(number >> 32);

  double *v = particle + SH_VELOCITY;
  const double ratio = draw_position(sampler, spin, &stream, particle, v);
  const double temperature = recipe->temperature;
  const double potential = sh_vessel_potential(&recipe->vessel, particle);
  double alpha = sampler->spin[spin].alpha - potential / temperature;
  if (ratio != 1)
    alpha = sh_fermi_alpha(recipe->fermi, sh_fermi_log_density(recipe->fermi, alpha) + log(ratio));
  const double energy =
      draw_energy(recipe->fermi, alpha, (sampler->top - potential) / temperature, &stream);
  const double speed = sqrt(2 * temperature * energy), cosine = 2 * uniform(&stream) - 1;
  const double across = speed * sqrt(1 - cosine * cosine), azimuth = 2 * M_PI * uniform(&stream);
  v[SH_X] += across * cos(azimuth);
  v[SH_Y] += across * sin(azimuth);
  v[SH_Z] += speed * cosine;
  particle[SH_Z] += sampler->spin[spin].shift;
}

ShParticleSource sh_sampler_source(const ShStartSampler *sampler, long long particles) {
  const long long up =
      llround(particles * (sampler->spin[SH_UP].atoms / sh_sampler_atoms(sampler)));
  ShParticleSource source = {{up, particles - up}, sampler->size, draw, sampler};
  source.size.particles = (double)particles;
  return source;
}
