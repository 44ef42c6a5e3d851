#include "grid/sum.h"

#include <math.h>
#include <stdbool.h>

/* A sum as base 2^32 digits, which MPI can add. The last digit carries the sign. */
enum { DIGITS = SH_SUM_BINS + 4, NOT_FINITE = DIGITS, WORDS = DIGITS + 1, LOWEST_POWER = -1074 };

static void to_digits(const ShSum *sum, int64_t words[WORDS]) {
  __extension__ __int128 carry = 0;
  for (int k = 0; k < DIGITS; k++) {
    if (k < SH_SUM_BINS) carry += sum->bin[k];
    words[k] = k < DIGITS - 1 ? (int64_t)(carry & UINT32_MAX) : (int64_t)carry;
    carry >>= SH_SUM_BIN_BITS;
  }
  words[NOT_FINITE] = sum->not_finite;
}

static void propagate(int64_t words[WORDS]) {
  for (int k = 0; k < DIGITS - 1; k++) {
    words[k + 1] += words[k] >> SH_SUM_BIN_BITS;
    words[k] &= UINT32_MAX;
  }
}

static double from_digits(int64_t words[WORDS]) {
  if (words[NOT_FINITE]) return NAN;
  propagate(words);
  const bool negative = words[DIGITS - 1] < 0;
  if (negative) {
    for (int k = 0; k < DIGITS; k++) words[k] = -words[k];
    propagate(words);
  }
  double value = 0;
  for (int k = 0; k < DIGITS; k++)
    if (words[k]) value += ldexp((double)words[k], SH_SUM_BIN_BITS * k + LOWEST_POWER);
  return negative ? -value : value;
}

double sh_sum_value(const ShSum *sum) {
  int64_t words[WORDS];
  to_digits(sum, words);
  return from_digits(words);
}

void sh_sums_total(MPI_Comm comm, int count, const ShSum *sums, double *totals) {
  int64_t words[SH_SUMS_MAX][WORDS];
  for (int k = 0; k < count; k++) to_digits(&sums[k], words[k]);
  MPI_Allreduce(MPI_IN_PLACE, words, count * WORDS, MPI_INT64_T, MPI_SUM, comm);
  for (int k = 0; k < count; k++) totals[k] = from_digits(words[k]);
}
