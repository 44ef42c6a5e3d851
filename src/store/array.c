#include "store/array.h"

size_t sh_block_items(const ShArray *array, const ShBlock *block) {
  size_t items = 1;
  for (int d = 0; d < array->dimensions; d++) items *= (size_t)block->count[d];
  return items;
}

uint64_t sh_block_place(const ShArray *array, const ShBlock *block, size_t item) {
  uint64_t place = 0, stride = 1;
  for (int d = array->dimensions - 1; d >= 0; d--) {
    place += stride * ((uint64_t)block->start[d] + item % (size_t)block->count[d]);
    item /= (size_t)block->count[d];
    stride *= (uint64_t)array->shape[d];
  }
  return place;
}

size_t sh_block_run_length(const ShArray *array, const ShBlock *block) {
  size_t length = 1;
  for (int d = array->dimensions - 1; d >= 0; d--) {
    length *= (size_t)block->count[d];
    if (block->count[d] != array->shape[d]) break;
  }
  return length;
}
