/* spinhydro run */
#include "base/json.h"
#include "cli/cli.h"
#include "cli/inference.h"
#include "cli/signals.h"
#include "cli/walltime.h"
#include "infer/forecast.h"
#include "run/plan.h"
#include "store/directory.h"
#include "store/hdf.h"
#include <string.h>

enum { OUTPUT, RESTART, OVERWRITE, WALLTIME, DRY_RUN };

/* runs/NAME for the input NAME.ini: always the same, so that --restart finds it. */
static ShPath default_directory(const char *input) {
  const char *slash = strrchr(input, '/'), *name = slash ? slash + 1 : input;
  name += strspn(name, ".");
  const char *dot = strrchr(name, '.');
  const int length = (int)(dot ? (size_t)(dot - name) : strlen(name));
  return length ? sh_path("runs", "%.*s", length, name) : sh_path("runs", "run");
}

static void print_decay(const ShInvocation *invocation, const ShDecay *decay) {
  if (!isnan(decay->rate))
    sh_cli_print(invocation, "decay rate      %.5g +- %.2g, from t = %.5g to %.5g%s\n", decay->rate,
                 decay->rate_error, decay->window[0], decay->window[1],
                 decay->exponential ? "" : " (not exponential)");
  if (!isnan(decay->reduced_rate))
    sh_cli_print(invocation, "reduced rate    %.5g +- %.2g, in D(0) / l_z^2\n", decay->reduced_rate,
                 fabs(decay->reduced_rate * decay->rate_error / decay->rate));
  if (!isnan(decay->one_over_e_time))
    sh_cli_print(invocation, "1/e time        %.5g\n", decay->one_over_e_time);
}

static void print_summary(const ShInvocation *invocation, const ShRunResult *result,
                          const json_t *summary, const char *directory) {
  sh_cli_print(invocation, "%-15s t = %.6g, after %lld steps\n",
               result->finished ? "finished" : "stopped", result->time, result->steps);
  print_decay(invocation, &result->decay);
  const json_t *mode = json_object_get(summary, "mode");
  if (isfinite(sh_json_get(mode, "omega")))
    sh_cli_print(invocation, "mode            omega = %.5g, damping = %.4g, of %s\n",
                 sh_json_get(mode, "omega"), sh_json_get(mode, "damping"),
                 json_string_value(json_object_get(mode, "observable")));
  if (isfinite(sh_json_get(mode, "damping_error")))
    sh_cli_print(invocation, "                each +- %.2g\n", sh_json_get(mode, "damping_error"));
  const json_t *diffusion = json_object_get(summary, "diffusion");
  if (json_is_number(diffusion))
    sh_cli_print(invocation, "diffusion       %.5g +- %.2g\n", json_number_value(diffusion),
                 json_number_value(json_object_get(summary, "diffusion_error")));
  sh_cli_print_lab(invocation, summary);
  const json_int_t repaired = json_integer_value(json_object_get(summary, "repaired_cells"));
  if (repaired) sh_cli_print(invocation, "repaired cells  %lld\n", (long long)repaired);
  const double speed = json_number_value(json_object_get(summary, "cell_steps_per_second"));
  const double particle_speed = sh_json_get(summary, "particle_steps_per_second");
  if (particle_speed > 0)
    sh_cli_print(invocation, "speed           %.3g particle-steps/s\n", particle_speed);
  else if (speed > 0)
    sh_cli_print(invocation, "speed           %.3g cell-steps/s\n", speed);
  sh_cli_print(invocation, "output          %s\n", directory);
  if (!result->finished)
    sh_cli_print(invocation, "reason          %s; continue with --restart\n",
                 json_string_value(json_object_get(summary, "stop_reason")));
}

static ShStatus simulate(const ShInvocation *invocation, const ShParams *params,
                         ShRunOptions options, ShError *error) {
  options.reporter = invocation->reporter;
  /* For good: HDF5 leaks what it read of a damaged file, and at exit would complain of that. */
  (void)sh_hdf_silence();
  ShRunResult result;
  SH_TRY(sh_run(invocation->comm, params, &options, &result, error));
  json_t *summary = json_loads(result.summary, 0, NULL);
  sh_cli_print_json(invocation, summary);
  print_summary(invocation, &result, summary, options.directory);
  json_decref(summary);
  sh_run_result_release(&result);
  return SH_OK;
}

static ShStatus dry_run(const ShInvocation *invocation, const ShParams *params, ShError *error) {
  ShTables tables = {0};
  ShPlan plan;
  ShStatus status =
      sh_plan_pose(invocation->comm, params, &tables, invocation->reporter, &plan, error);
  if (status == SH_OK) status = sh_plan_settle(invocation->comm, &plan, error);
  if (status == SH_OK)
    sh_forecast_end(params, &tables, sh_cli_reference_model(), sh_comm_size(invocation->comm),
                    &plan);
  if (status == SH_OK) status = sh_cli_dry_run(invocation, &plan, error);
  sh_plan_release(&plan);
  sh_tables_release(&tables);
  return status;
}

static ShStatus execute(const ShInvocation *invocation, ShError *error) {
  const char *const *given = invocation->options;
  const ShPath fallback = default_directory(invocation->files[0]);
  ShRunOptions options = {.directory = given[OUTPUT] ? given[OUTPUT] : fallback.text,
                          .restart = given[RESTART] != NULL,
                          .overwrite = given[OVERWRITE] != NULL,
                          .stop_request = sh_signals_stop_request()};
  if (given[WALLTIME]) SH_TRY(sh_walltime_parse(given[WALLTIME], &options.walltime, error));
  ShParams *params = NULL;
  SH_TRY(sh_cli_read_params(invocation, &params, error));
  const ShStatus status = given[DRY_RUN] ? dry_run(invocation, params, error)
                                         : simulate(invocation, params, options, error);
  sh_params_destroy(params);
  return status;
}

const ShCommand sh_run_command = {
    .name = "run",
    .help = "run a simulation, and fit the decay of its spin dipole",
    .files = {"INPUT"},
    .takes_keys = true,
    .options = {[OUTPUT] = {"--output", "-o", "DIR", "where to write; runs/NAME for NAME.ini"},
                [RESTART] = {"--restart", NULL, NULL,
                             "continue from the newest good checkpoint, or start if there is none"},
                [OVERWRITE] = {"--overwrite", NULL, NULL, "replace the run that DIR holds"},
                [WALLTIME] = {"--walltime", NULL, "HH:MM:SS",
                              "checkpoint and stop before this much time has passed"},
                [DRY_RUN] = {"--dry-run", NULL, NULL,
                             "check the input and estimate the cost, without running"}},
    .execute = execute};
