/* spinhydro modes */
#include "analysis/modes.h"
#include "base/json.h"
#include "cli/cli.h"
#include <spinhydro/version.h>

enum { MODES_FORMAT = 1 };

/* A box has no l_z, so there the reduced values are null. */
static json_t *summarize(const ShMode *mode, int ranks) {
  const double unit = sh_rate_unit(mode->params);
  const double length = unit > 0 ? sh_cloud_radius(mode->params, SH_Z) : NAN;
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
    json_object_set_new(summary, entries[i].name, sh_json_number(entries[i].value));
  /* The lab's units are worked out from a `decay`. */
  json_object_set_new(summary, "decay",
                      json_pack("{so so}", "rate", sh_json_number(mode->rate), "rate_error",
                                sh_json_number(mode->rate_error)));
  sh_lab_summarize(mode->params, summary);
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
  const double unit = sh_rate_unit(mode->params);
  const double length = sh_cloud_radius(mode->params, SH_Z);
  print_rate(invocation, "decay rate", mode, 1, ", of the slowest odd mode");
  if (unit == 0) {
    sh_cli_print(invocation, "variational     %.6g\n", mode->bound.rate);
    return;
  }
  print_rate(invocation, "reduced rate", mode, unit, ", in D(0) / l_z^2");
  sh_cli_print(invocation, "variational     %.6g, at d_rho = %.3g l_z and d_z = %.3g l_z\n",
               mode->bound.rate / unit, mode->bound.d_rho / length, mode->bound.d_z / length);
}

static ShStatus report(const ShInvocation *invocation, const ShMode *mode, ShError *error) {
  json_t *summary = summarize(mode, sh_comm_size(invocation->comm));
  (void)error;
  sh_cli_print_json(invocation, summary);
  print_mode(invocation, mode);
  sh_cli_print_lab(invocation, summary);
  json_decref(summary);
  return SH_OK;
}

static ShStatus execute(const ShInvocation *invocation, ShError *error) {
  ShParams *params = NULL;
  ShMode mode;
  SH_TRY(sh_cli_read_params(invocation, &params, error));
  ShStatus status = sh_mode_find(invocation->comm, params, invocation->reporter, &mode, error);
  if (status == SH_OK) status = report(invocation, &mode, error);
  sh_mode_release(&mode);
  sh_params_destroy(params);
  return status;
}

const ShCommand sh_modes_command = {
    .name = "modes",
    .help = "find the slowest odd mode of the diffusion equation, and its variational bound",
    .files = {"INPUT"},
    .takes_keys = true,
    .execute = execute};
