/* Which rank holds which pencils, and how particles get there.
 *
 * A DMDA deals the pencils out in the order of their numbers. A pencil appends its new particles in
 * the order of the pencils that they come from, whichever ranks those were on. So the particles
 * have one global order that does not depend on the ranks, and neither does anything else. */
#ifndef SH_MODELS_DSMC_RANKS_H
#define SH_MODELS_DSMC_RANKS_H

#include "base/collective.h"
#include "models/dsmc/cells.h"
#include "models/dsmc/particles.h"
#include <petscdmda.h>

/* A grid, its split, and its particles. Start from all zeros. */
typedef struct {
  ShBlockGrid grid;
  DM pencils;
  int first, end;    /* this rank's pencils */
  ShPageList *lists; /* SH_SPINS for every pencil; those of other ranks are empty */
  /* The same for those that have arrived since. They are joined to the others only when the pencil
   * is next in the cache. */
  ShPageList *waiting;
} ShDomain;

/* Collective. Splits the grid so that the ranks have equal shares of `work`, which has an entry for
 * each pencil, or equal numbers of pencils if it is NULL. Release the domain even after a failure.
 */
ShStatus sh_domain_create(MPI_Comm comm, const ShBlockGrid *grid, const double *work,
                          ShDomain *domain, ShError *error);
void sh_domain_release(ShDomain *domain);

/* The two lists of one of this rank's pencils, with those that were waiting joined to them. */
ShPageList *sh_domain_lists(const ShDomain *domain, int pencil, ShPagePool *pool);

/* Buffers that are kept from one exchange to the next. Start from all zeros. */
typedef struct {
  int *counts; /* four for each rank */
  void *outgoing, *incoming;
  long long outgoing_room, incoming_room;
} ShPost;

/* Collective. Empties `landed`, which has lists like the domain's, into the waiting lists of
 * the ranks that own them. */
ShStatus sh_domain_exchange(MPI_Comm comm, ShDomain *domain, ShPageList *landed, ShPagePool *pool,
                            ShPost *post, ShError *error);
void sh_post_release(ShPost *post);

#endif
