/* Many terms into an exact sum at once, by the error-free extraction of Rump, Ogita and Oishi
 * (2008): adding and subtracting a large power of two leaves each term's leading bits, on a grid so
 * coarse that their sum does not round. The rest of each term waits for the next pass. */
#include "grid/sum.h"
#include "simd/vector.h"
#include <stdbool.h>

enum { BLOCK_VECTORS = 512 / SH_LANES };
static const double headroom = 2048; /* four times the terms of a block */

SH_INLINE double largest_lane(ShVec sizes) {
  double largest = 0;
  for (int lane = 0; lane < SH_LANES; lane++)
    if (sizes[lane] > largest) largest = sizes[lane];
  return largest;
}

/* The power of two at or below x. A subnormal x is scaled until it has an exponent. */
SH_INLINE ShVec leading_power(double x) {
  const bool subnormal = x < 0x1p-1022;
  const ShBits bits = (ShBits)sh_all(subnormal ? x * 0x1p64 : x);
  return (ShVec)(bits & (INT64_C(0x7ff) << 52)) * (subnormal ? 0x1p-64 : 1);
}

/* Moves the leading bits into the sum, and returns the size of the largest remainder. */
SH_INLINE double extract(ShSum *sum, ShVec *terms, int count, double largest) {
  const ShVec pivot = leading_power(largest) * headroom;
  ShVec total = sh_all(0), sizes = sh_all(0);
  for (int i = 0; i < count; i++) {
    const ShVec leading = (terms[i] + pivot) - pivot;
    total += leading;
    terms[i] -= leading;
    sizes = sh_max(sh_abs(terms[i]), sizes);
  }
  double exact = 0;
  for (int lane = 0; lane < SH_LANES; lane++) exact += total[lane];
  sh_sum_add(sum, exact);
  return isfinite(exact) ? largest_lane(sizes) : 0;
}

void SH_SIMD(sh_sum_add_many)(ShSum *sum, double *terms, ptrdiff_t count) {
  ShVec *block = (ShVec *)terms;
  for (ptrdiff_t left = count / SH_LANES; left > 0; left -= BLOCK_VECTORS) {
    const int size = left < BLOCK_VECTORS ? (int)left : BLOCK_VECTORS;
    ShVec sizes = sh_all(0);
    for (int i = 0; i < size; i++) sizes = sh_max(sh_abs(block[i]), sizes);
    double largest = largest_lane(sizes);
    do largest = extract(sum, block, size, largest);
    while (largest > 0);
    block += size;
  }
}
