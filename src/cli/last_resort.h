/* An error on some ranks that the others cannot hear of, because they are waiting for those very
 * ranks inside PETSc or MPI. A rank that has failed waits only so long for the others. Then one of
 * the failed ranks prints its message, and ends the job. */
#ifndef SH_CLI_LAST_RESORT_H
#define SH_CLI_LAST_RESORT_H

#include "base/error.h"
#include <petscsys.h>

/* Collective. Call it as soon as MPI has started. */
void sh_last_resort_begin(void);

/* PETSc's error handler. It returns only from an error that every rank has. Its context is
 * the status with which it would end the job. */
PetscErrorCode sh_last_resort_for_petsc(MPI_Comm comm, int line, const char *function,
                                        const char *file, PetscErrorCode code, PetscErrorType type,
                                        const char *message, void *context);

/* PETSc, as it starts, tells MPI to carry on after its errors. This makes them end the job. */
void sh_last_resort_for_mpi(void);

/* Collective. Returns once every rank has left its command, however it fared. */
void sh_last_resort_gather(ShStatus status, const ShError *error);

#endif
