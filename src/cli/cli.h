/* What the commands share. Only src/cli prints or exits. */
#ifndef SH_CLI_CLI_H
#define SH_CLI_CLI_H

#include "base/collective.h"
#include "run/plan.h"
#include <jansson.h>

enum { SH_OPTIONS_MAX = 12, SH_FILES_MAX = 1024 };

typedef struct {
  const char *name;  /* "--window" */
  const char *brief; /* "-o", or NULL */
  const char *value; /* "T0:T1", or NULL for a switch */
  const char *help;
} ShOption;

/* A parsed command line. MPI, PETSc and SLEPc are running. */
typedef struct {
  MPI_Comm comm;
  bool json;
  int file_count;
  const char *files[SH_FILES_MAX];
  const char *options[SH_OPTIONS_MAX]; /* by index in the command's table; NULL if absent */
  const char *earlier[SH_OPTIONS_MAX]; /* the value before that, if an option is given twice */
  int override_count;
  char **overrides;           /* section.key=value */
  const ShReporter *reporter; /* prints on rank 0 only */
} ShInvocation;

typedef struct {
  const char *name, *help;
  const char *files[2];  /* the positional arguments, such as "INPUT" */
  bool takes_more_files; /* the last of those may be repeated */
  bool takes_keys;
  ShOption options[SH_OPTIONS_MAX];
  /* Collective. The caller agrees on the status, prints the error once and exits. */
  ShStatus (*execute)(const ShInvocation *invocation, ShError *error);
} ShCommand;

extern const ShCommand sh_run_command, sh_modes_command, sh_fit_command, sh_infer_command,
    sh_shots_command, sh_transport_command, sh_models_command, sh_params_command;

/* Collective. The first file and then the overrides, not yet resolved. */
ShStatus sh_cli_read_params(const ShInvocation *invocation, ShParams **params, ShError *error);

/* Standard output, on rank 0: the first prints only without --json, the second only with it. */
void sh_cli_print(const ShInvocation *invocation, const char *format, ...) SH_PRINTF(2, 3);
void sh_cli_print_json(const ShInvocation *invocation, const json_t *object);

/* Prints the "lab" part of a summary, if it has one. */
void sh_cli_print_lab(const ShInvocation *invocation, const json_t *summary);

/* Reports what the run of a settled plan would be. */
ShStatus sh_cli_dry_run(const ShInvocation *invocation, const ShPlan *plan, ShError *error);

#endif
