/* How MPI-IO should treat a site's file system. docs/cluster.md lists the hints that matter. */
#ifndef SH_STORE_HINTS_H
#define SH_STORE_HINTS_H

#include "base/collective.h"
#include <stdbool.h>

#define SH_HINTS_VARIABLE "SPINHYDRO_IO_HINTS"

typedef struct {
  MPI_Info info;
  bool from_site;       /* the site gave some */
  int writers;          /* cb_nodes: how many ranks write and read the file */
  long long slab_items; /* cb_buffer_size, in items: the most that one of them moves at once */
} ShHints;

/* Collective. The words NAME=VALUE of that variable in rank 0's environment, for files in `folder`.
 * Release them whatever the status. */
ShStatus sh_hints_create(MPI_Comm comm, const char *folder, ShHints *hints, ShError *error);
void sh_hints_release(ShHints *hints);

#endif
