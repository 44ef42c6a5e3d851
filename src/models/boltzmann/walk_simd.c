/* The random walk of docs/boltzmann.md, for one walker in each lane of a vector. A walker follows
 * its orbit, and at the rate K n(x) / |v - v'| takes over the velocity v' of a partner from the
 * gas. Each lane keeps its own clock, because a walker in the core takes many more flights between
 * two samples than one in the corona. */
#include "models/boltzmann/walk.h"
#include "simd/random.h"

typedef struct {
  ShFloats x[3], v[3];
  ShFloats time_left; /* until the next sample; at 0 the walker stands still */
} Walkers;

SH_LANEWISE ShFloats dot(const ShFloats a[3], const ShFloats b[3]) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* A lower bound on 1 / n over the longest flight h. On an orbit, f = x^2 has f'' >= -2 omega^2 f,
 * so f >= f(0) (1 - omega^2 h^2) + min(f'(0), 0) h. Then 1 / n = e^(f/2) >= (1 + f/8 + f^2/128)^4.
 */
SH_LANEWISE ShFloats least_dilution(const ShWalk *walk, const Walkers *w) {
  const ShFloats zero = {0};
  const ShFloats slope = walk->radial_frequency * (w->x[0] * w->v[0] + w->x[1] * w->v[1]) +
                         walk->axial_frequency * (w->x[2] * w->v[2]);
  const ShFloats bound = dot(w->x, w->x) * (float)(1 - SH_WALK_TURN * SH_WALK_TURN) +
                         sh_floats_min(slope, zero) * (2 * walk->longest_flight);
  const ShFloats f = bound - sh_floats_min(bound, zero);
  const ShFloats root = 1 + f * (0.125F + f * 0.0078125F);
  return (root * root) * (root * root);
}

/* An orbit along one axis: x' = x cos a + v sin a and v' = v cos a - x sin a, with a = omega t.
 * It is written with the versine, 1 - cos a, which keeps its digits at small angles. */
SH_LANEWISE void rotate(ShRotation turn, ShFloats *x, ShFloats *v) {
  const ShFloats x0 = *x, v0 = *v;
  *x = x0 + (turn.sine * v0 - turn.versine * x0);
  *v = v0 - (turn.sine * x0 + turn.versine * v0);
}

SH_LANEWISE void follow_orbit(const ShWalk *walk, Walkers *w, ShFloats time) {
  const ShRotation radial = sh_turn_small(walk->radial_frequency * time);
  rotate(radial, &w->x[0], &w->v[0]);
  rotate(radial, &w->x[1], &w->v[1]);
  rotate(sh_turn_small(walk->axial_frequency * time), &w->x[2], &w->v[2]);
  w->time_left -= time;
}

/* One flight, which may end in a collision. The collision rate changes along the orbit, so the wait
 * is drawn for a rate that is too high, and the collision is then accepted with the probability
 * (true rate) / (that rate). This is called thinning.
 *
 * A partner's velocity follows the Maxwellian weighted by 1 / |v - v'|. That is a mixture of the
 * Gaussians with mean mu^2 v and variance 1 - mu^2, over mu uniform in (0, 1) with the weight
 * exp(-mu^2 v^2 / 2). So with `dilution` the bound on 1 / n, a collision is accepted with
 *
 *   probability = dilution exp(-(x^2 + mu^2 v^2) / 2),
 *
 * and the new velocity is drawn from that Gaussian. */
SH_LANEWISE void fly(const ShWalk *walk, Walkers *w, const ShFloats uniform[3],
                     const ShFloats normal[3]) {
  const ShFloats dilution = least_dilution(walk, w);
  const ShFloats wait = -walk->shortest_wait * sh_floats_log(uniform[0]) * dilution;
  const ShFloats limit = sh_floats_min(w->time_left, sh_floats_all(walk->longest_flight));
  follow_orbit(walk, w, sh_floats_min(wait, limit));

  const ShFloats mu2 = uniform[1] * uniform[1], spread = sh_floats_sqrt(1 - mu2);
  const ShFloats barrier = dot(w->x, w->x) + mu2 * dot(w->v, w->v);
  const ShSignedWords hit = (wait < limit) & (barrier < 2 * sh_floats_log(dilution / uniform[2]));
#pragma GCC unroll 3
  for (int i = 0; i < 3; i++)
    w->v[i] = sh_floats_select(hit, mu2 * w->v[i] + spread * normal[i], w->v[i]);
}

/* Several flights in a row. One draw of random numbers serves two of them. */
SH_LANEWISE void fly_burst(const ShWalk *walk, Walkers *w, ShRandom *random) {
  for (int pair = 0; pair < walk->burst; pair++) {
    ShFloats uniform[SH_UNIFORMS], normal[SH_UNIFORMS];
    sh_random_uniforms(random, uniform);
    sh_random_normals(random, normal);
    fly(walk, w, uniform, normal);
    fly(walk, w, uniform + 3, normal + 3);
  }
}

/* A walker's random numbers depend on the seed, the step and its own number, and on nothing else.
 */
static ShRandom start_stream(ShWalkStream stream, int first_walker) {
  ShRandom random = {.key = {(uint32_t)stream.seed, (uint32_t)(stream.seed >> 32)}};
  for (int lane = 0; lane < SH_FLOAT_LANES; lane++)
    random.counter[1][lane] = stream.packet * SH_PACKET_WALKERS + (uint32_t)(first_walker + lane);
  random.counter[2] += (uint32_t)stream.step;
  random.counter[3] += (uint32_t)(stream.step >> 32);
  return random;
}

static void draw_equilibrium(const ShWalk *walk, Walkers *w, ShRandom *random) {
  ShFloats normal[SH_UNIFORMS];
  sh_random_normals(random, normal);
  for (int i = 0; i < 3; i++) {
    w->x[i] = walk->trapped ? normal[i] : (ShFloats){0};
    w->v[i] = normal[3 + i];
  }
}

/* Records the walkers that have reached their next sample, and sends on those that have more to
 * take. Returns how many it recorded. */
SH_LANEWISE int record(const ShWalk *walk, Walkers *w, ShSignedWords *taken, ShSample *samples,
                       int first_walker) {
  const ShSignedWords due = (w->time_left == 0) & (*taken < walk->samples);
  const ShFloats *seen = walk->trapped ? w->x : w->v;
  int count = 0;
  /* Writing every lane is cheaper than a branch. A walker that is not due is overwritten later,
   * and one that has finished stands still, so it repeats its last sample. */
  const ShSignedWords slot = *taken + (*taken == walk->samples);
  for (int lane = 0; lane < SH_FLOAT_LANES; lane++) {
    for (int i = 0; i < 3; i++) samples[slot[lane]].of[i][first_walker + lane] = seen[i][lane];
    count -= due[lane];
  }
  *taken -= due;
  w->time_left = sh_floats_select(due & (*taken < walk->samples),
                                  sh_floats_all((float)walk->spacing), w->time_left);
  return count;
}

/* The samples that a walker has taken, before this step, since it was last drawn afresh. */
static int place_in_tour(const ShWalk *walk, uint64_t step) {
  return (int)(step * (uint64_t)walk->samples % (uint64_t)walk->tour);
}

static void advance(const ShWalk *walk, ShWalkStream stream, ShPacket *packet, ShSample *samples) {
  for (int first = 0; first < SH_PACKET_WALKERS; first += SH_FLOAT_LANES) {
    ShRandom random = start_stream(stream, first);
    Walkers w = {.time_left = sh_floats_all((float)walk->spacing)};
    for (int i = 0; i < 3; i++) {
      w.x[i] = sh_floats_load(&packet->position.of[i][first]);
      w.v[i] = sh_floats_load(&packet->velocity.of[i][first]);
    }
    if (place_in_tour(walk, stream.step) == 0) draw_equilibrium(walk, &w, &random);
    ShSignedWords taken = {0};
    for (int missing = walk->samples * SH_FLOAT_LANES; missing > 0;) {
      fly_burst(walk, &w, &random);
      missing -= record(walk, &w, &taken, samples, first);
    }
    for (int i = 0; i < 3; i++) {
      sh_floats_store(&packet->position.of[i][first], w.x[i]);
      sh_floats_store(&packet->velocity.of[i][first], w.v[i]);
    }
  }
}

/* P_a z_b + z_a P_b in a trap, and v_a . v_b in a uniform gas. */
SH_LANEWISE ShFloats product(bool trapped, const ShSample *a, const ShSample *b, int first) {
  ShFloats left[3], right[3];
#pragma GCC unroll 3
  for (int i = 0; i < 3; i++) {
    left[i] = sh_floats_load(&a->of[i][first]);
    right[i] = sh_floats_load(&b->of[i][first]);
  }
  return trapped ? left[0] * right[1] + left[1] * right[0] : dot(left, right);
}

/* The pairs at one lag whose later sample is in this step. `start` is the step's place in its tour,
 * and `origin` that of the first pair. */
static void add_lag(const ShWalk *walk, const ShPacket *packet, const ShSample *signals, int start,
                    int origin, int lag, ShLagSums *sums) {
  const int stride = walk->stride;
  for (int first = 0; first < SH_PACKET_WALKERS; first += SH_FLOAT_LANES) {
    ShFloats cross = {0}, squares = {0};
    for (int at = origin, slot = origin / stride; at + lag < start + walk->samples;
         at += stride, slot++) {
      const ShSample *a =
          at < start ? &packet->origins[slot % SH_PACKET_ORIGINS] : &signals[at - start];
      const ShSample *b = &signals[at + lag - start];
      cross += product(walk->trapped, a, b, first);
      squares += product(walk->trapped, a, a, first) + product(walk->trapped, b, b, first);
    }
    for (int lane = 0; lane < SH_FLOAT_LANES; lane++) {
      sums->cross += cross[lane];
      sums->norm += 0.5 * squares[lane];
    }
  }
}

/* Adds this step's pairs at every lag, and keeps its time origins for the steps to come. */
static void correlate(const ShWalk *walk, uint64_t step, ShPacket *packet, const ShSample *signals,
                      ShLagSums *sums) {
  const int start = place_in_tour(walk, step), end = start + walk->samples;
  const int stride = walk->stride;
  for (int lag = 0; lag <= walk->lags; lag++) {
    const int origin = start > lag ? (start - lag + stride - 1) / stride * stride : 0;
    if (origin + lag < end) add_lag(walk, packet, signals, start, origin, lag, &sums[lag]);
  }
  for (int slot = (start + stride - 1) / stride; slot * stride < end; slot++)
    packet->origins[slot % SH_PACKET_ORIGINS] = signals[slot * stride - start];
}

ShWalkKernels SH_SIMD(sh_walk_kernels)(void) {
  return (ShWalkKernels){advance, correlate};
}
