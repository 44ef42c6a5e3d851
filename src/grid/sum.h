/* Exact sums. They do not round until the end, so they do not depend on the order of their terms,
 * nor on how those are spread over ranks. */
#ifndef SH_GRID_SUM_H
#define SH_GRID_SUM_H

#include "simd/isa.h"
#include <mpi.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum { SH_SUM_BINS = 64, SH_SUM_BIN_BITS = 32, SH_SUMS_MAX = 32 };

/* Start from all zeros. Bin k counts in units of 2^(32 k - 1074), and has room for 2^42 terms. */
typedef struct {
  __extension__ __int128 bin[SH_SUM_BINS];
  int64_t not_finite;
} ShSum;

static inline void sh_sum_add(ShSum *sum, double term) {
  int64_t bits = 0;
  memcpy(&bits, &term, sizeof bits);
  const int64_t hidden = INT64_C(1) << 52;
  const int exponent = (int)((uint64_t)bits >> 52) & 0x7ff, normal = exponent != 0;
  const int64_t magnitude = (bits & (hidden - 1)) | (normal ? hidden : 0);
  const unsigned place = (unsigned)(exponent - normal);
  __extension__ const __int128 mantissa = bits < 0 ? -magnitude : magnitude;
  sum->bin[place / SH_SUM_BIN_BITS] += mantissa * (INT64_C(1) << (place % SH_SUM_BIN_BITS));
  if (exponent == 0x7ff) sum->not_finite = 1;
}

/* Adds many terms at once, and overwrites them. They must be aligned, and fill whole vectors. A
 * term beyond 1e300 counts as not finite. */
typedef void ShManyAdder(ShSum *sum, double *terms, ptrdiff_t count);
extern ShManyAdder SH_EVERY_ISA(sh_sum_add_many);

/* All that the ranks tell each other at one time, since every message costs a wait. */
typedef struct {
  int count;
  const ShSum *sums;
  double largest; /* not negative; a NaN is the largest of all */
  unsigned flags;
  double totals[SH_SUMS_MAX];
} ShTally;

/* Collective, in one reduction. Sets `totals`, takes the largest `largest`, and ors the flags. A
 * sum with a term that was not finite is NaN. */
void sh_tally_reduce(MPI_Comm comm, ShTally *tally);

#endif
