/* Counter-based random numbers: Threefry-4x32 with 13 rounds (Salmon, Moraes, Dror and Shaw, SC11).
 * A number is a pure function of a key and a counter, so there is no generator to save or split. */
#ifndef SH_SIMD_RANDOM_H
#define SH_SIMD_RANDOM_H

#include "simd/floats.h"

enum { SH_UNIFORMS = 6 };

typedef struct {
  uint32_t key[4];
  ShWords counter[4];
} ShRandom;

SH_LANEWISE void sh_threefry_mix(ShWords *sum, ShWords *rotated, int bits) {
  *sum += *rotated;
  *rotated = (*rotated << bits | *rotated >> (32 - bits)) ^ *sum;
}

SH_LANEWISE void sh_threefry(const ShRandom *random, ShWords x[4]) {
  static const int rotation[8][2] = {{10, 26}, {11, 21}, {13, 27}, {23, 5},
                                     {6, 20},  {17, 11}, {25, 10}, {18, 20}};
  const uint32_t *k = random->key;
  const uint32_t key[5] = {k[0], k[1], k[2], k[3], 0x1BD11BDA ^ k[0] ^ k[1] ^ k[2] ^ k[3]};
  memcpy(x, random->counter, sizeof random->counter);
#pragma GCC unroll 13
  for (uint32_t round = 0; round < 13; round++) {
    if (round % 4 == 0) {
#pragma GCC unroll 4
      for (uint32_t i = 0; i < 4; i++) x[i] += key[(round / 4 + i) % 5];
      x[3] += round / 4;
    }
    sh_threefry_mix(&x[0], &x[round % 2 ? 3 : 1], rotation[round % 8][0]);
    sh_threefry_mix(&x[2], &x[round % 2 ? 1 : 3], rotation[round % 8][1]);
  }
}

/* The midpoint of one of 2^21 equal parts of (0, 1). */
SH_LANEWISE ShFloats sh_uniform_from_bits(ShWords bits) {
  return (__builtin_convertvector((ShSignedWords)(bits & 0x1fffff), ShFloats) + 0.5F) * 0x1p-21F;
}

/* Cuts the next 128 bits into six uniform numbers, and advances the first word of the counter. */
SH_LANEWISE void sh_random_uniforms(ShRandom *random, ShFloats uniform[SH_UNIFORMS]) {
  ShWords x[4];
  sh_threefry(random, x);
  random->counter[0] += 1;
#pragma GCC unroll 2
  for (int half = 0; half < 2; half++) {
    const ShWords low = x[2 * half], high = x[2 * half + 1];
    uniform[3 * half] = sh_uniform_from_bits(low);
    uniform[3 * half + 1] = sh_uniform_from_bits(low >> 21 | high << 11);
    uniform[3 * half + 2] = sh_uniform_from_bits(high >> 10);
  }
}

/* Six standard normal numbers, by Box and Muller's method. */
SH_LANEWISE void sh_random_normals(ShRandom *random, ShFloats normal[SH_UNIFORMS]) {
  ShFloats uniform[SH_UNIFORMS];
  sh_random_uniforms(random, uniform);
#pragma GCC unroll 3
  for (int i = 0; i < SH_UNIFORMS; i += 2) {
    const ShFloats radius = sh_floats_sqrt(-2 * sh_floats_log(uniform[i]));
    const ShRotation turn = sh_turn((uniform[i + 1] - 0.5F) * (float)(2 * M_PI));
    normal[i] = radius * turn.sine;
    normal[i + 1] = radius * (1 - turn.versine);
  }
}

#endif
