/* Running a simulation. Call PetscInitialize first. */
#ifndef SPINHYDRO_RUN_H
#define SPINHYDRO_RUN_H

#include <mpi.h>
#include <signal.h>
#include <spinhydro/params.h>
#include <stdbool.h>

/* The decay of the spin dipole d_z. What cannot be had is NaN. */
typedef struct {
  double rate; /* least-squares slope of -ln d_z over the window */
  double rate_error;
  double reduced_rate; /* rate l_z^2 / D(0) */
  double window[2];
  double one_over_e_time;
  bool exponential;
} ShDecay;

/* All zeros is a silent run that writes nothing. */
typedef struct {
  const char *directory; /* NULL keeps the run in memory */
  bool restart;          /* continue from the newest good checkpoint, if there is one */
  bool overwrite;        /* replace a run that the directory already holds */
  double walltime;       /* seconds until the run must have stopped; 0 is no limit */
  /* Set this from a signal handler, on any rank, to checkpoint and stop. May be NULL. */
  const volatile sig_atomic_t *stop_request;
  const ShReporter *reporter;
} ShRunOptions;

typedef struct {
  bool finished; /* false if it stopped early, and a restart would continue it */
  double time;
  long long steps;
  ShDecay decay;
  char *summary; /* the text of summary.json */
} ShRunResult;

/* Collective. Resolves a copy of `params`, runs it, and fills `result` on every rank. */
ShStatus sh_run(MPI_Comm comm, const ShParams *params, const ShRunOptions *options,
                ShRunResult *result, ShError *error);
void sh_run_result_release(ShRunResult *result);

#endif
