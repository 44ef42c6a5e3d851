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

/* What a rank sends. `largest` holds a double's bits: as long as doubles are not negative, the
 * larger one also has the larger bits, and a NaN the largest. */
typedef struct {
  int64_t largest, flags;
  int64_t words[SH_SUMS_MAX][WORDS];
} Message;

// NOLINTNEXTLINE(readability-non-const-parameter): MPI fixes the signature
static void merge(void *others, void *merged, int *messages, MPI_Datatype *type) {
  (void)messages; /* one */
  int bytes = 0;
  MPI_Type_size(*type, &bytes);
  const Message *from = others;
  Message *into = merged;
  if (from->largest > into->largest) into->largest = from->largest;
  into->flags |= from->flags;
  for (size_t k = 0; k < (bytes - offsetof(Message, words)) / sizeof into->words[0]; k++)
    for (int word = 0; word < WORDS; word++) into->words[k][word] += from->words[k][word];
}

static void exchange(MPI_Comm comm, Message *message, int sums) {
  MPI_Datatype type = MPI_DATATYPE_NULL;
  MPI_Op op = MPI_OP_NULL;
  MPI_Type_contiguous(2 + sums * WORDS, MPI_INT64_T, &type);
  MPI_Type_commit(&type);
  MPI_Op_create(merge, 1, &op);
  MPI_Allreduce(MPI_IN_PLACE, message, 1, type, op, comm);
  MPI_Op_free(&op);
  MPI_Type_free(&type);
}

void sh_tally_reduce(MPI_Comm comm, ShTally *tally) {
  Message message;
  memcpy(&message.largest, &(double){fabs(tally->largest)}, sizeof message.largest);
  message.flags = tally->flags;
  for (int k = 0; k < tally->count; k++) to_digits(&tally->sums[k], message.words[k]);
  exchange(comm, &message, tally->count);
  memcpy(&tally->largest, &message.largest, sizeof tally->largest);
  tally->flags = (unsigned)message.flags;
  for (int k = 0; k < tally->count; k++) tally->totals[k] = from_digits(message.words[k]);
}
