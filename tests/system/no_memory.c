/* Preloaded into the program, this lets some ranks run out of memory.
 *
 *   FAULT_RANK  the ranks that suffer
 *   FAULT_KIND  whose allocations of 4 kB or more count: a part of the name of a program or library
 *   FAULT_AT    the one that fails, counting from 0
 *   FAULT_LOG   a file that gains a line for each that counts */
#include "preload.h"

#include <malloc.h>

/* dlsym itself allocates, so these are reached by glibc's own names. */
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_memalign(size_t alignment, size_t size);

static bool fails(size_t size, const void *caller) {
  static long count;
  Dl_info origin;
  if (size < 4096 || !rank_suffers() || !dladdr(caller, &origin)) return false;
  const char *slash = strrchr(origin.dli_fname, '/');
  if (!strstr(slash ? slash : origin.dli_fname, setting("FAULT_KIND", "?"))) return false;
  log_call("allocate", "");
  if (count++ != strtol(setting("FAULT_AT", "-1"), NULL, 10)) return false;
  errno = ENOMEM;
  return true;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
void *malloc(size_t size) {
  return fails(size, __builtin_return_address(0)) ? NULL : __libc_malloc(size);
}

void *calloc(size_t count, size_t size) {
  return fails(count * size, __builtin_return_address(0)) ? NULL : __libc_calloc(count, size);
}

void *memalign(size_t alignment, size_t size) {
  return fails(size, __builtin_return_address(0)) ? NULL : __libc_memalign(alignment, size);
}

void *aligned_alloc(size_t alignment, size_t size) {
  return fails(size, __builtin_return_address(0)) ? NULL : __libc_memalign(alignment, size);
}

int posix_memalign(void **room, size_t alignment, size_t size) {
  if (fails(size, __builtin_return_address(0))) return ENOMEM;
  *room = __libc_memalign(alignment, size);
  return *room ? 0 : ENOMEM;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
