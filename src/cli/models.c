/* spinhydro models: what each model can treat, as a table in Markdown, or as JSON. */
#include "cli/cli.h"
#include "model/abilities.h"
#include "models/list.h"

static json_t *print_row(const ShInvocation *invocation, const ShModelKind *kind,
                         bool by_linear_key) {
  json_t *can = json_array(), *starts = json_array();
  sh_cli_print(invocation, "| `%s`%s | %s |", kind->name, by_linear_key ? ", `model.linear`" : "",
               kind->about);
  for (const ShAbilityRow *row = sh_abilities; row < sh_abilities + sh_ability_count; row++) {
    if (!(kind->can & row->ability)) continue;
    sh_cli_print(invocation, "%s %s", json_array_size(can) ? "," : "", row->heading);
    (void)json_array_append_new(can, json_string(row->heading));
  }
  sh_cli_print(invocation, " |");
  for (const ShStartKind *start = sh_start_kinds; start < sh_start_kinds + sh_start_kind_count;
       start++) {
    if (!(kind->starts & start->family)) continue;
    sh_cli_print(invocation, "%s %s", json_array_size(starts) ? "," : "", start->name);
    (void)json_array_append_new(starts, json_string(start->name));
  }
  sh_cli_print(invocation, " |\n");
  return json_pack("{ss sb ss so so}", "model", kind->name, "linear",
                   !(kind->can & SH_CAN_LARGE_AMPLITUDE), "solves", kind->about, "treats", can,
                   "starts", starts);
}

static ShStatus execute(const ShInvocation *invocation, ShError *error) {
  json_t *rows = json_array(), *table = json_pack("{so}", "models", rows);
  if (!table) return sh_fail(error, "out of memory");
  sh_cli_print(invocation, "| `model.kind` | solves | treats | `init.kind` |\n|---|---|---|---|\n");
  for (const ShModelKind *const *model = sh_models; *model; model++)
    for (const ShModelKind *kind = *model; kind; kind = kind->linear)
      (void)json_array_append_new(rows, print_row(invocation, kind, kind != *model));
  sh_cli_print_json(invocation, table);
  json_decref(table);
  return SH_OK;
}

const ShCommand sh_models_command = {
    .name = "models", .help = "list the models, and what each can treat", .execute = execute};
