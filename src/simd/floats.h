/* Single-precision vectors with one particle in each lane, and the few functions that they need.
 * They use only +, -, *, / and sqrt, which round alike on every instruction set. Their errors, near
 * 1e-7, are far below any sampling error that can be reached. */
#ifndef SH_SIMD_FLOATS_H
#define SH_SIMD_FLOATS_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#if defined(__AVX512F__)
#include <immintrin.h>
#define SH_FLOATS_NATIVE(operation) _mm512_##operation##_ps
enum { SH_FLOAT_LANES = 16 };
#elif defined(__AVX2__)
#include <immintrin.h>
#define SH_FLOATS_NATIVE(operation) _mm256_##operation##_ps
enum { SH_FLOAT_LANES = 8 };
#else
enum { SH_FLOAT_LANES = 4 };
#endif

typedef float ShFloats __attribute__((vector_size(4 * SH_FLOAT_LANES)));
typedef uint32_t ShWords __attribute__((vector_size(4 * SH_FLOAT_LANES)));
typedef int32_t ShSignedWords __attribute__((vector_size(4 * SH_FLOAT_LANES)));

#define SH_LANEWISE static inline __attribute__((always_inline))

SH_LANEWISE ShFloats sh_floats_all(float value) {
  return (ShFloats){0} + value;
}

SH_LANEWISE ShFloats sh_floats_load(const float *from) {
  ShFloats x;
  memcpy(&x, from, sizeof x);
  return x;
}

SH_LANEWISE void sh_floats_store(float *to, ShFloats x) {
  memcpy(to, &x, sizeof x);
}

/* `mask` is the result of a comparison. */
SH_LANEWISE ShFloats sh_floats_select(ShSignedWords mask, ShFloats yes, ShFloats no) {
  return (ShFloats)((mask & (ShSignedWords)yes) | (~mask & (ShSignedWords)no));
}

/* These two return b if either is NaN. */
SH_LANEWISE ShFloats sh_floats_min(ShFloats a, ShFloats b) {
#ifdef SH_FLOATS_NATIVE
  return SH_FLOATS_NATIVE(min)(a, b);
#else
  return sh_floats_select(a < b, a, b);
#endif
}

SH_LANEWISE ShFloats sh_floats_max(ShFloats a, ShFloats b) {
#ifdef SH_FLOATS_NATIVE
  return SH_FLOATS_NATIVE(max)(a, b);
#else
  return sh_floats_select(a > b, a, b);
#endif
}

SH_LANEWISE ShFloats sh_floats_sqrt(ShFloats x) {
  ShFloats root = x;
#pragma GCC unroll 16
  for (int lane = 0; lane < SH_FLOAT_LANES; lane++) root[lane] = sqrtf(x[lane]);
  return root;
}

/* For a normal x > 0. With x = m 2^e and m within a factor sqrt(2) of 1, ln m = 2 atanh s. */
SH_LANEWISE ShFloats sh_floats_log(ShFloats x) {
  const int32_t root_half = 0x3f3504f3, mantissa_bits = 23;
  const ShSignedWords exponent = ((ShSignedWords)x - root_half) >> mantissa_bits;
  const ShFloats m = (ShFloats)((ShWords)x - ((ShWords)exponent << mantissa_bits));
  const ShFloats s = (m - 1) / (m + 1), s2 = s * s;
  return __builtin_convertvector(exponent, ShFloats) * (float)M_LN2 +
         s * (2 + s2 * (2.0F / 3 + s2 * (2.0F / 5 + s2 * (2.0F / 7))));
}

/* An x beyond +-40 counts as +-40. With x = k ln 2 + r and k whole, e^x = 2^k e^r. */
SH_LANEWISE ShFloats sh_floats_exp(ShFloats x) {
  const float rounder = 0x1.8p23F, ln2_high = 0.693359375F, ln2_low = -2.12194440e-4F;
  x = sh_floats_min(sh_floats_max(x, sh_floats_all(-40)), sh_floats_all(40));
  const ShFloats shifted = x * (float)M_LOG2E + rounder, k = shifted - rounder;
  const ShFloats r = (x - k * ln2_high) - k * ln2_low;
  const ShFloats tail = 1.0F / 6 + r * (1.0F / 24 + r * (1.0F / 120 + r * (1.0F / 720)));
  const ShFloats power = 1 + r * (1 + r * (0.5F + r * tail));
  return (ShFloats)((ShWords)power + ((ShWords)shifted << 23));
}

/* The versine, 1 - cos, keeps the digits that the cosine of a small angle would lose. */
typedef struct {
  ShFloats sine, versine;
} ShRotation;

/* For |angle| <= 0.2. */
SH_LANEWISE ShRotation sh_turn_small(ShFloats angle) {
  const ShFloats a2 = angle * angle;
  return (ShRotation){.sine = angle - angle * a2 * (1.0F / 6 - a2 * (1.0F / 120)),
                      .versine = a2 * (0.5F - a2 * (1.0F / 24 - a2 * (1.0F / 720)))};
}

/* For |angle| <= pi. */
SH_LANEWISE ShRotation sh_turn(ShFloats angle) {
  ShRotation turn = sh_turn_small(angle * (1.0F / 16));
#pragma GCC unroll 4
  for (int doubling = 0; doubling < 4; doubling++) {
    const ShFloats twice = turn.sine + turn.sine;
    turn = (ShRotation){.sine = twice * (1 - turn.versine), .versine = twice * turn.sine};
  }
  return turn;
}

#endif
