/* Many arrays with one lifetime. */
#ifndef SH_MODELS_KINETIC_ARENA_H
#define SH_MODELS_KINETIC_ARENA_H

#include "base/error.h"
#include <stddef.h>

/* Begins as {0}. */
typedef struct {
  struct ShArenaBlock *last;
  size_t bytes;
} ShArena;

/* `count` items, zeroed and aligned for the vector kernels, or NULL if memory has run out. */
void *sh_arena_take(ShArena *arena, size_t count, size_t size);
void sh_arena_release(ShArena *arena);

/* Sets a pointer, or returns from the calling function with an error. */
#define SH_ARENA_TAKE(arena, pointer, count, error)                                                \
  do {                                                                                             \
    (pointer) = sh_arena_take(arena, (size_t)(count), sizeof *(pointer));                          \
    if (!(pointer)) return sh_fail(error, "out of memory");                                        \
  } while (0)

#endif
