#ifndef SH_BASE_MEMORY_H
#define SH_BASE_MEMORY_H

#include "base/collective.h"

/* Collective. Refuses `bytes`, shared equally by the ranks, if some node cannot hold its part. */
ShStatus sh_memory_check(MPI_Comm comm, double bytes, ShError *error);

/* The least memory limit of the control groups that `membership` lists, in the form of
 * /proc/self/cgroup, and of their ancestors under `mount`. Infinite if there is none. */
double sh_memory_cgroup_limit(const char *membership, const char *mount);

#endif
