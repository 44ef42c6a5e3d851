#include "base/memory.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* Smaller runs always fit, and `infer` makes hundreds of them. */
static const double negligible_bytes = 32e6;

static double read_limit(const char *path) {
  FILE *file = fopen(path, "r");
  if (!file) return INFINITY;
  char text[64];
  const double limit = fgets(text, sizeof text, file) ? strtod(text, NULL) : 0;
  (void)fclose(file);
  return limit > 0 ? limit : INFINITY; /* "max" reads as 0 */
}

static double ancestors_limit(const char *mount, const char *controller, char *group,
                              const char *name) {
  double limit = INFINITY;
  for (char *end = strchr(group, '\0'); end; end = strrchr(group, '/')) {
    *end = '\0';
    char path[2 * SH_PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/%s%s/%s", mount, controller, group, name);
    limit = fmin(limit, read_limit(path));
  }
  return limit;
}

double sh_memory_cgroup_limit(const char *membership, const char *mount) {
  FILE *file = fopen(membership, "r");
  if (!file) return INFINITY;
  double limit = INFINITY;
  char line[SH_PATH_MAX];
  while (fgets(line, sizeof line, file)) {
    line[strcspn(line, "\n")] = '\0';
    char *first_version = strstr(line, ":memory:");
    if (!strncmp(line, "0::", 3))
      limit = fmin(limit, ancestors_limit(mount, "", line + 3, "memory.max"));
    else if (first_version)
      limit = fmin(limit, ancestors_limit(mount, "memory", first_version + strlen(":memory:"),
                                          "memory.limit_in_bytes"));
  }
  (void)fclose(file);
  return limit;
}

static double node_limit(int ranks_here) {
  const double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  double limit = sh_memory_cgroup_limit("/proc/self/cgroup", "/sys/fs/cgroup");
  if (physical > 0) limit = fmin(limit, physical);
  struct rlimit own;
  if (getrlimit(RLIMIT_AS, &own) == 0 && own.rlim_cur != RLIM_INFINITY)
    limit = fmin(limit, (double)own.rlim_cur * ranks_here);
  return limit;
}

ShStatus sh_memory_check(MPI_Comm comm, double bytes, ShError *error) {
  if (bytes < negligible_bytes) return SH_OK;
  const int ranks_here = sh_comm_ranks_on_node(comm);
  const double needed = bytes * ranks_here / sh_comm_size(comm), limit = node_limit(ranks_here);
  ShStatus status = SH_OK;
  if (needed > limit)
    status = sh_bad_input(error,
                          "the run needs %.3g GB of memory on a node that allows %.3g GB: lower "
                          "grid.cells, or use more nodes",
                          needed / 1e9, limit / 1e9);
  return sh_agree(comm, status, error);
}
