/* Preloaded under MPICH, whose waiting ranks never give up their core. With more ranks than cores
 * they would starve the rank that they wait for. */
#include "preload.h"

#include <sched.h>

unsigned ucp_worker_progress(void *worker);

unsigned ucp_worker_progress(void *worker) {
  static unsigned (*progress)(void *);
  if (!progress) progress = REAL(ucp_worker_progress);
  const unsigned events = progress(worker);
  if (events == 0) sched_yield();
  return events;
}
