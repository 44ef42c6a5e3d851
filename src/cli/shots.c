/* spinhydro shots: synthetic measurements of a cloud, as a table that `infer` reads. */
#include "infer/shots.h"
#include "base/warnings.h"
#include "cli/console.h"
#include "cli/inference.h"
#include "config/keys.h"
#include "store/save.h"
#include "text/text.h"
#include <spinhydro/version.h>
#include <string.h>

enum { SCAN, TIMES, UNTIL, REPEATS, AMPLITUDE, NOISE, SEED, OUTPUT };
enum { SHOTS_FORMAT = 1, SCAN_BYTES_MAX = 4096, SHOTS_MAX = 200000 };

typedef struct {
  const ShInvocation *invocation;
  ShParams *params;
  ShTables tables;
  ShWarnings warnings;
  gsl_rng *random;
  json_t *result; /* as --json prints it */
} Work;

/* Leaves `value` as it is if the option is absent. */
static ShStatus take_number(const ShInvocation *invocation, int option, double least, double most,
                            double *value, ShError *error) {
  const char *text = invocation->options[option];
  const bool whole = option == TIMES || option == REPEATS || option == SEED;
  if (!text || (sh_text_to_number(text, false, value) && *value >= least && *value <= most &&
                (!whole || *value == floor(*value))))
    return SH_OK;
  return sh_bad_input(error, "%s must be a %snumber from %g to %g, not '%.40s'",
                      sh_shots_command.options[option].name, whole ? "whole " : "", least, most,
                      text);
}

static ShStatus read_plan(const Work *work, ShShotPlan *plan, ShError *error) {
  const ShInvocation *invocation = work->invocation;
  double times = 0, repeats = 0, seed = 1;
  *plan = (ShShotPlan){0, 0, NAN, NAN, NAN};
  SH_TRY(take_number(invocation, TIMES, 2, SHOTS_MAX, &times, error));
  SH_TRY(take_number(invocation, REPEATS, 1, floor(SHOTS_MAX / fmax(times, 60)), &repeats, error));
  SH_TRY(take_number(invocation, UNTIL, 1e-6, 1e9, &plan->until_ms, error));
  SH_TRY(take_number(invocation, AMPLITUDE, -1e9, 1e9, &plan->amplitude_um, error));
  SH_TRY(take_number(invocation, NOISE, 0, 1e9, &plan->noise_um, error));
  SH_TRY(take_number(invocation, SEED, 1, 4e9, &seed, error));
  plan->times = (int)times, plan->repeats = (int)repeats;
  gsl_rng_set(work->random, (unsigned long)seed);
  return SH_OK;
}

/* `scanned` is the key that varies from curve to curve, or NULL. */
static ShStatus add_curve(Work *work, ShShotPlan plan, const ShKey *scanned, ShError *error) {
  ShCase cloud;
  json_t *shots = NULL;
  ShStatus status =
      sh_case_create(work->params, &work->tables, &work->warnings.reporter, &cloud, error);
  if (status == SH_OK) status = sh_shots_take(&cloud, plan, work->random, &shots, error);
  if (status == SH_OK) {
    char value[SH_PATH_MAX] = "";
    if (scanned) sh_key_format(scanned, work->params, value);
    if (scanned) (void)json_object_set_new(shots, "scanned", json_string(value));
    (void)json_object_set_new(work->result, "quantity",
                              json_string(cloud.is_mode ? "viscosity" : "diffusion"));
    (void)json_object_set_new(work->result, "y_name", json_string(sh_shots_column(&cloud)));
    (void)json_array_append_new(json_object_get(work->result, "rows"), shots);
  }
  sh_case_release(&cloud);
  return status;
}

static ShStatus add_scan(Work *work, ShShotPlan plan, const char *scan, ShError *error) {
  char list[SCAN_BYTES_MAX], *rest = NULL;
  const bool fits = snprintf(list, sizeof list, "%s%s", strncmp(scan, "lab.", 4) == 0 ? "" : "lab.",
                             scan) < SCAN_BYTES_MAX;
  char *values = strchr(list, '=');
  if (!fits || !values || !values[1 + strspn(values + 1, ",")])
    return sh_bad_input(error, "--scan is a lab key and its values, such as t_over_tf=0.3,0.5,1");
  *values++ = '\0';
  const ShKey *key = NULL;
  SH_TRY(sh_key_lookup(work->params->table, list, &key, error));
  if (strcmp(key->section, "lab") != 0) return sh_bad_input(error, "--scan takes only a lab key");
  (void)json_object_set_new(work->result, "scan", json_string(key->name));
  for (char *value = strtok_r(values, ",", &rest); value; value = strtok_r(NULL, ",", &rest)) {
    SH_TRY(sh_params_set(work->params, key->path, value, error));
    SH_TRY(add_curve(work, plan, key, error));
  }
  return SH_OK;
}

static const char *text_of(const json_t *object, const char *name) {
  return json_string_value(json_object_get(object, name));
}

static void print_table(FILE *file, const void *result) {
  const json_t *rows = json_object_get(result, "rows");
  const char *scan = text_of(result, "scan"), *quantity = text_of(result, "quantity");
  const bool noisy = sh_json_get(json_array_get(rows, 0), "error") > 0;
  (void)fprintf(file, "# SYNTHETIC shots from model.kind = %s, not a measurement.\n",
                text_of(result, "model"));
  for (size_t i = 0; i < json_array_size(rows); i++)
    (void)fprintf(file, "# At T/T_F = %.4g the true %s at the centre is %.4g.\n",
                  sh_json_get(json_array_get(rows, i), "t_over_tf"), quantity,
                  sh_json_get(json_array_get(rows, i), quantity));
  (void)fprintf(file, "%s%shold_ms,%s%s\n", scan ? scan : "", scan ? "," : "",
                text_of(result, "y_name"), noisy ? ",error" : "");
  for (size_t i = 0; i < json_array_size(rows); i++) {
    const json_t *row = json_array_get(rows, i), *times = json_object_get(row, "hold_ms"),
                 *values = json_object_get(row, "y");
    for (size_t shot = 0; shot < json_array_size(times); shot++) {
      if (scan) (void)fprintf(file, "%s,", text_of(row, "scanned"));
      (void)fprintf(file, "%.10g,%.7g", sh_json_value(json_array_get(times, shot)),
                    sh_json_value(json_array_get(values, shot)));
      if (noisy) (void)fprintf(file, ",%.10g", sh_json_get(row, "error"));
      (void)fputc('\n', file);
    }
  }
}

static ShStatus take_shots(Work *work, ShError *error) {
  const ShInvocation *invocation = work->invocation;
  const char *path = invocation->options[OUTPUT], *scan = invocation->options[SCAN];
  const ShModelKind *kind = NULL;
  ShShotPlan plan;
  if (!work->random || !work->result) return sh_fail(error, "out of memory");
  if (path) SH_TRY(sh_save_check(path, error));
  SH_TRY(read_plan(work, &plan, error));
  SH_TRY(sh_cli_choose_forward_model(work->params, &kind, error));
  (void)json_object_set_new(work->result, "model", json_string(kind->name));
  SH_TRY(scan ? add_scan(work, plan, scan, error) : add_curve(work, plan, NULL, error));
  (void)json_object_set(work->result, "warnings", work->warnings.list);
  sh_cli_print_json(invocation, work->result);
  if (path) return sh_save(path, print_table, work->result, invocation->reporter, error);
  if (!invocation->json) print_table(sh_console_output(), work->result);
  return SH_OK;
}

static ShStatus execute(const ShInvocation *invocation, ShError *error) {
  Work work = {invocation};
  SH_TRY(sh_cli_read_params(invocation, &work.params, error));
  sh_warnings_begin(&work.warnings, invocation->reporter);
  work.random = gsl_rng_alloc(gsl_rng_mt19937);
  work.result = json_pack("{ss si ss s[]}", "format", "spinhydro shots", "format_version",
                          SHOTS_FORMAT, "version", sh_version(), "rows");
  const ShStatus status = sh_comm_rank(invocation->comm) == 0 ? take_shots(&work, error) : SH_OK;
  json_decref(work.result);
  gsl_rng_free(work.random);
  sh_warnings_release(&work.warnings);
  sh_tables_release(&work.tables);
  sh_params_destroy(work.params);
  return status;
}

const ShCommand sh_shots_command = {
    .name = "shots",
    .help = "write synthetic shots of a cloud, to see with infer what precision to expect",
    .files = {"INPUT"},
    .takes_keys = true,
    .options = {[SCAN] = {"--scan", NULL, "KEY=A,B,...", "a curve for each value of a lab key"},
                [TIMES] = {"--times", NULL, "N", "hold times; 20 for a decay, 60 for a mode"},
                [UNTIL] = {"--until", NULL, "MS", "the last hold time"},
                [REPEATS] = {"--repeats", NULL, "N", "shots at each; 3 for a decay, 1 for a mode"},
                [AMPLITUDE] = {"--amplitude", NULL, "UM",
                               "the first separation, or a width's largest change"},
                [NOISE] = {"--noise", NULL, "UM", "the scatter of one shot; 2.5% of the amplitude"},
                [SEED] = {"--seed", NULL, "N", "of the noise; 1"},
                [OUTPUT] = {"--output", "-o", "FILE.csv", "where to write; else standard output"}},
    .execute = execute};
