#include "cli/last_resort.h"

#include "base/collective.h"
#include "base/host.h"
#include "cli/console.h"
#include <string.h>
#include <time.h>
#include <unistd.h>

/* Waits are counted in ticks, so that a job that was suspended still gets the rest of its time. */
enum { TICKS_PER_SECOND = 500 };
/* No run survives an error in PETSc, but it may survive one of ours, such as a damaged checkpoint.
 */
enum { SECONDS_AFTER_PETSC = 4, SECONDS_FOR_AGREEMENT = 15, SECONDS_FOR_SPEAKER = 30 };

/* Copies of MPI_COMM_WORLD, so that none of these is taken for another, or for the run's traffic.
 */
static struct { MPI_Comm petsc_errors, endings, claims; } channels;

static void tick(void) {
  (void)nanosleep(&(struct timespec){.tv_nsec = 1000000000L / TICKS_PER_SECOND}, NULL);
}

/* The lowest rank that has claimed the last word so far, or `lowest` if none is lower. */
static int hear_claims(int lowest) {
  for (;;) {
    int arrived = 0;
    MPI_Status claim;
    MPI_Iprobe(MPI_ANY_SOURCE, 0, channels.claims, &arrived, &claim);
    if (!arrived) return lowest;
    MPI_Recv(NULL, 0, MPI_INT, claim.MPI_SOURCE, 0, channels.claims, MPI_STATUS_IGNORE);
    if (claim.MPI_SOURCE < lowest) lowest = claim.MPI_SOURCE;
  }
}

/* The first rank to give up speaks. Of several at the same moment, the lowest does. */
static bool wins_last_word(void) {
  const int rank = sh_comm_rank(channels.claims), ranks = sh_comm_size(channels.claims);
  if (hear_claims(ranks) < ranks) return false;
  for (int other = 0; other < ranks; other++) {
    if (other == rank) continue;
    MPI_Request claim = MPI_REQUEST_NULL;
    if (MPI_Isend(NULL, 0, MPI_INT, other, 0, channels.claims, &claim) == MPI_SUCCESS)
      MPI_Request_free(&claim);
  }
  for (int ticks = 0; ticks < TICKS_PER_SECOND; ticks++, tick())
    if (hear_claims(rank) < rank) return false;
  return true;
}

/* The launcher may drop what it has not yet passed on, hence the pause after the message. */
_Noreturn static void end_job(ShStatus status, const char *message) {
  const bool speaks = wins_last_word();
  if (speaks) sh_console_error(message);
  const int pause = speaks ? TICKS_PER_SECOND / 2 : SECONDS_FOR_SPEAKER * TICKS_PER_SECOND;
  for (int ticks = 0; ticks < pause; ticks++, tick()) (void)hear_claims(0);
  MPI_Abort(MPI_COMM_WORLD, (int)status);
  _exit((int)status);
}

static void await(MPI_Request *request, int seconds, ShStatus status, const ShError *error) {
  for (int ticks = 0; ticks < seconds * TICKS_PER_SECOND; ticks++, tick()) {
    int complete = 0;
    MPI_Test(request, &complete, MPI_STATUS_IGNORE);
    if (complete) return;
  }
  end_job(status, error->message);
}

static void await_agreement(MPI_Request *agreement, ShStatus status, const ShError *error) {
  await(agreement, SECONDS_FOR_AGREEMENT, status, error);
}

void sh_last_resort_begin(void) {
  MPI_Comm_dup(MPI_COMM_WORLD, &channels.petsc_errors);
  MPI_Comm_dup(MPI_COMM_WORLD, &channels.endings);
  MPI_Comm_dup(MPI_COMM_WORLD, &channels.claims);
  MPI_Comm_set_errhandler(channels.claims, MPI_ERRORS_RETURN);
  sh_host.await_agreement = await_agreement;
  sh_host.handles_petsc_errors = true;
}

/* A rank must not go on alone: even freeing PETSc's objects is collective. */
PetscErrorCode sh_last_resort_for_petsc(MPI_Comm comm, int line, const char *function,
                                        const char *file, PetscErrorCode code, PetscErrorType type,
                                        const char *message, void *context) {
  (void)comm, (void)line, (void)file, (void)message;
  if (type != PETSC_ERROR_INITIAL) return code;
  /* PETSc 3.18's allocator gives a line number for a code. */
  if (!strcmp(function, "PetscMallocAlign")) code = PETSC_ERR_MEM;
  ShError error;
  sh_error_from_petsc(&error, (int)code, function);
  sh_error_format(&error, "on rank %d, %s", sh_comm_rank(MPI_COMM_WORLD), error.message);
  MPI_Request everyone = MPI_REQUEST_NULL;
  MPI_Ibarrier(channels.petsc_errors, &everyone);
  await(&everyone, SECONDS_AFTER_PETSC, *(const ShStatus *)context, &error);
  return code;
}

/* NOLINTNEXTLINE(cert-dcl50-cpp): MPI chooses the signature */
static void on_mpi_error(MPI_Comm *comm, int *code, ...) {
  (void)comm;
  char reason[MPI_MAX_ERROR_STRING] = "";
  MPI_Error_string(*code, reason, &(int){0});
  ShError error;
  sh_error_format(&error, "on rank %d, MPI failed: %s", sh_comm_rank(channels.claims), reason);
  end_job(SH_FAILED, error.message);
}

void sh_last_resort_for_mpi(void) {
  MPI_Errhandler handler = MPI_ERRHANDLER_NULL;
  MPI_Comm_create_errhandler(on_mpi_error, &handler);
  MPI_Comm_set_errhandler(MPI_COMM_WORLD, handler);
  MPI_Errhandler_free(&handler);
}

void sh_last_resort_gather(ShStatus status, const ShError *error) {
  MPI_Request everyone = MPI_REQUEST_NULL;
  MPI_Ibarrier(channels.endings, &everyone);
  if (status != SH_OK) await_agreement(&everyone, status, error);
  MPI_Wait(&everyone, MPI_STATUS_IGNORE);
}
