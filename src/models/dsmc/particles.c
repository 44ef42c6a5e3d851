#define _DEFAULT_SOURCE /* for madvise */
#include "models/dsmc/particles.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* A slab is one of the system's huge pages. Our pages are visited in no order, and would otherwise
 * each cost a miss in the processor's table of addresses. */
enum { SLAB_BYTES = 1 << 21, SLAB_PAGES = SLAB_BYTES / sizeof(ShPage) };

static void add_slab(ShPagePool *pool) {
  ShPage *slab = aligned_alloc(SLAB_BYTES, SLAB_BYTES);
  if (!slab) {
    pool->exhausted = true;
    return;
  }
#ifdef MADV_HUGEPAGE
  (void)madvise(slab, SLAB_BYTES, MADV_HUGEPAGE);
#endif
  slab->next = pool->slabs;
  pool->slabs = slab;
  for (int p = SLAB_PAGES - 1; p > 0; p--) {
    slab[p] = (ShPage){.next = pool->spare};
    pool->spare = &slab[p];
  }
}

void sh_pool_release(ShPagePool *pool) {
  while (pool->slabs) {
    ShPage *slab = pool->slabs;
    pool->slabs = slab->next;
    free(slab);
  }
  *pool = (ShPagePool){0};
}

bool sh_list_extend(ShPageList *list, ShPagePool *pool) {
  if (!pool->spare && !pool->exhausted) add_slab(pool);
  ShPage *page = pool->spare;
  if (!page) return false;
  pool->spare = page->next;
  page->next = NULL;
  page->previous = list->last;
  *(list->last ? &list->last->next : &list->first) = page;
  list->last = page;
  return true;
}

/* A page goes on top of the spare ones, so it is used again while it is still in the cache. */
static void give_back(ShPagePool *pool, ShPage *page) {
  page->next = pool->spare;
  pool->spare = page;
}

void sh_list_truncate(ShPageList *list, ShPagePool *pool, long long count) {
  while (list->last && list->count > count) {
    ShPage *page = list->last;
    const long long before = list->count - sh_page_count(list, page);
    list->count = count > before ? count : before;
    if (count > before) return;
    list->last = page->previous;
    *(list->last ? &list->last->next : &list->first) = NULL;
    give_back(pool, page);
  }
}

static void append_run(ShPageList *list, ShPagePool *pool, const double *particles, int count) {
  for (int done = 0; done < count;) {
    const int slot = (int)(list->count % SH_PAGE);
    const int run = count - done < SH_PAGE - slot ? count - done : SH_PAGE - slot;
    if (slot == 0 && !sh_list_extend(list, pool)) return;
    for (int c = 0; c < SH_COORDINATES; c++)
      memcpy(list->last->of + c * SH_PAGE + slot, particles + c * SH_PAGE + done,
             (size_t)run * sizeof(double));
    list->count += run;
    done += run;
  }
}

/* The full pages of `tail` go in front, and the two last pages become one. */
void sh_list_absorb(ShPageList *list, ShPageList *tail, ShPagePool *pool) {
  const int loose = (int)(tail->count % SH_PAGE);
  if (list->count == 0) {
    *list = *tail;
  } else {
    if (loose > 0) append_run(list, pool, tail->last->of, loose);
    sh_list_truncate(tail, pool, tail->count - loose);
    if (!tail->last) return;
    tail->last->next = list->first;
    list->first->previous = tail->last;
    list->first = tail->first;
    list->count += tail->count;
  }
  *tail = (ShPageList){0};
}

void sh_list_join(ShPageList *list, ShPageList *tail, ShPagePool *pool) {
  if (list->count == 0)
    *list = *tail;
  else
    for (ShPage *page = tail->first, *next = NULL; page; page = next) {
      next = page->next;
      append_run(list, pool, page->of, sh_page_count(tail, page));
      give_back(pool, page);
    }
  *tail = (ShPageList){0};
}
