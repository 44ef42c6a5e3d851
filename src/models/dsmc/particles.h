/* Where the test particles are kept. A list is a chain of pages from a pool, so that the lists can
 * grow and shrink as the cloud moves, while the memory stays close to 48 bytes a particle. */
#ifndef SH_MODELS_DSMC_PARTICLES_H
#define SH_MODELS_DSMC_PARTICLES_H

#include "base/axes.h"
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
  SH_VELOCITY = SH_AXES, /* a particle's coordinates are x, y, z, and from here on v_x, v_y, v_z */
  SH_COORDINATES = 2 * SH_AXES,
  SH_PAGE = 64,    /* particles in a page */
  SH_PADDING = 16, /* the lanes of the widest vector */
};

/* A particle is known by the address of its x. Its coordinate c is c SH_PAGE doubles further on. */
typedef struct ShPage {
  _Alignas(64) double of[SH_COORDINATES * SH_PAGE];
  struct ShPage *next, *previous;
} ShPage;

/* Every page but the last is full, and none is empty. */
typedef struct {
  ShPage *first, *last;
  long long count;
} ShPageList;

static inline int sh_page_count(const ShPageList *list, const ShPage *page) {
  return page == list->last ? (int)((list->count - 1) % SH_PAGE) + 1 : SH_PAGE;
}

/* Start from all zeros. */
typedef struct {
  ShPage *spare;  /* the pages that no list holds */
  ShPage *slabs;  /* the first page of each allocation, which only links them */
  bool exhausted; /* an allocation has failed, and particles were dropped */
} ShPagePool;

void sh_pool_release(ShPagePool *pool);

/* Adds a page at the end of the list, which the caller must then put a particle in. False if there
 * is no memory. */
bool sh_list_extend(ShPageList *list, ShPagePool *pool);

/* Keeps only the first `count` particles, and gives the other pages back to the pool. */
void sh_list_truncate(ShPageList *list, ShPagePool *pool, long long count);

/* Moves all particles of `tail` to the end of `list`. */
void sh_list_join(ShPageList *list, ShPageList *tail, ShPagePool *pool);

/* The same, in another order, which depends only on the two counts. It copies less than a page. */
void sh_list_absorb(ShPageList *list, ShPageList *tail, ShPagePool *pool);

/* Appends the particle whose coordinates lie `stride` doubles apart. */
static inline void sh_list_append(ShPageList *list, ShPagePool *pool, const double *particle,
                                  ptrdiff_t stride) {
  const size_t slot = (size_t)list->count % SH_PAGE;
  if (slot == 0 && !sh_list_extend(list, pool)) return;
  double *place = list->last->of + slot;
  list->count++;
#pragma GCC unroll 6
  for (int c = 0; c < SH_COORDINATES; c++) place[c * SH_PAGE] = particle[c * stride];
}

#endif
