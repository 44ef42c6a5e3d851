/* What the library must leave to the program around it, because it takes a thread or ends the
 * process. The library works without any of it. */
#ifndef SH_BASE_HOST_H
#define SH_BASE_HOST_H

#include "base/error.h"
#include <mpi.h>
#include <stdbool.h>

/* All zeros asks for nothing. */
typedef struct {
  /* This rank has failed, and `agreement` completes once the others have heard of it. They never
   * will if they are waiting for this rank inside PETSc or MPI, and only ending the job frees them.
   * So this completes the request, or does not return. */
  void (*await_agreement)(MPI_Request *agreement, ShStatus status, const ShError *error);

  /* The program's handler of PETSc's errors does the same for those, and must stay in place. */
  bool handles_petsc_errors;

  /* Touches an open file every second from now on, whatever the run is doing. A descriptor of -1
   * ends that. */
  void (*keep_touching)(int descriptor);
} ShHost;

/* The program fills it in before its first call of the library. */
extern ShHost sh_host;

#endif
