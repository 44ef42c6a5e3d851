#include "models/boltzmann/setup.h"

#include "model/duration.h"
#include "numerics/schedule.h"

enum { LAGS_LEAST = 512, LAGS_MAX = 16384, HORIZONS_PER_TOUR = 16 };

/* A walker's clock is a float that counts down to the next sample, and must resolve one flight. */
static const double most_flights_per_sample = 1e5;
/* Of one walker. A step of the default 2048 then takes about 0.1 s on one core. */
static const double flights_per_step = 2e4;
/* In collision times. Beyond it lies under 1e-4 of the integral that gives a uniform gas's D. */
static const double uniform_horizon = 12;

static const ShKey rows[] = {
    SH_MODEL_KEY(ShBoltzmannKeys, boltzmann, seed, INT, "1", SH_FROM(0, 9e15), FIXED,
                 "seed of the random numbers"),
    SH_MODEL_KEY(ShBoltzmannKeys, boltzmann, precision, REAL, "auto", SH_FROM(1e-5, 1), FREE,
                 "relative error at which the run finishes: 0.01 for the rate, 0.0005 for a "
                 "uniform gas's D"),
    SH_MODEL_KEY(ShBoltzmannKeys, boltzmann, walkers, INT, "2048", SH_FROM(512, 65536), FIXED,
                 "independent walkers, a power of two; every 16 can keep one rank busy"),
    SH_MODEL_KEY(ShBoltzmannKeys, boltzmann, horizon, REAL, "auto", SH_ABOVE(0, 1e13), FIXED,
                 "latest time at which d_z is sampled; raised to cover time.end and fit.window"),
    SH_MODEL_KEY(ShBoltzmannKeys, boltzmann, lags, INT, "auto", SH_FROM(512, 16384), FIXED,
                 "times up to the horizon at which d_z is sampled; raised to a power of two that "
                 "resolves it")};
const ShKeyGroup sh_boltzmann_keys = {rows, SH_COUNT(rows), sizeof(ShBoltzmannKeys)};

static bool trapped(const ShProblem *problem) {
  return sh_trap_confines(&problem->cloud.trap);
}

double sh_boltzmann_collision_time(const ShProblem *problem) {
  return sh_cloud_diffusion(&problem->cloud, 1) / problem->cloud.temperature;
}

/* K n erf(v / sqrt(2 T)) / v at v = 0 and n = 1. */
static double highest_collision_rate(const ShProblem *problem) {
  return 3 / M_SQRT2 / sh_boltzmann_collision_time(problem);
}

static double longest_flight(const ShProblem *problem) {
  return SH_WALK_TURN /
         fmax(problem->cloud.trap.frequency[SH_X], problem->cloud.trap.frequency[SH_Z]);
}

/* The time by which d_z has fallen to 0.15 of its start, with room to spare: the sum of a diffusive
 * time and of half a period of free sloshing. */
static double natural_horizon(const ShProblem *problem) {
  return 0.3 / sh_cloud_rate_unit(&problem->cloud) + M_PI / problem->keys.trap.lambda;
}

static ShStatus check_gas(const ShProblem *problem, ShError *error) {
  const double tau = sh_boltzmann_collision_time(problem);
  const char *section = problem->lab.active ? "lab" : "gas";
  if (problem->cloud.transport.beta != 0 && isfinite(tau))
    return sh_bad_input(error,
                        "model.kind = boltzmann needs %s.beta = 0, because collisions give D "
                        "proportional to 1/n: set %s.beta_t instead, or choose another model",
                        section, section);
  if (tau == 0)
    return sh_bad_input(error, "model.kind = boltzmann needs %s.beta_t > 0, or it never moves",
                        section);
  if (!trapped(problem) && !(tau > 1e-30 && tau < 1e30))
    return sh_bad_input(error,
                        "a uniform gas with tau = %g has no D to sample: set a finite "
                        "gas.beta_t, or trap.kind = harmonic",
                        tau);
  return SH_OK;
}

static ShStatus check_start(ShProblem *problem, ShError *error) {
  if (!trapped(problem)) return SH_OK; /* D does not depend on the start */
  if (problem->start.kind->family != SH_STARTS_DIPOLE)
    return sh_bad_input(
        error, "in a trap, model.kind = boltzmann follows d_z, and init.kind = %s has none",
        problem->start.kind->name);
  SH_TRY(sh_problem_resolve_start(problem, error));
  if (!(fabs(sh_boltzmann_first_dipole(problem)) > 1e-280))
    return sh_bad_input(error, "%s is 0, so model.kind = boltzmann has no dipole to follow",
                        problem->start.kind->rigid ? "init.z0" : "init.amplitude");
  return SH_OK;
}

static double window_width(const ShProblem *problem) {
  const ShReals *window = &problem->keys.fit.window;
  return window->count == 2 ? window->item[1] - window->item[0] : INFINITY;
}

/* Flights in a unit of time, of the busiest walker. */
static double flight_rate(const ShProblem *problem) {
  return fmax(highest_collision_rate(problem), 1 / longest_flight(problem));
}

/* A cloud that sloshes is followed for as long as in the other models. */
static double least_horizon(const ShModelKind *kind, ShProblem *problem) {
  const double window_end = sh_window_end(&problem->keys);
  const ShDuration automatic = sh_duration_automatic(kind, problem);
  if (isnan(problem->keys.time.end) && !automatic.until_decayed)
    problem->keys.time.end = fmax(automatic.end, window_end);
  return isnan(problem->keys.time.end) ? fmax(natural_horizon(problem), window_end)
                                       : problem->keys.time.end;
}

static ShStatus check_spacing(const ShProblem *problem, double spacing, ShError *error) {
  if (spacing * flight_rate(problem) > most_flights_per_sample)
    return sh_bad_input(error,
                        "model.kind = boltzmann would follow each walker through %.2g flights: "
                        "raise gas.beta_t or trap.lambda, lower time.end, or use ten_moment with "
                        "model.linear",
                        sh_boltzmann_own(&problem->keys)->horizon * flight_rate(problem));
  if (spacing > natural_horizon(problem) / 32)
    return sh_bad_input(error,
                        "time.end, fit.window and boltzmann.horizon must stay below %.4g here: "
                        "model.kind = boltzmann cannot resolve d_z over a longer time",
                        200 * natural_horizon(problem));
  if (spacing > window_width(problem) / 8)
    return sh_bad_input(error,
                        "fit.window is too short for model.kind = boltzmann to resolve in a run "
                        "that lasts to t = %.4g: widen it, or set an earlier time.end",
                        sh_boltzmann_own(&problem->keys)->horizon);
  return SH_OK;
}

/* The spacing is a round number, so that the history's rows are samples and not interpolated. */
static ShStatus choose_lags(const ShModelKind *kind, ShProblem *problem, ShError *error) {
  const double horizon =
      fmax(sh_boltzmann_own(&problem->keys)->horizon, least_horizon(kind, problem));
  if (horizon < 1e-9)
    return sh_bad_input(error, "time.end = %g leaves model.kind = boltzmann nothing to sample",
                        problem->keys.time.end);
  const double widest = fmin(fmin(natural_horizon(problem), window_width(problem)) / 32,
                             most_flights_per_sample / flight_rate(problem));
  int lags = LAGS_LEAST;
  while (lags < LAGS_MAX &&
         (lags < sh_boltzmann_own(&problem->keys)->lags || sh_round_up(horizon / lags) > widest))
    lags *= 2;
  const double spacing = sh_round_up(horizon / lags);
  sh_boltzmann_own(&problem->keys)->lags = lags;
  sh_boltzmann_own(&problem->keys)->horizon = spacing * lags;
  return check_spacing(problem, spacing, error);
}

static ShStatus choose_rows(ShProblem *problem, ShError *error) {
  const ShWalk walk = sh_boltzmann_walk(problem);
  const double end =
      isnan(problem->keys.time.end) ? walk.spacing * walk.lags : problem->keys.time.end;
  double *every = &problem->keys.output.history_every;
  if (isnan(*every)) *every = end > 2000 * walk.spacing ? sh_round_up(end / 2000) : walk.spacing;
  if (*every == 0 || end / *every < SH_ROWS_MAX) return SH_OK;
  return sh_bad_input(error, "output.history_every = %g would write over %d rows by t = %g", *every,
                      SH_ROWS_MAX, end);
}

ShStatus sh_boltzmann_resolve(const ShModelKind *kind, ShProblem *problem, int ranks,
                              ShError *error) {
  (void)ranks;
  const long long walkers = sh_boltzmann_own(&problem->keys)->walkers;
  if (walkers & (walkers - 1))
    return sh_bad_input(error, "boltzmann.walkers = %lld is not a power of two", walkers);
  SH_TRY(check_gas(problem, error));
  SH_TRY(check_start(problem, error));
  if (isnan(sh_boltzmann_own(&problem->keys)->precision))
    sh_boltzmann_own(&problem->keys)->precision = trapped(problem) ? 0.01 : 0.0005;
  if (trapped(problem)) SH_TRY(choose_lags(kind, problem, error));
  return choose_rows(problem, error);
}

/* Of an average walker. In a trap the mean density is 2^(-3/2), and its bound a little more. */
static double flights_per_sample(const ShWalk *walk) {
  const double attempts = (walk->trapped ? 0.4 : 1) / walk->shortest_wait;
  return 1 + walk->spacing * (attempts + 0.6 / walk->longest_flight);
}

ShWalk sh_boltzmann_walk(const ShProblem *problem) {
  const bool in_trap = trapped(problem);
  const int lags = in_trap ? (int)sh_boltzmann_own(&problem->keys)->lags : SH_PACKET_ORIGINS;
  const double horizon = in_trap ? sh_boltzmann_own(&problem->keys)->horizon
                                 : uniform_horizon * sh_boltzmann_collision_time(problem);
  ShWalk walk = {.trapped = in_trap,
                 .radial_frequency = (float)problem->cloud.trap.frequency[SH_X],
                 .axial_frequency = (float)problem->cloud.trap.frequency[SH_Z],
                 .shortest_wait = (float)(1 / highest_collision_rate(problem)),
                 .longest_flight = (float)fmin(longest_flight(problem), horizon / lags),
                 .spacing = horizon / lags,
                 .lags = lags,
                 .stride = lags / SH_PACKET_ORIGINS,
                 .samples = SH_STEP_SAMPLES_MAX,
                 .tour = HORIZONS_PER_TOUR * lags};
  const double flights = flights_per_sample(&walk);
  walk.burst = (int)ceil(0.4 * sqrt(flights));
  while (walk.samples > 1 && walk.samples * flights > flights_per_step) walk.samples /= 2;
  return walk;
}

/* A cloud that sloshes has a sharp "rate" long before its curve is good, and is cheap to walk. */
long long sh_boltzmann_least_steps(const ShProblem *problem) {
  const ShWalk walk = sh_boltzmann_walk(problem);
  const bool sloshes = 2 * walk.axial_frequency * sh_boltzmann_collision_time(problem) > 1;
  return (long long)ceil((sloshes ? walk.tour : 1.25 * walk.lags) / walk.samples);
}

ShCost sh_boltzmann_cost(const ShModelKind *kind, const ShProblem *problem, double end_time) {
  (void)kind, (void)end_time;
  const ShWalk walk = sh_boltzmann_walk(problem);
  const double walkers = (double)sh_boltzmann_own(&problem->keys)->walkers,
               precision = sh_boltzmann_own(&problem->keys)->precision;
  /* Measured: the walked time, over all walkers, that a relative error of 1 would take. */
  const double unit_walk = walk.trapped ? 2 * natural_horizon(problem) : walk.spacing * walk.lags;
  const double samples = unit_walk / (precision * precision) / walk.spacing / walkers;
  const double steps =
      fmax(ceil(samples / walk.samples), (double)sh_boltzmann_least_steps(problem));
  /* A checkpoint's buffer holds the sums again, or the walkers as doubles. For the errors, every
   * rank gathers all the sums. */
  const double packets = walkers / SH_PACKET_WALKERS, sums = (walk.lags + 1.0) * sizeof(ShLagSums);
  return (ShCost){.bytes = packets * (sizeof(ShPacket) + sums + fmax(sums, 2.0 * sizeof(ShPacket))),
                  .bytes_on_every_rank = packets * sums,
                  .steps = steps,
                  .seconds =
                      steps * walk.samples * walkers * (20e-9 + 4e-9 * flights_per_sample(&walk))};
}

double sh_boltzmann_polarisation(const ShProblem *problem, double x, double y, double z) {
  const double width = sqrt(problem->cloud.temperature);
  const double point[SH_AXES] = {width * x, width * y, width * z / problem->keys.trap.lambda};
  return sh_start_at(&problem->start, point).polarisation;
}

/* The midpoint rule converges exponentially under a Gaussian. One octant stands for all eight. */
double sh_boltzmann_first_dipole(const ShProblem *problem) {
  enum { POINTS = 34 };
  const double step = 0.25;
  double moment = 0, weights = 0;
  for (int i = 0; i < POINTS * POINTS * POINTS; i++) {
    const int cell[SH_AXES] = {i % POINTS, i / POINTS % POINTS, i / (POINTS * POINTS)};
    const double x = step * (cell[SH_X] + 0.5), y = step * (cell[SH_Y] + 0.5);
    const double z = step * (cell[SH_Z] + 0.5), weight = exp(-(x * x + y * y + z * z) / 2);
    moment += weight * z * sh_boltzmann_polarisation(problem, x, y, z);
    weights += weight;
  }
  return 2 * moment / weights * sqrt(problem->cloud.temperature) / problem->keys.trap.lambda;
}
