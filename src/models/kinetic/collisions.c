#include "models/kinetic/collisions.h"

#include "numerics/polynomials.h"
#include <math.h>

static ShBracket empty_bracket(int l, int degree) {
  return (ShBracket){.l = l, .terms = (degree - l) / 2 + 1};
}

static void normalise(ShChannel channel, int degree, ShBracket *factors) {
  const int carrier = channel == SH_CHANNEL_SPIN ? 1 : 2;
  const double scale = sqrt(sh_bracket_lifetime(channel, &factors[carrier]));
  for (int l = 0; l <= degree; l++)
    for (int j = 0; j < factors[l].terms; j++)
      for (int k = 0; k <= j; k++) factors[l].rates[j][k] *= scale;
}

ShStatus sh_collision_table_create(ShCollidingGas centre, ShChannel channel, int degree,
                                   ShCollisionTable *table, ShError *error) {
  const double span = log1p(centre.degeneracy);
  *table = (ShCollisionTable){.channel = channel,
                              .degree = degree,
                              .points = span > 0 ? (int)(2.5 + 1.2 * span) : 1,
                              .span = span};
  SH_ARENA_TAKE(&table->arena, table->factors, table->points * (degree + 1), error);
  for (int i = 0; i < table->points; i++) {
    ShBracket *factors = table->factors + i * (degree + 1);
    for (int l = 0; l <= degree; l++) factors[l] = empty_bracket(l, degree);
    const double degeneracy = expm1(span * sh_chebyshev_point(table->points, i));
    sh_brackets_compute((ShCollidingGas){degeneracy, centre.detuning}, channel, degree + 1,
                        factors);
    for (int l = 0; l <= degree; l++) sh_bracket_factor(channel, &factors[l]);
    normalise(channel, degree, factors);
  }
  return SH_OK;
}

void sh_collision_table_release(ShCollisionTable *table) {
  sh_arena_release(&table->arena);
}

/* Interpolating the factors, and not the rates, keeps every rate positive. */
void sh_collision_table_at(const ShCollisionTable *table, double degeneracy, int degree,
                           ShBracket *factors) {
  double weights[table->points];
  sh_chebyshev_weights(table->points, table->span > 0 ? log1p(degeneracy) / table->span : 0,
                       weights);
  for (int l = 0; l <= degree; l++) {
    factors[l] = empty_bracket(l, degree);
    for (int i = 0; i < table->points; i++) {
      const ShBracket *known = &table->factors[i * (table->degree + 1) + l];
      for (int j = 0; j < factors[l].terms; j++)
        for (int k = 0; k <= j; k++) factors[l].rates[j][k] += weights[i] * known->rates[j][k];
    }
  }
  normalise(table->channel, degree, factors);
}
