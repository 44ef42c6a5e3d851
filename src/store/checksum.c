#include "store/checksum.h"

#include <string.h>

/* SplitMix64 (Steele, Lea and Flood 2014): one to one in `word`, for each `place`. */
static uint64_t scramble(uint64_t word, uint64_t place) {
  word += (place + 1) * 0x9e3779b97f4a7c15U;
  word = (word ^ (word >> 30U)) * 0xbf58476d1ce4e5b9U;
  word = (word ^ (word >> 27U)) * 0x94d049bb133111ebU;
  return word ^ (word >> 31U);
}

uint64_t sh_checksum_block(const ShArray *array, const ShBlock *block, const void *packed) {
  const size_t items = sh_block_items(array, block), length = sh_block_run_length(array, block);
  uint64_t sum = 0;
  for (size_t first = 0; first < items; first += length) {
    const uint64_t place = sh_block_place(array, block, first);
    for (size_t i = 0; i < length; i++) {
      uint64_t word = 0;
      memcpy(&word, (const char *)packed + (first + i) * sizeof word, sizeof word);
      sum += scramble(word, place + i);
    }
  }
  return sum;
}

uint64_t sh_checksum_word(uint64_t checksum, uint64_t word) {
  return scramble(checksum ^ word, 0);
}

uint64_t sh_checksum_bytes(uint64_t checksum, const void *bytes, size_t size) {
  for (size_t i = 0; i < size; i++)
    checksum = sh_checksum_word(checksum, ((const unsigned char *)bytes)[i]);
  return checksum;
}
