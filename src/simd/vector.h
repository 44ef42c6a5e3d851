/* The number that kernels compute with: a vector of two, four or eight doubles, on which the
 * processor works at once. Each place in it, or lane, belongs to one of several neighbouring grid
 * lines, and + - * / act lane by lane. Every lane takes the same arithmetic, so a cell's result
 * does not depend on which lane or which rank it falls to. All that differs between processors is
 * here. */
#ifndef SH_SIMD_VECTOR_H
#define SH_SIMD_VECTOR_H

#include "simd/isa.h"
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#if defined(__AVX512DQ__)
#include <immintrin.h>
#define SH_LANES 8
#define SH_NATIVE(operation) _mm512_##operation##_pd
#elif defined(__AVX2__)
#include <immintrin.h>
#define SH_LANES 4
#define SH_NATIVE(operation) _mm256_##operation##_pd
#elif defined(__SSE2__)
#include <emmintrin.h>
#define SH_LANES 2
#define SH_NATIVE(operation) _mm_##operation##_pd
#else
#define SH_LANES 2
#endif

#define SH_INLINE static inline __attribute__((always_inline))

/* A loop of a few fixed turns, over spins or components. It is unrolled, so that the small arrays
 * which it indexes can live in registers. */
#define SH_EACH(index, first, end)                                                                 \
  _Pragma("GCC unroll 8") for (int(index) = (first); (index) < (end); (index)++)

typedef double ShVec __attribute__((vector_size(SH_LANES * sizeof(double))));
typedef int64_t ShBits __attribute__((vector_size(SH_LANES * sizeof(double))));

/* x in every lane. Subtracting 0, unlike adding it, leaves even -0 alone, and so costs nothing. */
SH_INLINE ShVec sh_all(double x) {
  return x - (ShVec){0};
}

/* These two need no alignment. */
SH_INLINE ShVec sh_doubles_load(const double *from) {
  ShVec x;
  memcpy(&x, from, sizeof x);
  return x;
}

SH_INLINE void sh_doubles_store(double *to, ShVec x) {
  memcpy(to, &x, sizeof x);
}

SH_INLINE double sh_doubles_total(ShVec x) {
  double total = 0;
  SH_EACH(lane, 0, SH_LANES) total += x[lane];
  return total;
}

SH_INLINE ShVec sh_abs(ShVec a) {
  return (ShVec)((ShBits)a & INT64_MAX);
}

/* a > b ? yes : no */
SH_INLINE ShVec sh_if_greater(ShVec a, ShVec b, ShVec yes, ShVec no) {
#if SH_LANES == 8
  return _mm512_mask_blend_pd(_mm512_cmp_pd_mask(a, b, _CMP_GT_OQ), no, yes);
#elif SH_LANES == 4
  return _mm256_blendv_pd(no, yes, _mm256_cmp_pd(a, b, _CMP_GT_OQ));
#else
  const ShBits mask = (ShBits)(a > b);
  return (ShVec)((mask & (ShBits)yes) | (~mask & (ShBits)no));
#endif
}

/* `yes` where the sign bit of `a` is set, which includes -0, and `no` elsewhere. */
SH_INLINE ShVec sh_if_negative(ShVec a, ShVec yes, ShVec no) {
#if SH_LANES == 8
  return _mm512_mask_blend_pd(_mm512_movepi64_mask((__m512i)a), no, yes);
#elif SH_LANES == 4
  /* Given the intrinsic, GCC first compares `a` with 0, which the instruction does not need. */
  __asm__("vblendvpd %3, %2, %1, %0" : "=x"(no) : "x"(no), "xm"(yes), "x"(a));
  return no;
#else
  const ShBits mask = (ShBits)a >> 63;
  return (ShVec)((mask & (ShBits)yes) | (~mask & (ShBits)no));
#endif
}

/* `size`, which must not be negative, with the sign of `a`. */
SH_INLINE ShVec sh_with_sign_of(ShVec a, ShVec size) {
  return (ShVec)(((ShBits)a & INT64_MIN) | (ShBits)size);
}

/* Whether a > b in any lane. */
SH_INLINE bool sh_any_greater(ShVec a, ShVec b) {
  bool any = false;
  for (int lane = 0; lane < SH_LANES; lane++) any |= a[lane] > b[lane];
  return any;
}

/* Like the x86 instructions, these two return b if either is NaN. */
SH_INLINE ShVec sh_max(ShVec a, ShVec b) {
#ifdef SH_NATIVE
  return SH_NATIVE(max)(a, b);
#else
  return sh_if_greater(a, b, a, b);
#endif
}

SH_INLINE ShVec sh_min(ShVec a, ShVec b) {
#ifdef SH_NATIVE
  return SH_NATIVE(min)(a, b);
#else
  return sh_if_greater(b, a, a, b);
#endif
}

/* A NaN passes through, so that it is found and not hidden. */
SH_INLINE ShVec sh_clamp(ShVec a, ShVec low, ShVec high) {
  return sh_min(high, sh_max(low, a));
}

SH_INLINE ShVec sh_sqrt(ShVec a) {
#ifdef SH_NATIVE
  return SH_NATIVE(sqrt)(a);
#else
  return (ShVec){sqrt(a[0]), sqrt(a[1])};
#endif
}

/* a b + c, with one rounding wherever the processor can. */
SH_INLINE ShVec sh_fma(ShVec a, ShVec b, ShVec c) {
#if SH_LANES > 2 && defined(__FMA__)
  return SH_NATIVE(fmadd)(a, b, c);
#elif defined(FP_FAST_FMA)
  return (ShVec){fma(a[0], b[0], c[0]), fma(a[1], b[1], c[1])};
#else
  return a * b + c;
#endif
}

/* c - a b */
SH_INLINE ShVec sh_fnma(ShVec a, ShVec b, ShVec c) {
#if SH_LANES > 2 && defined(__FMA__)
  return SH_NATIVE(fnmadd)(a, b, c);
#else
  return sh_fma(-a, b, c);
#endif
}

#ifdef __clang__
#define SH_SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SH_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (ShBits){__VA_ARGS__})
#endif

/* Exchanges the off-diagonal blocks, of `size` lanes each, between two rows. */
SH_INLINE void sh_swap_blocks(ShVec *upper, ShVec *lower, int size) {
  const ShVec a = *upper, b = *lower;
#if SH_LANES == 8
  *upper = size == 1   ? SH_SHUFFLE(a, b, 0, 8, 2, 10, 4, 12, 6, 14)
           : size == 2 ? SH_SHUFFLE(a, b, 0, 1, 8, 9, 4, 5, 12, 13)
                       : SH_SHUFFLE(a, b, 0, 1, 2, 3, 8, 9, 10, 11);
  *lower = size == 1   ? SH_SHUFFLE(a, b, 1, 9, 3, 11, 5, 13, 7, 15)
           : size == 2 ? SH_SHUFFLE(a, b, 2, 3, 10, 11, 6, 7, 14, 15)
                       : SH_SHUFFLE(a, b, 4, 5, 6, 7, 12, 13, 14, 15);
#elif SH_LANES == 4
  *upper = size == 1 ? SH_SHUFFLE(a, b, 0, 4, 2, 6) : SH_SHUFFLE(a, b, 0, 1, 4, 5);
  *lower = size == 1 ? SH_SHUFFLE(a, b, 1, 5, 3, 7) : SH_SHUFFLE(a, b, 2, 3, 6, 7);
#else
  (void)size;
  *upper = SH_SHUFFLE(a, b, 0, 2);
  *lower = SH_SHUFFLE(a, b, 1, 3);
#endif
}

/* Lane j of row i trades places with lane i of row j. */
SH_INLINE void sh_transpose(ShVec rows[SH_LANES]) {
#pragma GCC unroll 3
  for (int level = 0; level < 3; level++) {
    const int size = 1 << level;
#pragma GCC unroll 8
    for (int row = 0; row < SH_LANES; row++)
      if (size < SH_LANES && !(row & size)) sh_swap_blocks(&rows[row], &rows[row + size], size);
  }
}

#endif
