/* Prints one core's arithmetic peak and memory bandwidth, as JSON. Built for this processor. */
#include "simd/vector.h"
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { CHAINS = 12, ROUNDS = 20000000, REPEATS = 5 };
static const size_t stream_bytes = (size_t)1 << 30;

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* Enough independent chains of multiply-adds to hide their latency. */
static double flops_per_second(void) {
  static volatile double unknown = 0.5;
  const ShVec factor = sh_all(unknown);
  ShVec chains[CHAINS];
  for (int c = 0; c < CHAINS; c++) chains[c] = sh_all(unknown * c);
  const double began = now();
  for (int round = 0; round < ROUNDS; round++)
#pragma GCC unroll 12
    for (int c = 0; c < CHAINS; c++) chains[c] = sh_fma(chains[c], factor, factor);
  ShVec total = sh_all(0);
  for (int c = 0; c < CHAINS; c++) total += chains[c];
  unknown = total[0] / (2 * CHAINS);
  return 2.0 * SH_LANES * CHAINS * ROUNDS / (now() - began);
}

/* Reads and rewrites an array in place, as a sweep does. */
static double bytes_per_second(volatile ShVec *array) {
  const double began = now();
  for (size_t i = 0; i < stream_bytes / sizeof *array; i++) array[i] = array[i] + 1;
  return 2.0 * (double)stream_bytes / (now() - began);
}

int main(void) {
  ShVec *array = aligned_alloc(sizeof *array, stream_bytes);
  if (!array) return EXIT_FAILURE;
  for (size_t i = 0; i < stream_bytes / sizeof *array; i++) array[i] = sh_all(0);
  double peak = 0, bandwidth = 0;
  for (int repeat = 0; repeat < REPEATS; repeat++) {
    peak = fmax(peak, flops_per_second());
    bandwidth = fmax(bandwidth, bytes_per_second(array));
  }
  free(array);
  printf("{\"peak\": %.4g, \"bandwidth\": %.4g}\n", peak, bandwidth);
  return EXIT_SUCCESS;
}
