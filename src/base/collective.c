#include "base/collective.h"

#include "base/host.h"
#include <petscsys.h>
#include <stdlib.h>
#include <string.h>

int sh_comm_rank(MPI_Comm comm) {
  int rank = 0;
  if (comm != MPI_COMM_SELF) MPI_Comm_rank(comm, &rank);
  return rank;
}

int sh_comm_size(MPI_Comm comm) {
  int size = 1;
  if (comm != MPI_COMM_SELF) MPI_Comm_size(comm, &size);
  return size;
}

int sh_comm_ranks_on_node(MPI_Comm comm) {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  const int ranks = sh_comm_size(node);
  MPI_Comm_free(&node);
  return ranks;
}

/* A rank that fails may have skipped a reduction that the others are still in. MPI never pairs that
 * with a non-blocking one, so they wait for it and do not take its status for their numbers. */
ShStatus sh_first_failure(MPI_Comm comm, ShStatus status, ShError *error) {
  const int nobody = sh_comm_size(comm);
  if (nobody == 1) return status;
  int first = status == SH_OK ? nobody : sh_comm_rank(comm);
  MPI_Request agreement = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm, &agreement);
  if (status != SH_OK && sh_host.await_agreement)
    sh_host.await_agreement(&agreement, status, error);
  MPI_Wait(&agreement, MPI_STATUS_IGNORE);
  if (first == nobody) return SH_OK;
  int code = (int)status;
  MPI_Bcast(&code, 1, MPI_INT, first, comm);
  MPI_Bcast(error->message, SH_MESSAGE_MAX, MPI_CHAR, first, comm);
  return (ShStatus)code;
}

/* The type of the last argument changed in PETSc 3.25, and a void pointer suits both. */
const char *sh_petsc_detail(int code) {
  const char *detail = NULL;
  (void)PetscErrorMessage(code, NULL, (void *)&detail);
  return detail ? detail : "";
}

void sh_error_from_petsc(ShError *error, int code, const char *call) {
  const char *kind = NULL, *detail = sh_petsc_detail(code);
  (void)PetscErrorMessage(code, &kind, NULL);
  if (!kind || !*kind) kind = *detail ? "" : "unknown error";
  sh_error_format(error, "PETSc failed in %.*s: %s%s%s", (int)strcspn(call, "("), call, kind,
                  *kind && *detail ? ": " : "", detail);
}

ShStatus sh_share_text(MPI_Comm comm, char **text, ShError *error) {
  int size = *text ? (int)strlen(*text) + 1 : 1;
  if (comm == MPI_COMM_SELF && *text) return SH_OK;
  MPI_Bcast(&size, 1, MPI_INT, 0, comm);
  if (!*text) *text = calloc((size_t)size, 1);
  SH_TRY(sh_agree(comm, *text ? SH_OK : sh_fail(error, "out of memory"), error));
  MPI_Bcast(*text, size, MPI_CHAR, 0, comm);
  return SH_OK;
}
