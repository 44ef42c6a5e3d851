/* The particles' coordinates are doubles, so that energy is conserved to 16 digits. Decisions, such
 * as a particle's cell or whether a pair collides, are made in floats, with twice the lanes. */
#ifndef SH_MODELS_DSMC_LANES_H
#define SH_MODELS_DSMC_LANES_H

#include "models/dsmc/particles.h"
#include "simd/floats.h"
#include "simd/vector.h"

_Static_assert(SH_FLOAT_LANES == 2 * SH_LANES, "a vector of floats is two of doubles");

/* Rounds two vectors of doubles into one of floats. */
SH_LANEWISE ShFloats sh_floats_join(ShVec low, ShVec high) {
#if SH_LANES == 8
  return _mm512_insertf32x8(_mm512_castps256_ps512(_mm512_cvtpd_ps(low)), _mm512_cvtpd_ps(high), 1);
#elif SH_LANES == 4
  return _mm256_set_m128(_mm256_cvtpd_ps(high), _mm256_cvtpd_ps(low));
#else
  return (ShFloats){(float)low[0], (float)low[1], (float)high[0], (float)high[1]};
#endif
}

SH_LANEWISE ShFloats sh_floats_from_doubles(const double *from) {
  return sh_floats_join(sh_doubles_load(from), sh_doubles_load(from + SH_LANES));
}

/* A list of ITEM(k) for SH_LANES values of k. Plain loads fill a vector faster than most
 * processors' own instruction for it. */
#define SH_EACH_2(ITEM, k) ITEM(k), ITEM((k) + 1)
#define SH_EACH_4(ITEM, k) SH_EACH_2(ITEM, k), SH_EACH_2(ITEM, (k) + 2)
#define SH_EACH_8(ITEM, k) SH_EACH_4(ITEM, k), SH_EACH_4(ITEM, (k) + 4)
#define SH_EACH_LANE SH_PASTE(SH_EACH, SH_LANES)

/* from[index[lane]] in each lane. */
SH_LANEWISE ShFloats sh_floats_gather(const float *from, const int32_t *index) {
#define SH_ITEM(k) from[index[k]]
  return (ShFloats){SH_EACH_LANE(SH_ITEM, 0), SH_EACH_LANE(SH_ITEM, SH_LANES)};
#undef SH_ITEM
}

/* One component of the velocity of a particle in each lane. */
SH_LANEWISE ShVec sh_doubles_velocity(double *const *particles, int axis) {
#define SH_ITEM(k) particles[k][(SH_VELOCITY + axis) * SH_PAGE]
  return (ShVec){SH_EACH_LANE(SH_ITEM, 0)};
#undef SH_ITEM
}

SH_LANEWISE ShFloats sh_floats_velocity(double *const *particles, int axis) {
  return sh_floats_join(sh_doubles_velocity(particles, axis),
                        sh_doubles_velocity(particles + SH_LANES, axis));
}

/* Asks the memory for a share of a page's positions, or with `coordinate` = SH_VELOCITY of its
 * velocities. A call for each vector, from particle `first` on, asks for them all. */
SH_LANEWISE void sh_page_prefetch(const ShPage *page, int coordinate, int first) {
  enum { DOUBLES_IN_A_LINE = 8, OUTER_CACHE = 2 };
#pragma GCC unroll 6
  for (int k = 0; k < SH_AXES * SH_FLOAT_LANES; k += DOUBLES_IN_A_LINE)
    __builtin_prefetch(page->of + coordinate * SH_PAGE + SH_AXES * first + k, 0, OUTER_CACHE);
}

/* Which of the lanes from `first` on are below `end`. */
SH_LANEWISE ShSignedWords sh_lanes_below(int first, int end) {
#define SH_ITEM(k) (k)
  return (ShSignedWords){SH_EACH_LANE(SH_ITEM, 0), SH_EACH_LANE(SH_ITEM, SH_LANES)} < end - first;
#undef SH_ITEM
}

SH_LANEWISE ShSignedWords sh_words_load(const int32_t *from) {
  ShSignedWords x;
  memcpy(&x, from, sizeof x);
  return x;
}

SH_LANEWISE void sh_words_store(int32_t *to, ShSignedWords x) {
  memcpy(to, &x, sizeof x);
}

/* One bit for each lane of a comparison's result. */
SH_LANEWISE unsigned sh_mask_bits(ShSignedWords mask) {
#if SH_LANES == 8
  return _mm512_movepi32_mask((__m512i)mask);
#elif SH_LANES == 4
  return (unsigned)_mm256_movemask_ps((__m256)mask);
#else
  const ShSignedWords bits = mask & (ShSignedWords){1, 2, 4, 8};
  return (unsigned)(bits[0] | bits[1] | bits[2] | bits[3]);
#endif
}

/* Writes first + lane for each lane in which `mask` is true, and returns how many those are. It
 * may write up to SH_FLOAT_LANES items. A table takes the place of branches, which would be
 * mispredicted. */
SH_LANEWISE int sh_list_lanes(int32_t *list, int first, ShSignedWords mask) {
  typedef int32_t Four __attribute__((vector_size(16)));
  static const Four lanes[16] = {{0},    {0},       {1},       {0, 1},      {2},    {0, 2},
                                 {1, 2}, {0, 1, 2}, {3},       {0, 3},      {1, 3}, {0, 1, 3},
                                 {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3}};
  static const int counts[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
  const unsigned bits = sh_mask_bits(mask);
  int count = 0;
#pragma GCC unroll 4
  for (int lane = 0; lane < SH_FLOAT_LANES; lane += 4) {
    const Four chosen = lanes[bits >> lane & 15] + (first + lane);
    memcpy(list + count, &chosen, sizeof chosen);
    count += counts[bits >> lane & 15];
  }
  return count;
}

/* Which of `count` equal parts, the first of which starts at `start`, holds x. The first and the
 * last also take all that lies beyond them. */
typedef struct {
  float start, per_length, last;
} ShRuler;

SH_LANEWISE ShRuler sh_ruler(double start, double part, int count) {
  return (ShRuler){(float)start, (float)(1 / part), (float)(count - 1)};
}

SH_LANEWISE ShSignedWords sh_ruler_read(ShRuler ruler, const double *x) {
  const ShFloats part = (sh_floats_from_doubles(x) - ruler.start) * ruler.per_length;
  return __builtin_convertvector(
      sh_floats_min(sh_floats_max(part, (ShFloats){0}), sh_floats_all(ruler.last)), ShSignedWords);
}

#endif
