/* The trials in a cell are a Poisson process, and each sees what the one before it did. That makes
 * the error second order in the step. Cells share no particles, so the work goes in rounds: every
 * open cell makes its next trial, one cell to a lane. */
#include "models/dsmc/collide.h"
#include "models/dsmc/lanes.h"
#include "simd/random.h"

enum { CHUNK = 256, CELL_MASK = (1 << SH_CELL_BITS) - 1 };

/* A particle at rest, which fills the lanes that are left over. */
static double resting[SH_COORDINATES * SH_PAGE];

/* Finds each particle's cell, and counts the particles of each cell. Meanwhile it asks the memory
 * for their velocities. */
static void count_cells(ShSortedPencil *sorted, const ShPageList *list, int32_t *count) {
  const ShBlockGrid *grid = sorted->grid;
  const ShCellCut cut = sorted->cut;
  const int block[SH_AXES] = {0, sorted->pencil % grid->blocks[SH_Y],
                              sorted->pencil / grid->blocks[SH_Y]};
  ShRuler ruler[SH_AXES];
#pragma GCC unroll 3
  for (int a = 0; a < SH_AXES; a++)
    ruler[a] = sh_ruler(block[a] * sh_block_edge(grid, a) - grid->half_width[a], cut.edge[a],
                        cut.parts[a] * (a == SH_X ? grid->blocks[SH_X] : 1));
  int32_t *cell = sorted->cell, *rank = sorted->rank_in_cell;
  for (const ShPage *page = list->first; page;
       page = page->next, cell += SH_PAGE, rank += SH_PAGE) {
    const int particles = sh_page_count(list, page);
    for (int i = 0; i < particles; i += SH_FLOAT_LANES) {
      const double *x = page->of + i;
      const ShSignedWords row = sh_ruler_read(ruler[SH_X], x) * cut.parts[SH_Y] +
                                sh_ruler_read(ruler[SH_Y], x + SH_Y * SH_PAGE);
      sh_words_store(cell + i,
                     row * cut.parts[SH_Z] + sh_ruler_read(ruler[SH_Z], x + SH_Z * SH_PAGE));
    }
    int i = 0;
    for (; i + SH_FLOAT_LANES <= particles; i += SH_FLOAT_LANES) {
      sh_page_prefetch(page, SH_VELOCITY, i);
#pragma GCC unroll 16
      for (int lane = 0; lane < SH_FLOAT_LANES; lane++) rank[i + lane] = count[cell[i + lane]]++;
    }
    for (; i < particles; i++) rank[i] = count[cell[i]]++;
  }
}

/* A counting sort of the particles' addresses. The particles stay where they are. */
static void sort(ShSortedPencil *sorted, const ShPageList lists[SH_SPINS]) {
  const int cells = sorted->cut.count;
  double **order = sorted->order;
  for (int s = 0, next = 0; s < SH_SPINS; s++) {
    int32_t *start = sorted->start[s];
    memset(start, 0, (size_t)(cells + 1) * sizeof *start);
    count_cells(sorted, &lists[s], start);
#pragma GCC unroll 4
    for (int c = 0; c <= cells; c++) {
      const int count = start[c];
      start[c] = next;
      next += count;
    }
    const int32_t *cell = sorted->cell, *rank = sorted->rank_in_cell;
    for (ShPage *page = lists[s].first; page; page = page->next, cell += SH_PAGE, rank += SH_PAGE) {
      const int particles = sh_page_count(&lists[s], page);
#pragma GCC unroll 4
      for (int i = 0; i < particles; i++) order[start[cell[i]] + rank[i]] = page->of + i;
    }
  }
}

static ShVelocitySums sum_velocities(double *const *particles, int count) {
  ShVec sum[SH_AXES] = {0}, product[SH_TENSOR] = {0};
  for (int k = 0; k < count; k += SH_LANES) {
    double *last[SH_LANES], *const *these = particles + k;
    if (k + SH_LANES > count) {
      for (int lane = 0; lane < SH_LANES; lane++)
        last[lane] = k + lane < count ? these[lane] : resting;
      these = last;
    }
    ShVec v[SH_AXES];
#pragma GCC unroll 3
    for (int a = 0; a < SH_AXES; a++) {
      v[a] = sh_doubles_velocity(these, a);
      sum[a] += v[a];
      product[a] = sh_fma(v[a], v[a], product[a]);
    }
    product[SH_XY] = sh_fma(v[SH_X], v[SH_Y], product[SH_XY]);
    product[SH_XZ] = sh_fma(v[SH_X], v[SH_Z], product[SH_XZ]);
    product[SH_YZ] = sh_fma(v[SH_Y], v[SH_Z], product[SH_YZ]);
  }
  ShVelocitySums sums = {.count = count};
#pragma GCC unroll 3
  for (int a = 0; a < SH_AXES; a++) sums.velocity[a] = sh_doubles_total(sum[a]);
#pragma GCC unroll 6
  for (int c = 0; c < SH_TENSOR; c++) sums.products[c] = sh_doubles_total(product[c]);
  return sums;
}

static void measure(ShSortedPencil *sorted) {
  const int per_block = sorted->cut.per_block;
  for (int s = 0; s < SH_SPINS; s++)
    for (int b = 0; b < sorted->grid->blocks[SH_X]; b++) {
      const int first = sorted->start[s][b * per_block],
                end = sorted->start[s][(b + 1) * per_block];
      sorted->sums[b][s] =
          first == end ? (ShVelocitySums){0} : sum_velocities(sorted->order + first, end - first);
    }
}

/* One round of trials in one pencil. */
typedef struct {
  const ShCollisionStep *step;
  ShSortedPencil *sorted;
  uint32_t number;
} Round;

/* Four random words for each of these cells. They do not depend on the lane or on the rank. */
SH_LANEWISE void draw(const Round *round, uint32_t purpose, const int32_t *cells, ShWords word[4]) {
  const ShCollisionStep *step = round->step;
  const ShWords zero = {0};
  const ShRandom random = {.key = {(uint32_t)step->seed, (uint32_t)(step->seed >> 32), purpose,
                                   (uint32_t)round->sorted->pencil},
                           .counter = {zero + round->number, (ShWords)sh_words_load(cells),
                                       zero + (uint32_t)step->pass,
                                       zero + (uint32_t)(step->pass >> 32)}};
  sh_threefry(&random, word);
}

/* Lists the cells that hold both spins, each with its mean number of trials. */
static int open_cells(ShSortedPencil *sorted) {
  const int32_t *up = sorted->start[SH_UP], *down = sorted->start[SH_DOWN];
  const ShOpenCells open = sorted->open;
  const int per_block = sorted->cut.per_block;
  int count = 0;
  for (int b = 0; b < sorted->grid->blocks[SH_X]; b++) {
    const float each = sorted->rules[b].trials;
    if (each == 0) continue;
    for (int c = b * per_block; c < (b + 1) * per_block; c++) {
      const int64_t pairs = (int64_t)(up[c + 1] - up[c]) * (down[c + 1] - down[c]);
      open.cell[count] = b << SH_CELL_BITS | c;
      open.trials[count] = (float)pairs * each;
      count += pairs > 0;
    }
  }
  return count;
}

/* The waits between the events of a Poisson process are exponential. */
SH_LANEWISE void wait_for_next(float *trials, ShWords word) {
  sh_floats_store(trials, sh_floats_load(trials) + sh_floats_log(sh_uniform_from_bits(word)));
}

/* Keeps the cells whose next trial comes before the step ends. */
static int close_cells(ShOpenCells open, int count) {
  int kept = 0;
  for (int k = 0; k < count; k++) {
    const float left = open.trials[k];
    open.cell[kept] = open.cell[k];
    open.trials[kept] = left;
    kept += left > 0;
  }
  return kept;
}

/* Pairs of particles, with room for a last whole vector. */
typedef struct {
  int count;
  int32_t cell[CHUNK + SH_PADDING];
  double *particle[SH_SPINS][CHUNK + SH_PADDING];
} Pairs;

SH_LANEWISE void pad(Pairs *pairs) {
  sh_words_store(pairs->cell + pairs->count, (ShSignedWords){0});
  for (int s = 0; s < SH_SPINS; s++)
    for (int lane = 0; lane < SH_FLOAT_LANES; lane++)
      pairs->particle[s][pairs->count + lane] = resting;
}

/* For sh_floats_gather: how far the rule of each cell's block is from the first rule. */
SH_LANEWISE void find_rules(const int32_t *cells, int32_t index[SH_FLOAT_LANES]) {
  const int floats = sizeof(ShBlockRule) / sizeof(float);
  sh_words_store(index, (sh_words_load(cells) >> SH_CELL_BITS) * floats);
}

SH_LANEWISE double *pick(const int32_t *start, double *const *order, uint32_t word) {
  return order[start[0] + (int)((uint64_t)word * (uint32_t)(start[1] - start[0]) >> 32)];
}

/* Each of `count` open cells picks a pair, and a chance against which it will be tried. */
static void pick_pairs(const Round *round, int first, int count, Pairs *pairs, float *chance) {
  const ShSortedPencil *sorted = round->sorted;
  const int32_t *cells = sorted->open.cell + first;
  double *const *order = sorted->order;
  int32_t choice[SH_SPINS][CHUNK];
  const int32_t *start[SH_SPINS] = {sorted->start[SH_UP], sorted->start[SH_DOWN]};
  for (int k = 0; k < count; k += SH_FLOAT_LANES) {
    ShWords word[4];
    draw(round, SH_DRAW_PAIR, cells + k, word);
    sh_words_store(pairs->cell + k, sh_words_load(cells + k));
    sh_words_store(choice[SH_UP] + k, (ShSignedWords)word[0]);
    sh_words_store(choice[SH_DOWN] + k, (ShSignedWords)word[1]);
    sh_floats_store(chance + k, sh_uniform_from_bits(word[2]));
    wait_for_next(sorted->open.trials + first + k, word[3]);
  }
  for (int k = 0; k < count; k++) {
    const int cell = pairs->cell[k] & CELL_MASK;
#pragma GCC unroll 2
    for (int s = 0; s < SH_SPINS; s++)
      pairs->particle[s][k] = pick(start[s] + cell, order, (uint32_t)choice[s][k]);
  }
  pairs->count = count;
  pad(pairs);
}

/* Keeps the pairs with g / (g^2 + threshold^2) > chance ceiling. */
static void try_pairs(const Round *round, const float *chance, Pairs *pairs) {
  const float threshold_squared = (float)(round->step->threshold * round->step->threshold);
  int32_t passing[CHUNK + SH_PADDING];
  int passed = 0;
  for (int k = 0; k < pairs->count; k += SH_FLOAT_LANES) {
    ShFloats g_squared = {0};
#pragma GCC unroll 3
    for (int a = 0; a < SH_AXES; a++) {
      const ShFloats g = sh_floats_velocity(pairs->particle[SH_UP] + k, a) -
                         sh_floats_velocity(pairs->particle[SH_DOWN] + k, a);
      g_squared += g * g;
    }
    int32_t rule[SH_FLOAT_LANES];
    find_rules(pairs->cell + k, rule);
    const ShFloats bar = sh_floats_load(chance + k) * (g_squared + threshold_squared) *
                         sh_floats_gather(&round->sorted->rules->ceiling, rule);
    passed += sh_list_lanes(passing + passed, k,
                            (g_squared > bar * bar) & sh_lanes_below(k, pairs->count));
  }
  for (int n = 0; n < passed; n++) {
    const int k = passing[n];
    pairs->cell[n] = pairs->cell[k];
    for (int s = 0; s < SH_SPINS; s++) pairs->particle[s][n] = pairs->particle[s][k];
  }
  pairs->count = passed;
  pad(pairs);
}

/* 1 / (1 - f) at the velocity v, for the blocks of these cells. */
SH_LANEWISE ShFloats crowding(const ShBlockRule *rules, const int32_t *cells, int spin,
                              const ShFloats v[SH_AXES]) {
  const ShEllipsoid *first = &rules->occupied[spin];
  int32_t index[SH_FLOAT_LANES];
  find_rules(cells, index);
  ShFloats c[SH_AXES], form[SH_TENSOR];
#pragma GCC unroll 3
  for (int a = 0; a < SH_AXES; a++) c[a] = v[a] - sh_floats_gather(&first->flow[a], index);
#pragma GCC unroll 6
  for (int k = 0; k < SH_TENSOR; k++) form[k] = sh_floats_gather(&first->form[k], index);
  const ShFloats q =
      c[SH_X] * (form[SH_XX] * c[SH_X] + form[SH_XY] * c[SH_Y] + form[SH_XZ] * c[SH_Z]) +
      c[SH_Y] * (form[SH_YY] * c[SH_Y] + form[SH_YZ] * c[SH_Z]) + form[SH_ZZ] * c[SH_Z] * c[SH_Z];
  return 1 + sh_floats_exp(sh_floats_gather(&first->alpha, index) - q);
}

/* Which of the pairs from `first` on find both final states free, if they leave along `direction`.
 */
static ShSignedWords find_room(const Round *round, const Pairs *pairs, int first,
                               const ShFloats direction[SH_AXES], ShFloats chance) {
  ShFloats centre[SH_AXES], g_squared = {0};
#pragma GCC unroll 3
  for (int a = 0; a < SH_AXES; a++) {
    const ShFloats up = sh_floats_velocity(pairs->particle[SH_UP] + first, a);
    const ShFloats down = sh_floats_velocity(pairs->particle[SH_DOWN] + first, a);
    centre[a] = 0.5F * (up + down);
    g_squared += (up - down) * (up - down);
  }
  const ShFloats half_g = 0.5F * sh_floats_sqrt(g_squared);
#pragma GCC unroll 2
  for (int s = 0; s < SH_SPINS; s++) {
    ShFloats after[SH_AXES];
#pragma GCC unroll 3
    for (int a = 0; a < SH_AXES; a++)
      after[a] = centre[a] + (s == SH_UP ? half_g : -half_g) * direction[a];
    chance *= crowding(round->sorted->rules, pairs->cell + first, s, after);
  }
  return chance < 1;
}

/* Turns the relative velocity of two particles, which keeps their momentum and energy. The
 * direction is a unit vector only to the precision of a float, so it is scaled again. */
SH_LANEWISE void turn_pair(double *up, double *down, const double direction[SH_AXES]) {
  double centre[SH_AXES], g_squared = 0, length_squared = 0;
#pragma GCC unroll 3
  for (int a = 0; a < SH_AXES; a++) {
    const double g = up[(SH_VELOCITY + a) * SH_PAGE] - down[(SH_VELOCITY + a) * SH_PAGE];
    centre[a] = 0.5 * (up[(SH_VELOCITY + a) * SH_PAGE] + down[(SH_VELOCITY + a) * SH_PAGE]);
    g_squared += g * g;
    length_squared += direction[a] * direction[a];
  }
  const double scale = 0.5 * sqrt(g_squared / length_squared);
#pragma GCC unroll 3
  for (int a = 0; a < SH_AXES; a++) {
    up[(SH_VELOCITY + a) * SH_PAGE] = centre[a] + scale * direction[a];
    down[(SH_VELOCITY + a) * SH_PAGE] = centre[a] - scale * direction[a];
  }
}

/* Returns how many of the pairs were not blocked. */
static int scatter(const Round *round, const Pairs *pairs) {
  float direction[SH_AXES][CHUNK];
  int32_t allowed[CHUNK + SH_PADDING];
  int count = 0;
  for (int k = 0; k < pairs->count; k += SH_FLOAT_LANES) {
    ShWords word[4];
    draw(round, SH_DRAW_SCATTER, pairs->cell + k, word);
    const ShFloats cosine = 2 * sh_uniform_from_bits(word[0]) - 1;
    const ShFloats sine = sh_floats_sqrt(1 - cosine * cosine);
    const ShRotation azimuth = sh_turn((sh_uniform_from_bits(word[1]) - 0.5F) * (float)(2 * M_PI));
    const ShFloats unit[SH_AXES] = {sine * (1 - azimuth.versine), sine * azimuth.sine, cosine};
    ShSignedWords goes = sh_lanes_below(k, pairs->count);
    if (round->step->blocking)
      goes &= find_room(round, pairs, k, unit, sh_uniform_from_bits(word[2]));
    for (int a = 0; a < SH_AXES; a++) sh_floats_store(direction[a] + k, unit[a]);
    count += sh_list_lanes(allowed + count, k, goes);
  }
  for (int n = 0; n < count; n++) {
    const int k = allowed[n];
    turn_pair(pairs->particle[SH_UP][k], pairs->particle[SH_DOWN][k],
              (const double[]){direction[SH_X][k], direction[SH_Y][k], direction[SH_Z][k]});
  }
  return count;
}

static ShCollisionCount collide(const ShCollisionStep *step, ShSortedPencil *sorted) {
  Round round = {step, sorted, 0};
  ShCollisionCount total = {0};
  int open = open_cells(sorted);
  for (int k = 0; k < open; k += SH_FLOAT_LANES) {
    ShWords word[4];
    draw(&round, SH_DRAW_WAIT, sorted->open.cell + k, word);
    wait_for_next(sorted->open.trials + k, word[0]);
  }
  for (; (open = close_cells(sorted->open, open)) > 0; round.number++) {
    total.trials += open;
    for (int first = 0; first < open; first += CHUNK) {
      Pairs pairs;
      float chance[CHUNK];
      pick_pairs(&round, first, open - first < CHUNK ? open - first : CHUNK, &pairs, chance);
      try_pairs(&round, chance, &pairs);
      const int collisions = scatter(&round, &pairs);
      total.collisions += collisions;
      total.blocked += pairs.count - collisions;
    }
  }
  return total;
}

ShCollisionKernels SH_SIMD(sh_collision_kernels)(void) {
  return (ShCollisionKernels){sort, measure, collide};
}
