/* Errors on several ranks, and PETSc's errors as ours. On MPI_COMM_SELF these need no running MPI.
 */
#ifndef SH_BASE_COLLECTIVE_H
#define SH_BASE_COLLECTIVE_H

#include "base/error.h"
#include <mpi.h>

ShStatus sh_first_failure(MPI_Comm comm, ShStatus status, ShError *error);

/* Collective. Every rank gets the status and message of the lowest rank that failed. Call it after
 * anything that can fail on one rank alone, before the next collective call. */
static inline ShStatus sh_agree(MPI_Comm comm, ShStatus status, ShError *error) {
  const ShStatus first = sh_first_failure(comm, status, error);
  return first != SH_OK ? first : status;
}

/* Collective. Gives every rank rank 0's text. The others pass NULL, and free what they get. */
ShStatus sh_share_text(MPI_Comm comm, char **text, ShError *error);

/* What PETSc said of its latest error, which had this code. It may be empty. */
const char *sh_petsc_detail(int code);
void sh_error_from_petsc(ShError *error, int code, const char *call);

#define SH_PETSC(call, error)                                                                      \
  do {                                                                                             \
    const int sh_code = (int)(call);                                                               \
    if (sh_code) return sh_error_from_petsc(error, sh_code, #call), SH_FAILED;                     \
  } while (0)

int sh_comm_rank(MPI_Comm comm);
int sh_comm_size(MPI_Comm comm);
/* Collective. How many of the ranks share this one's memory. */
int sh_comm_ranks_on_node(MPI_Comm comm);

#endif
