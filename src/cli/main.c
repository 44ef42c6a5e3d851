/* Starts MPI and PETSc, runs one command, and ends every rank with the same status. */
#include "base/host.h"
#include "cli/arguments.h"
#include "cli/console.h"
#include "cli/last_resort.h"
#include "cli/plot.h"
#include "cli/pulse.h"
#include "cli/signals.h"
#include <slepcsys.h>
#include <spinhydro/version.h>
#include <stdlib.h>
#include <string.h>

static bool is_first_launched(void) {
  static const char *const ranks[] = {"PMIX_RANK", "PMI_RANK", "OMPI_COMM_WORLD_RANK"};
  for (int index = 0; index < SH_COUNT(ranks); index++) {
    const char *rank = getenv(ranks[index]);
    if (rank) return strcmp(rank, "0") == 0;
  }
  return true;
}

/* Without MPI, which a cluster's login node may not be able to start. */
static ShStatus describe_program(const ShRequest *request) {
  if (!is_first_launched()) return SH_OK;
  if (request->help)
    sh_arguments_print_help(request->command);
  else
    printf(request->invocation.json ? "{\"version\": \"%s\"}\n" : "spinhydro %s\n", sh_version());
  ShError error;
  const ShStatus status = sh_console_flush(&error);
  if (status != SH_OK) sh_console_error(error.message);
  return status;
}

/* Under a launcher, one rank draws. */
static ShStatus plot(int count, char **words) {
  if (!is_first_launched()) return SH_OK;
  ShError error;
  const ShStatus status = sh_plot_hand_over(count, words, &error);
  sh_console_error(error.message);
  return status;
}

static void start_mpi(void) {
  /* The lock's pulse and BLAS have threads, though none of them calls MPI. */
  int threading = MPI_THREAD_SINGLE;
  MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threading);
  if (threading >= MPI_THREAD_FUNNELED) sh_host.keep_touching = sh_pulse_keep_touching;
  sh_last_resort_begin();
}

/* PETSc's own error handler prints a trace, and lets the other ranks sleep and exit 0. Its signal
 * handler would turn a batch system's signals into such errors. */
static ShStatus start_petsc(int count, char **words, ShError *error) {
  static ShStatus blame;
  blame = count > 1 ? SH_BAD_INPUT : SH_FAILED; /* as it starts, its options are the likely cause */
  SH_PETSC(PetscPushErrorHandler(sh_last_resort_for_petsc, &blame), error);
  SH_PETSC(PetscOptionsSetValue(NULL, "-no_signal_handler", "true"), error);
  const int code = (int)SlepcInitialize(&count, &words, NULL, NULL);
  sh_last_resort_for_mpi();
  if (code == 0) {
    blame = SH_FAILED;
    return SH_OK;
  }
  const char *detail = sh_petsc_detail(code);
  sh_error_format(error, "PETSc cannot start: %s", *detail ? detail : "it gives no reason");
  return blame;
}

static ShStatus stop_petsc(ShError *error) {
  SH_PETSC(SlepcFinalize(), error);
  return SH_OK;
}

static ShStatus execute(ShRequest *request, int petsc_count, char **petsc_words, ShError *error) {
  static const ShReporter silent = {0};
  MPI_Comm world = MPI_COMM_WORLD;
  ShInvocation *invocation = &request->invocation;
  invocation->comm = world;
  invocation->reporter = sh_comm_rank(world) == 0 ? &sh_console_reporter : &silent;
  SH_TRY(sh_agree(world, start_petsc(petsc_count, petsc_words, error), error));
  ShStatus status = sh_agree(world, request->command->execute(invocation, error), error);
  sh_last_resort_gather(status, error);
  if (status == SH_OK) status = sh_agree(world, sh_console_flush(error), error);
  if (status == SH_OK) return sh_agree(world, stop_petsc(error), error);
  ShError unused;
  (void)stop_petsc(&unused);
  return status;
}

int main(int argc, char **argv) {
  if (sh_plot_is_asked(argc, argv)) return (int)plot(argc, argv);

  /* A closed pipe or a full quota is then a failed write, which is reported. */
  (void)signal(SIGPIPE, SIG_IGN);
  (void)signal(SIGXFSZ, SIG_IGN);

  int own = 1;
  while (own < argc && strcmp(argv[own], "--") != 0) own++;
  ShRequest request;
  ShError error = {""};
  ShStatus status = sh_arguments_parse(own - 1, argv + 1, &request, &error);
  if (status == SH_OK && (request.help || request.version)) return (int)describe_program(&request);
  if (status == SH_OK) status = sh_console_open_output(request.invocation.json, &error);
  if (status == SH_OK && request.command == &sh_run_command) sh_signals_catch();

  start_mpi();
  status = sh_agree(MPI_COMM_WORLD, status, &error);
  if (own < argc) argv[own] = argv[0]; /* PETSc sees the program's name, then its options */
  if (status == SH_OK)
    status = own < argc ? execute(&request, argc - own, argv + own, &error)
                        : execute(&request, 1, (char *[]){argv[0], NULL}, &error);
  sh_console_clear_progress();
  if (status != SH_OK && sh_comm_rank(MPI_COMM_WORLD) == 0) sh_console_error(error.message);
  /* The launcher ends the job when any rank fails, so none leaves before the message is out. */
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_Finalize();
  return (int)status;
}
