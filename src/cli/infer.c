/* spinhydro infer: measured curves or rates to D or to the viscosity. */
#include "cli/inference.h"
#include "cli/result.h"
#include "model/abilities.h"
#include "models/list.h"
#include <string.h>

enum {
  OPTION_X,
  OPTION_Y,
  OPTION_ERROR,
  OPTION_OFFSET,
  OPTION_ORIGIN,
  OPTION_FREQUENCY,
  OPTION_COMPARE,
  OPTION_OUTPUT
};
enum { INFER_FORMAT = 1, MODELS_MAX = 8 };

/* The default forward model, and the one that the others' errors are stated against. */
static const char reference_model[] = "kinetic";

typedef struct {
  ShParams *params;
  ShTables tables;
  ShObservations data;
  int count;
  ShInference by_model[MODELS_MAX]; /* the chosen model comes first */
} Work;

const ShModelKind *sh_cli_reference_model(void) {
  const ShModelKind *const *model = sh_models;
  while (strcmp((*model)->name, reference_model) != 0) model++;
  return *model;
}

ShStatus sh_cli_choose_forward_model(ShParams *params, const ShModelKind **kind, ShError *error) {
  if (!sh_params_given(params, "model.kind"))
    SH_TRY(sh_params_set(params, "model.kind", reference_model, error));
  params->model.linear = true;
  *kind = sh_forward_form(sh_model_select(params));
  if (*kind) return SH_OK;
  return sh_bad_input(error,
                      "model.kind: infer needs a linear solver that takes any law for D, such as "
                      "%s: see `spinhydro models`",
                      reference_model);
}

static ShStatus report(const ShResult *result, const Work *work, ShError *error) {
  json_t *object =
      json_pack("{ss si}", "format", "spinhydro infer", "format_version", INFER_FORMAT);
  if (!object) return sh_fail(error, "out of memory");
  (void)json_object_update_new(object, sh_inference_to_json(&work->by_model[0]));
  (void)json_object_set(object, "columns", work->data.columns);
  json_t *models = result->invocation->options[OPTION_COMPARE] ? json_array() : NULL;
  for (int m = 0; models && m < work->count; m++)
    (void)json_array_append_new(models, sh_inference_to_json(&work->by_model[m]));
  if (models) (void)json_object_set_new(object, "models", models);
  sh_cli_print_inferences(result->invocation, work->count, work->by_model);
  sh_result_print(result, object);
  const ShStatus status = sh_result_save(result, object, error);
  json_decref(object);
  return status;
}

static ShObservationRequest columns_named(const ShInvocation *invocation) {
  const char *const *now = invocation->options, *const *earlier = invocation->earlier;
  ShObservationRequest request = {invocation->file_count - 1,
                                  invocation->files + 1,
                                  now[OPTION_X],
                                  {now[OPTION_Y]},
                                  {now[OPTION_ERROR]}};
  if (earlier[OPTION_Y]) request.y[0] = earlier[OPTION_Y], request.y[1] = now[OPTION_Y];
  if (earlier[OPTION_ERROR])
    request.error[0] = earlier[OPTION_ERROR], request.error[1] = now[OPTION_ERROR];
  return request;
}

/* Every other model that can treat the input. */
static ShStatus compare(ShInferRequest request, Work *work, ShError *error) {
  for (const ShModelKind *const *model = sh_models; *model && work->count < MODELS_MAX; model++) {
    ShError refusal;
    ShParams params = work->by_model[0].cases[0].forward.posed.problem->keys;
    request.model = sh_forward_form(*model);
    if (!request.model || request.model == work->by_model[0].request.model) continue;
    sh_abilities_drop_foreign_keys(request.model, &params);
    if (sh_abilities_check(request.model, sh_models, &params, &refusal) == SH_OK)
      SH_TRY(sh_infer(request, &work->by_model[work->count++], error));
    else
      sh_note(request.reporter, "%s is left out of the comparison, as it cannot treat this input",
              request.model->name);
  }
  return SH_OK;
}

static ShStatus infer(const ShResult *result, Work *work, ShError *error) {
  const ShInvocation *invocation = result->invocation;
  const char *const *options = invocation->options;
  ShInferRequest request = {.comm = invocation->comm,
                            .input = work->params,
                            .tables = &work->tables,
                            .data = &work->data,
                            .freedom = {options[OPTION_OFFSET] != NULL,
                                        options[OPTION_ORIGIN] != NULL,
                                        options[OPTION_FREQUENCY] != NULL},
                            .for_comparison = options[OPTION_COMPARE] != NULL,
                            .reporter = &result->warnings.reporter};
  request.reference = sh_cli_reference_model();
  SH_TRY(sh_cli_choose_forward_model(work->params, &request.model, error));
  const ShObservationRequest columns = columns_named(invocation);
  SH_TRY(sh_observations_read(request.comm, &columns, request.reporter, &work->data, error));
  SH_TRY(sh_tables_load(request.comm, work->params, request.reporter, &work->tables, error));
  SH_TRY(sh_infer(request, &work->by_model[work->count++], error));
  if (request.for_comparison) SH_TRY(compare(request, work, error));
  return report(result, work, error);
}

static ShStatus execute(const ShInvocation *invocation, ShError *error) {
  ShResult result;
  Work work = {0};
  ShStatus status = sh_result_begin(invocation, invocation->options[OPTION_OUTPUT], &result, error);
  if (status == SH_OK) status = sh_cli_read_params(invocation, &work.params, error);
  if (status == SH_OK) status = infer(&result, &work, error);
  for (int m = 0; m < work.count; m++) sh_inference_release(&work.by_model[m]);
  sh_observations_release(&work.data);
  sh_tables_release(&work.tables);
  sh_params_destroy(work.params);
  sh_result_release(&result);
  return status;
}

const ShCommand sh_infer_command = {
    .name = "infer",
    .help = "turn measured curves, or a table of their rates, into D or the viscosity",
    .files = {"INPUT", "MEASUREMENTS"},
    .takes_more_files = true,
    .takes_keys = true,
    .options =
        {{"--x", NULL, "COLUMN", "for curves: the hold time, in ms unless its name says otherwise"},
         {"--y", NULL, "COLUMN",
          "the spins' separation, or UP,DOWN for their two positions; or a width"},
         {"--error", NULL, "COLUMN", "the 1 sigma error of y; else it comes from the scatter"},
         {"--free-offset", NULL, NULL, "let the separation level off away from 0"},
         {"--free-origin", NULL, NULL, "let the motion begin before or after a hold time of 0"},
         {"--free-frequency", NULL, NULL, "for a mode: let the trap's frequencies be up to 4% off"},
         {"--compare", NULL, NULL, "show every linear model side by side"},
         {"--output", "-o", "FILE.json", "save the result, for spinhydro plot"}},
    .execute = execute};
