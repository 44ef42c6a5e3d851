/* An array that is spread over the ranks, described so that it can be written and read back. */
#ifndef SH_STORE_ARRAY_H
#define SH_STORE_ARRAY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { SH_ARRAYS_MAX = 48, SH_ARRAY_DIMENSIONS = 4, SH_BLOCKS_MAX = 8 };

/* A box of a global array, in C order. */
typedef struct {
  long long start[SH_ARRAY_DIMENSIONS], count[SH_ARRAY_DIMENSIONS];
} ShBlock;

/* A global array of 8-byte items. Its shape and contents never depend on the number of ranks. */
typedef struct ShArray {
  const char *name;
  bool integer;    /* the items are int64_t, not double */
  bool replicated; /* every rank holds all of it, as one block */
  int dimensions;
  long long shape[SH_ARRAY_DIMENSIONS];

  /* This rank's blocks: none, one, or more where mirror images complete the grid. */
  int block_count;
  ShBlock blocks[SH_BLOCKS_MAX];

  /* Where the items are. An array of one block that lies in memory as it does in the file needs
   * only `values`. Any other has `get`, and `put` if it is read back, which copy one block out of
   * or into `owner`, packed in C order. `id` is for their own use. Neither is collective. */
  void *values, *owner;
  int id;
  void (*get)(const struct ShArray *array, int block, void *packed);
  void (*put)(const struct ShArray *array, int block, const void *packed);
} ShArray;

/* A table of `rows` by `width` items at `values`, or a list if `width` is 0, which every rank
 * holds. */
static inline ShArray sh_array_replicated(const char *name, long long rows, long long width,
                                          void *values) {
  return (ShArray){.name = name,
                   .replicated = true,
                   .dimensions = width ? 2 : 1,
                   .shape = {rows, width},
                   .block_count = rows > 0,
                   .blocks = {{.count = {rows, width}}},
                   .values = values};
}

size_t sh_block_items(const ShArray *array, const ShBlock *block);

/* The place in the whole array of a block's item number `item`. */
uint64_t sh_block_place(const ShArray *array, const ShBlock *block, size_t item);

/* How many of a block's items lie together in the whole array. */
size_t sh_block_run_length(const ShArray *array, const ShBlock *block);

#endif
