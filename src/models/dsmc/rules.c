#include "models/dsmc/rules.h"

#include <math.h>

static double peak_number_density(const ShRuleBook *book, const ShBlockGrid *grid,
                                  double particles) {
  return particles / (book->length * sh_block_edge(grid, SH_Y) * sh_block_edge(grid, SH_Z));
}

ShCellCut sh_rules_cut(const ShRuleBook *book, const ShBlockGrid *grid, double particles) {
  return sh_cells_cut(grid, book->per_cell / peak_number_density(book, grid, particles));
}

/* sigma g has no bound as g -> 0, and for a small scattering length none that pairs really reach.
 * So it is capped at its greatest value between 1/3 and 4 times the root mean square speed, which
 * lowers the drag by 0.1% in a classical gas. */
static double ceiling(double threshold, double variance) {
  const double speed = sqrt(3 * variance), slow = speed / 3, fast = 4 * speed;
  const double g = threshold < slow ? slow : threshold > fast ? fast : threshold;
  return g / (g * g + threshold * threshold);
}

/* A classical gas at unitarity can do with a higher cap, and so with a third fewer trials, because
 * the drag that a cap at g = c sqrt(T) loses is known: c^4 / 160 (1 - 5 c^2 / 42). It is made up.
 */
static const double high_cap = 0.85;

static double high_cap_factor(void) {
  const double squared = high_cap * high_cap;
  return 1 / (1 - squared * squared / 160 * (1 - 5 * squared / 42));
}

/* Two particles that share a cell now are likely to share one at the next steps too. This is the
 * time that they go on doing so, with half of the present step. Along one axis, after they have
 * each moved s cells in the root mean square, the chance is 1 / sqrt(1 + 3.2 s + 10 s^2) within 4%.
 * A collision with a third particle, at the rate 1 / tau for each, passes on half of what it knew.
 */
static double time_together(const ShRuleBook *book, const ShCellCut *cut, double drag_rate) {
  const double fading = exp(-drag_rate * book->time);
  double cells_per_time[SH_AXES], total = book->time / 2, memory = 1;
  for (int a = 0; a < SH_AXES; a++) cells_per_time[a] = book->speed / cut->edge[a];
  for (int steps = 1; steps <= 64; steps++) {
    double apart = 1;
    for (int a = 0; a < SH_AXES; a++) {
      const double s = cells_per_time[a] * steps * book->time;
      apart *= 1 + s * (3.2 + 10 * s);
    }
    memory *= fading;
    const double chance = memory / sqrt(apart);
    total += chance * book->time;
    if (chance < 0.01) break;
  }
  return total;
}

/* A second collision of the same pair undoes as much as it does, because the first has already made
 * their direction random. In a real gas that is rare, but a particle stands for many atoms, and the
 * drag would fall short by the share
 *   (the pair's rate of collisions) (their time together),
 * some 4% at ten particles to a cell. So the rate is raised to make up for it. `exposure` is the
 * time together, times weight / V. */
static double repeat_factor(double pair_rate, double exposure) {
  const double wasted = pair_rate * exposure;
  return 1 / (1 - (wasted < 0.5 ? wasted : 0.5));
}

/* The variance of one component of the velocity, with both spins taken as one gas. */
static double joint_variance(const ShVelocitySums sums[SH_SPINS]) {
  const double count = sums[SH_UP].count + sums[SH_DOWN].count;
  double squares = 0, flow = 0;
  for (int a = 0; a < SH_AXES; a++) {
    const double momentum = sums[SH_UP].velocity[a] + sums[SH_DOWN].velocity[a];
    squares += sums[SH_UP].products[a] + sums[SH_DOWN].products[a];
    flow += momentum * momentum;
  }
  return (squares * count - flow) / (3 * count * (count - 1));
}

/* What a block's particles say of the temperature. */
typedef struct {
  double variance;        /* of joint_variance */
  double freedom, warmth; /* the degrees of freedom, and those times T^2 */
} Reading;

static Reading read_block(const ShMedium *medium, const ShVelocitySums sums[SH_SPINS],
                          double density_each, ShBlockRule *rule) {
  Reading reading = {.variance = joint_variance(sums)};
  for (int s = 0; s < SH_SPINS && medium->fermi.states > 0; s++) {
    const double temperature =
        sh_ellipsoid_fit(&medium->fermi, &sums[s], density_each, &rule->occupied[s]);
    reading.freedom += sums[s].count - 1;
    reading.warmth += (sums[s].count - 1) * temperature * temperature;
  }
  return reading;
}

/* A Fermi sea's temperature shows only in a small excess of energy, which goes as T^2. One block's
 * is too noisy for a law that depends steeply on it, so its neighbours are taken in. */
static double temperature_near(const Reading *readings, int block, int blocks) {
  enum { NEIGHBOURS = 3 };
  double freedom = 0, warmth = 0;
  for (int b = block < NEIGHBOURS ? 0 : block - NEIGHBOURS; b <= block + NEIGHBOURS && b < blocks;
       b++) {
    freedom += readings[b].freedom;
    warmth += readings[b].warmth;
  }
  return warmth > 0 ? sqrt(warmth / freedom) : readings[block].variance;
}

static bool can_collide(const ShSortedPencil *sorted, int b) {
  const int per_block = sorted->cut.per_block;
  bool collides = !sorted->grid->open || (b > 0 && b < sorted->grid->blocks[SH_X] - 1);
  for (int s = 0; s < SH_SPINS; s++)
    collides &= sorted->start[s][(b + 1) * per_block] > sorted->start[s][b * per_block];
  return collides;
}

/* The ellipsoids stay as they are during a step, while the spins' relative flow decays by e^-decay.
 * With the flows of the step's start the drag would be too strong, at first order in the step. So
 * they get those of its middle. */
static void foresee_flows(const ShVelocitySums sums[SH_SPINS], double decay,
                          ShEllipsoid occupied[SH_SPINS]) {
  const double each = 1 / (sums[SH_UP].count + sums[SH_DOWN].count), left = 1 / (1 + decay / 2);
  for (int a = 0; a < SH_AXES; a++) {
    const double common = (sums[SH_UP].velocity[a] + sums[SH_DOWN].velocity[a]) * each;
    for (int s = 0; s < SH_SPINS; s++)
      occupied[s].flow[a] = (float)(common + left * (occupied[s].flow[a] - common));
  }
}

/* Sets each block's ceiling and ellipsoids, and its collisions in `local`. A law for D may make the
 * strength go as 1 / n. With one particle left out of the count, the mean of that is right however
 * few the block holds. */
static void measure_blocks(const ShRuleBook *book, ShSortedPencil *sorted,
                           ShLocalCollisions *local) {
  const ShMedium *medium = book->medium;
  const double density_each = book->weight / sh_block_volume(sorted->grid);
  const int blocks = sorted->grid->blocks[SH_X];
  Reading readings[SH_AXIS_BLOCKS_MAX];
  for (int b = 0; b < blocks; b++)
    readings[b] = can_collide(sorted, b)
                      ? read_block(medium, sorted->sums[b], density_each, &sorted->rules[b])
                      : (Reading){0};
  for (int b = 0; b < blocks; b++) {
    local[b] = (ShLocalCollisions){0};
    if (!(readings[b].variance > 0)) continue;
    const double others = sorted->sums[b][SH_UP].count + sorted->sums[b][SH_DOWN].count - 1;
    sorted->rules[b].ceiling = (float)ceiling(medium->threshold, readings[b].variance);
    local[b] =
        medium->at(medium->context, others * density_each, temperature_near(readings, b, blocks));
    if (medium->fermi.states > 0)
      foresee_flows(sorted->sums[b], local[b].drag * others * density_each * book->time,
                    sorted->rules[b].occupied);
  }
}

/* The same for a uniform medium. */
static void assume_blocks(const ShRuleBook *book, ShSortedPencil *sorted,
                          ShLocalCollisions *local) {
  ShLocalCollisions usual = book->typical;
  usual.strength *= high_cap_factor();
  const float usual_ceiling = (float)(1 / (high_cap * sqrt(book->medium->temperature)));
  for (int b = 0; b < sorted->grid->blocks[SH_X]; b++) {
    local[b] = can_collide(sorted, b) ? usual : (ShLocalCollisions){0};
    sorted->rules[b].ceiling = usual_ceiling;
  }
}

void sh_rules_write(const ShRuleBook *book, ShSortedPencil *sorted, double particles) {
  const double peak = book->weight * peak_number_density(book, sorted->grid, particles);
  const double in_cell = book->weight / sorted->cut.volume;
  const double exposure = in_cell * time_together(book, &sorted->cut, book->typical.drag * peak);
  ShLocalCollisions local[SH_AXIS_BLOCKS_MAX];
  (book->medium->uniform ? assume_blocks : measure_blocks)(book, sorted, local);
  for (int b = 0; b < sorted->grid->blocks[SH_X]; b++) {
    ShBlockRule *rule = &sorted->rules[b];
    const double trials = in_cell * book->time * local[b].strength * rule->ceiling *
                          repeat_factor(local[b].pair_rate, exposure);
    /* A pair that is tried this often has forgotten its direction, and more would change nothing.
     */
    rule->trials = (float)(trials < 64 ? trials : 64);
  }
}
