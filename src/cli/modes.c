/* spinhydro modes */
#include "models/diffusion/modes.h"
#include "base/json.h"
#include "cli/cli.h"
#include "output/snapshot.h"
#include "output/xdmf.h"
#include "store/directory.h"
#include "store/lock.h"
#include <spinhydro/version.h>
#include <stdlib.h>

enum { MODES_FORMAT = 1 };
enum { OUTPUT, OVERWRITE };

/* A box has no l_z, so there the reduced values are null. */
static json_t *summarize(const ShMode *mode, int ranks) {
  const double unit = sh_cloud_rate_unit(&mode->model->base.problem->cloud);
  const double length = unit > 0 ? sh_cloud_radius(&mode->model->base.problem->cloud, SH_Z) : NAN;
  const struct {
    const char *name;
    double value;
  } entries[] = {
      {"reduced_rate", mode->rate / unit},      {"reduced_rate_error", mode->rate_error / unit},
      {"variational", mode->bound.rate / unit}, {"d_rho", mode->bound.d_rho / length},
      {"d_z", mode->bound.d_z / length},        {"rate", mode->rate},
      {"rate_error", mode->rate_error},         {"grid_rate", mode->grid_rate},
      {"variational_rate", mode->bound.rate}};
  json_t *summary =
      json_pack("{si ss ss sI si}", "format_version", MODES_FORMAT, "version", sh_version(),
                "model", "diffusion", "cells", (json_int_t)mode->model->base.cells, "ranks", ranks);
  for (int i = 0; i < SH_COUNT(entries); i++)
    sh_json_put(summary, entries[i].name, entries[i].value);
  /* The lab's units are worked out from a `decay`. */
  json_object_set_new(summary, "decay",
                      json_pack("{so so}", "rate", sh_json_number(mode->rate), "rate_error",
                                sh_json_number(mode->rate_error)));
  sh_lab_summarize(mode->model->base.problem, summary);
  json_object_del(summary, "decay");
  return summary;
}

static void print_rate(const ShInvocation *invocation, const char *label, const ShMode *mode,
                       double unit, const char *ending) {
  sh_cli_print(invocation, "%-15s %.6g", label, mode->rate / unit);
  if (!isnan(mode->rate_error)) sh_cli_print(invocation, " +- %.1g", mode->rate_error / unit);
  sh_cli_print(invocation, "%s\n", ending);
}

static void print_mode(const ShInvocation *invocation, const ShMode *mode) {
  const double unit = sh_cloud_rate_unit(&mode->model->base.problem->cloud);
  const double length = sh_cloud_radius(&mode->model->base.problem->cloud, SH_Z);
  print_rate(invocation, "decay rate", mode, 1, ", of the slowest odd mode");
  if (unit == 0) {
    sh_cli_print(invocation, "variational     %.6g\n", mode->bound.rate);
    return;
  }
  print_rate(invocation, "reduced rate", mode, unit, ", in D(0) / l_z^2");
  sh_cli_print(invocation, "variational     %.6g, at d_rho = %.3g l_z and d_z = %.3g l_z\n",
               mode->bound.rate / unit, mode->bound.d_rho / length, mode->bound.d_z / length);
}

static ShStatus claim_directory(const ShInvocation *invocation, ShLock **lock, ShError *error) {
  const char *directory = invocation->options[OUTPUT];
  ShPath found;
  SH_TRY(sh_directory_create(directory, error));
  SH_TRY(sh_lock_acquire(directory, invocation->reporter, lock, error));
  if (!sh_directory_holds_run(directory, &found)) return SH_OK;
  if (invocation->options[OVERWRITE]) return sh_directory_clear(directory, error);
  return sh_bad_input(error,
                      "%s already holds results: replace them with --overwrite, or choose another "
                      "directory with -o",
                      directory);
}

static void print_json(FILE *file, const void *summary) {
  (void)json_dumpf(summary, file, JSON_INDENT(2));
  (void)fputc('\n', file);
}

static ShStatus write_texts(const char *directory, const ShMode *mode, const json_t *summary,
                            ShError *error) {
  SH_TRY(sh_xdmf_write(&mode->model->base, directory, 1, (double[]){0}, error));
  char *input = sh_params_to_ini(&mode->model->base.problem->keys);
  if (!input) return sh_fail(error, "out of memory for %s", SH_FILE_INPUT);
  const ShStatus status = sh_directory_write(directory, SH_FILE_INPUT, input, error);
  free(input);
  SH_TRY(status);
  return sh_directory_print(directory, SH_FILE_SUMMARY, print_json, summary, error);
}

static ShStatus write_files(const ShInvocation *invocation, const ShMode *mode,
                            const json_t *summary, ShError *error) {
  MPI_Comm comm = invocation->comm;
  const char *directory = invocation->options[OUTPUT];
  const bool root = sh_comm_rank(comm) == 0;
  ShLock *lock = NULL;
  ShStatus status = sh_agree(comm, root ? claim_directory(invocation, &lock, error) : SH_OK, error);
  if (status == SH_OK) status = sh_snapshot_write(&mode->model->base, directory, 0, error);
  if (status == SH_OK && root) status = write_texts(directory, mode, summary, error);
  sh_lock_release(lock);
  return sh_agree(comm, status, error);
}

static ShStatus report(const ShInvocation *invocation, const ShMode *mode, ShError *error) {
  const char *directory = invocation->options[OUTPUT];
  json_t *summary = summarize(mode, sh_comm_size(invocation->comm));
  const ShStatus status = directory ? write_files(invocation, mode, summary, error) : SH_OK;
  if (status == SH_OK) {
    sh_cli_print_json(invocation, summary);
    print_mode(invocation, mode);
    sh_cli_print_lab(invocation, summary);
    if (directory) sh_cli_print(invocation, "output          %s\n", directory);
  }
  json_decref(summary);
  return status;
}

static ShStatus execute(const ShInvocation *invocation, ShError *error) {
  ShParams *params = NULL;
  ShTables tables = {0};
  ShPlan plan = {0};
  ShMode mode = {0};
  SH_TRY(sh_cli_read_params(invocation, &params, error));
  ShStatus status = sh_mode_set_keys(params, error);
  if (status == SH_OK)
    status = sh_plan_pose(invocation->comm, params, &tables, invocation->reporter, &plan, error);
  if (status == SH_OK)
    status = sh_mode_find(invocation->comm, plan.problem, invocation->reporter, &mode, error);
  if (status == SH_OK) status = report(invocation, &mode, error);
  sh_mode_release(&mode);
  sh_plan_release(&plan);
  sh_tables_release(&tables);
  sh_params_destroy(params);
  return status;
}

const ShCommand sh_modes_command = {
    .name = "modes",
    .help = "find the slowest odd mode of the diffusion equation, and its variational bound",
    .files = {"INPUT"},
    .takes_keys = true,
    .options = {[OUTPUT] = {"--output", "-o", "DIR", "write the mode's fields and summary there"},
                [OVERWRITE] = {"--overwrite", NULL, NULL, "replace the results that DIR holds"}},
    .execute = execute};
