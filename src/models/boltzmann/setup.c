#include "models/boltzmann/setup.h"

#include "numerics/schedule.h"
#include "physics/start.h"
#include "run/duration.h"
#include "run/plan.h"
#include <string.h>

enum { LAGS_LEAST = 512, LAGS_MAX = 16384, HORIZONS_PER_TOUR = 16 };

/* A walker's clock is a float that counts down to the next sample, and must resolve one flight. */
static const double most_flights_per_sample = 1e5;
/* Of one walker. A step of the default 2048 then takes about 0.1 s on one core. */
static const double flights_per_step = 2e4;
/* In collision times. Beyond it lies under 1e-4 of the integral that gives a uniform gas's D. */
static const double uniform_horizon = 12;

static bool trapped(const ShParams *params) {
  return params->trap.kind != SH_TRAP_NONE;
}

double sh_boltzmann_collision_time(const ShParams *params) {
  const double temperature = sh_gas_temperature(params);
  return sh_transport_diffusion(&params->transport, 1, temperature) / temperature;
}

/* K n erf(v / sqrt(2 T)) / v at v = 0 and n = 1. */
static double highest_collision_rate(const ShParams *params) {
  return 3 / M_SQRT2 / sh_boltzmann_collision_time(params);
}

static double longest_flight(const ShParams *params) {
  return SH_WALK_TURN / fmax(sh_trap_frequency(params, SH_X), sh_trap_frequency(params, SH_Z));
}

/* The time by which d_z has fallen to 0.15 of its start, with room to spare: the sum of a diffusive
 * time and of half a period of free sloshing. */
static double natural_horizon(const ShParams *params) {
  return 0.3 / sh_rate_unit(params) + M_PI / params->trap.lambda;
}

static ShStatus check_gas(const ShParams *params, ShError *error) {
  if (params->transport.law)
    return sh_bad_input(error, "model.kind = boltzmann has its own collisions, so it cannot follow "
                               "gas.diffusion_table or any other law for D: set beta_t instead");
  if (strcmp(params->gas.eos, "classical") != 0)
    return sh_bad_input(error, "model.kind = boltzmann needs gas.eos = classical");
  const double tau = sh_boltzmann_collision_time(params);
  const char *section = sh_params_given(params, "lab.atoms") ? "lab" : "gas";
  if (params->transport.beta != 0 && isfinite(tau))
    return sh_bad_input(error,
                        "model.kind = boltzmann needs %s.beta = 0, because collisions give D "
                        "proportional to 1/n: set %s.beta_t instead, or choose another model",
                        section, section);
  if (tau == 0)
    return sh_bad_input(error, "model.kind = boltzmann needs %s.beta_t > 0, or it never moves",
                        section);
  if (!trapped(params) && !(tau > 1e-30 && tau < 1e30))
    return sh_bad_input(error,
                        "a uniform gas with tau = %g has no D to sample: set a finite "
                        "gas.beta_t, or trap.kind = harmonic",
                        tau);
  return SH_OK;
}

static ShStatus check_start(ShParams *params, ShError *error) {
  const int kind = params->init.kind;
  const bool dipolar = kind == SH_START_DIPOLE || kind == SH_START_SHIFTED;
  if (!trapped(params)) /* D does not depend on the start */
    return dipolar || kind == SH_START_BLOB || kind == SH_START_EQUILIBRIUM
               ? SH_OK
               : sh_bad_input(error, "model.kind = boltzmann follows only the spins: it needs "
                                     "init.kind = dipole, shifted, blob or equilibrium");
  if (!dipolar)
    return sh_bad_input(error, "model.kind = boltzmann needs init.kind = dipole or shifted");
  SH_TRY(sh_start_resolve(params, error));
  if (!(fabs(sh_boltzmann_first_dipole(params)) > 1e-280))
    return sh_bad_input(error, "%s is 0, so model.kind = boltzmann has no dipole to follow",
                        kind == SH_START_DIPOLE ? "init.amplitude" : "init.z0");
  return SH_OK;
}

static double window_width(const ShParams *params) {
  const ShReals *window = &params->fit.window;
  return window->count == 2 ? window->item[1] - window->item[0] : INFINITY;
}

/* Flights in a unit of time, of the busiest walker. */
static double flight_rate(const ShParams *params) {
  return fmax(highest_collision_rate(params), 1 / longest_flight(params));
}

/* A cloud that sloshes is followed for as long as in the other models. */
static double least_horizon(ShParams *params) {
  const ShReals *window = &params->fit.window;
  const double window_end = window->count == 2 ? window->item[1] : 0;
  const ShDuration automatic = sh_duration_automatic(params);
  if (isnan(params->time.end) && !automatic.until_decayed)
    params->time.end = fmax(automatic.end, window_end);
  return isnan(params->time.end) ? fmax(natural_horizon(params), window_end) : params->time.end;
}

static ShStatus check_spacing(const ShParams *params, double spacing, ShError *error) {
  if (spacing * flight_rate(params) > most_flights_per_sample)
    return sh_bad_input(error,
                        "model.kind = boltzmann would follow each walker through %.2g flights: "
                        "raise gas.beta_t or trap.lambda, lower time.end, or use ten_moment with "
                        "model.linear",
                        params->boltzmann.horizon * flight_rate(params));
  if (spacing > natural_horizon(params) / 32)
    return sh_bad_input(error,
                        "time.end, fit.window and boltzmann.horizon must stay below %.4g here: "
                        "model.kind = boltzmann cannot resolve d_z over a longer time",
                        200 * natural_horizon(params));
  if (spacing > window_width(params) / 8)
    return sh_bad_input(error,
                        "fit.window is too short for model.kind = boltzmann to resolve in a run "
                        "that lasts to t = %.4g: widen it, or set an earlier time.end",
                        params->boltzmann.horizon);
  return SH_OK;
}

/* The spacing is a round number, so that the history's rows are samples and not interpolated. */
static ShStatus choose_lags(ShParams *params, ShError *error) {
  const double horizon = fmax(params->boltzmann.horizon, least_horizon(params));
  if (horizon < 1e-9)
    return sh_bad_input(error, "time.end = %g leaves model.kind = boltzmann nothing to sample",
                        params->time.end);
  const double widest = fmin(fmin(natural_horizon(params), window_width(params)) / 32,
                             most_flights_per_sample / flight_rate(params));
  int lags = LAGS_LEAST;
  while (lags < LAGS_MAX && (lags < params->boltzmann.lags || sh_round_up(horizon / lags) > widest))
    lags *= 2;
  const double spacing = sh_round_up(horizon / lags);
  params->boltzmann.lags = lags;
  params->boltzmann.horizon = spacing * lags;
  return check_spacing(params, spacing, error);
}

static ShStatus choose_sampling(ShParams *params, ShError *error) {
  if (isnan(params->boltzmann.precision))
    params->boltzmann.precision = trapped(params) ? 0.01 : 0.0005;
  return trapped(params) ? choose_lags(params, error) : SH_OK;
}

static ShStatus choose_rows(ShParams *params, ShError *error) {
  const ShWalk walk = sh_boltzmann_walk(params);
  const double end = isnan(params->time.end) ? walk.spacing * walk.lags : params->time.end;
  double *every = &params->output.history_every;
  if (isnan(*every)) *every = end > 2000 * walk.spacing ? sh_round_up(end / 2000) : walk.spacing;
  if (*every == 0 || end / *every < SH_ROWS_MAX) return SH_OK;
  return sh_bad_input(error, "output.history_every = %g would write over %d rows by t = %g", *every,
                      SH_ROWS_MAX, end);
}

ShStatus sh_boltzmann_resolve(ShParams *params, int ranks, ShError *error) {
  (void)ranks;
  const long long walkers = params->boltzmann.walkers;
  if (walkers & (walkers - 1))
    return sh_bad_input(error, "boltzmann.walkers = %lld is not a power of two", walkers);
  SH_TRY(check_gas(params, error));
  SH_TRY(check_start(params, error));
  SH_TRY(choose_sampling(params, error));
  return choose_rows(params, error);
}

/* Of an average walker. In a trap the mean density is 2^(-3/2), and its bound a little more. */
static double flights_per_sample(const ShWalk *walk) {
  const double attempts = (walk->trapped ? 0.4 : 1) / walk->shortest_wait;
  return 1 + walk->spacing * (attempts + 0.6 / walk->longest_flight);
}

ShWalk sh_boltzmann_walk(const ShParams *params) {
  const bool in_trap = trapped(params);
  const int lags = in_trap ? (int)params->boltzmann.lags : SH_PACKET_ORIGINS;
  const double horizon =
      in_trap ? params->boltzmann.horizon : uniform_horizon * sh_boltzmann_collision_time(params);
  ShWalk walk = {.trapped = in_trap,
                 .radial_frequency = (float)sh_trap_frequency(params, SH_X),
                 .axial_frequency = (float)sh_trap_frequency(params, SH_Z),
                 .shortest_wait = (float)(1 / highest_collision_rate(params)),
                 .longest_flight = (float)fmin(longest_flight(params), horizon / lags),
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
long long sh_boltzmann_least_steps(const ShParams *params) {
  const ShWalk walk = sh_boltzmann_walk(params);
  const bool sloshes = 2 * walk.axial_frequency * sh_boltzmann_collision_time(params) > 1;
  return (long long)ceil((sloshes ? walk.tour : 1.25 * walk.lags) / walk.samples);
}

ShCost sh_boltzmann_cost(const ShParams *params, double end_time) {
  (void)end_time;
  const ShWalk walk = sh_boltzmann_walk(params);
  const double walkers = (double)params->boltzmann.walkers, precision = params->boltzmann.precision;
  /* Measured: the walked time, over all walkers, that a relative error of 1 would take. */
  const double unit_walk = walk.trapped ? 2 * natural_horizon(params) : walk.spacing * walk.lags;
  const double samples = unit_walk / (precision * precision) / walk.spacing / walkers;
  const double steps = fmax(ceil(samples / walk.samples), (double)sh_boltzmann_least_steps(params));
  const double packet = sizeof(ShPacket) + 3.0 * (walk.lags + 1) * sizeof(ShLagSums);
  return (ShCost){.bytes = packet * walkers / SH_PACKET_WALKERS,
                  .steps = steps,
                  .seconds =
                      steps * walk.samples * walkers * (20e-9 + 4e-9 * flights_per_sample(&walk))};
}

double sh_boltzmann_polarisation(const ShParams *params, double x, double y, double z) {
  const double width = sqrt(sh_gas_temperature(params));
  const double point[SH_AXES] = {width * x, width * y, width * z / params->trap.lambda};
  return sh_start_polarisation(params, point);
}

/* The midpoint rule converges exponentially under a Gaussian. One octant stands for all eight. */
double sh_boltzmann_first_dipole(const ShParams *params) {
  enum { POINTS = 34 };
  const double step = 0.25;
  double moment = 0, weights = 0;
  for (int i = 0; i < POINTS * POINTS * POINTS; i++) {
    const int cell[SH_AXES] = {i % POINTS, i / POINTS % POINTS, i / (POINTS * POINTS)};
    const double x = step * (cell[SH_X] + 0.5), y = step * (cell[SH_Y] + 0.5);
    const double z = step * (cell[SH_Z] + 0.5), weight = exp(-(x * x + y * y + z * z) / 2);
    moment += weight * z * sh_boltzmann_polarisation(params, x, y, z);
    weights += weight;
  }
  return 2 * moment / weights * sqrt(sh_gas_temperature(params)) / params->trap.lambda;
}
