#include "models/kinetic/arena.h"

#include <stdlib.h>
#include <string.h>

/* A block's first cache line links it to the block before. */
enum { LINE = 64 };

struct ShArenaBlock {
  struct ShArenaBlock *before;
};

void *sh_arena_take(ShArena *arena, size_t count, size_t size) {
  const size_t bytes = (count * size / LINE + 2) * LINE;
  struct ShArenaBlock *block = aligned_alloc(LINE, bytes);
  if (!block) return NULL;
  memset(block, 0, bytes);
  block->before = arena->last;
  arena->last = block;
  arena->bytes += bytes;
  return (char *)block + LINE;
}

void sh_arena_release(ShArena *arena) {
  while (arena->last) {
    struct ShArenaBlock *before = arena->last->before;
    free(arena->last);
    arena->last = before;
  }
  arena->bytes = 0;
}
