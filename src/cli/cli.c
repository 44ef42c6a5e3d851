#include "cli/cli.h"

#include "base/complaints.h"
#include "cli/console.h"
#include "models/list.h"
#include <stdarg.h>
#include <stdio.h>

/* The overrides are checked even if the file is bad, so that one message names everything. */
static ShStatus read_and_override(const ShInvocation *invocation, ShParams *params,
                                  ShError *error) {
  ShComplaints complaints = {0};
  const char *path = invocation->files[0]; /* NULL for a command that takes keys alone */
  const ShStatus read = path ? sh_params_read(params, path, error) : SH_OK;
  if (read == SH_FAILED) return read;
  if (read != SH_OK) sh_complaints_add(&complaints, "%s", error->message);
  if (sh_params_override(params, invocation->override_count, invocation->overrides, error) != SH_OK)
    sh_complaints_add(&complaints, "%s", error->message);
  return sh_complaints_report(&complaints, error);
}

/* One rank reads, which spares the file system and lets the input be a pipe. */
ShStatus sh_cli_read_params(const ShInvocation *invocation, ShParams **params, ShError *error) {
  *params = sh_params_create();
  ShStatus status = *params ? SH_OK : sh_fail(error, "out of memory");
  if (status == SH_OK && sh_comm_rank(invocation->comm) == 0)
    status = read_and_override(invocation, *params, error);
  status = sh_agree(invocation->comm, status, error);
  if (status == SH_OK) {
    MPI_Bcast(*params, (int)sizeof **params, MPI_BYTE, 0, invocation->comm);
    (*params)->table = sh_models_keys(); /* an address is good only on its own rank */
    return SH_OK;
  }
  sh_params_destroy(*params);
  *params = NULL;
  return status;
}

void sh_cli_print(const ShInvocation *invocation, const char *format, ...) {
  if (invocation->json || sh_comm_rank(invocation->comm) != 0) return;
  sh_console_clear_progress();
  va_list arguments;
  va_start(arguments, format);
  (void)vfprintf(sh_console_output(), format, arguments);
  va_end(arguments);
}

void sh_cli_print_json(const ShInvocation *invocation, const json_t *object) {
  if (!invocation->json || sh_comm_rank(invocation->comm) != 0) return;
  sh_console_clear_progress();
  (void)json_dumpf(object, sh_console_output(), JSON_INDENT(2));
  (void)fputc('\n', sh_console_output());
}
