/* spinhydro params: the parameter table as text, JSON or Markdown. */
#include "cli/cli.h"
#include "config/keys.h"
#include "models/list.h"
#include <string.h>

enum { OPTION_MARKDOWN };
enum { ALLOWED_MAX = 256 };

static bool opens_section(const ShKey *key) {
  return key == sh_models_keys()->keys || strcmp(key->section, key[-1].section) != 0;
}

static void print_text(const ShInvocation *invocation, const ShKey *key, const char *allowed) {
  if (opens_section(key) && key != sh_models_keys()->keys) sh_cli_print(invocation, "\n");
  sh_cli_print(invocation, "%s = %s\n    %s\n    (%s%s)\n", key->path, key->fallback, key->help,
               allowed, key->fixed ? "" : "; a restart may change it");
}

static void print_markdown_heading(const ShInvocation *invocation) {
  sh_cli_print(invocation,
               "# Parameters\n\n"
               "Every key of an [input file](input.md), in [code units](input.md#code-units) "
               "unless its name says otherwise.\n"
               "`make docs/parameters.md` writes this page from `spinhydro params --markdown`.\n");
}

static void print_markdown(const ShInvocation *invocation, const ShKey *key, const char *allowed) {
  if (opens_section(key))
    sh_cli_print(invocation,
                 "\n## [%s]\n\n| key | default | values | on restart | meaning |\n"
                 "|---|---|---|---|---|\n",
                 key->section);
  sh_cli_print(invocation, "| `%s` | `%s` | %s | %s | ", key->path, key->fallback, allowed,
               key->fixed ? "fixed" : "free");
  for (const char *c = key->help; *c; c++)
    sh_cli_print(invocation, "%s%c", strchr("|*<", *c) ? "\\" : "", *c);
  sh_cli_print(invocation, " |\n");
}

static json_t *key_to_json(const ShKey *key, const char *allowed) {
  static const char *const types[] = {
      [SH_TYPE_REAL] = "real",     [SH_TYPE_INT] = "integer", [SH_TYPE_BOOL] = "boolean",
      [SH_TYPE_CHOICE] = "choice", [SH_TYPE_PATH] = "path",   [SH_TYPE_REALS] = "reals",
      [SH_TYPE_INTS] = "integers"};
  return json_pack("{ss ss ss sb ss}", "type", types[key->type], "default", key->fallback, "values",
                   allowed, "fixed_on_restart", key->fixed, "help", key->help);
}

static ShStatus execute(const ShInvocation *invocation, ShError *error) {
  const bool markdown = invocation->options[OPTION_MARKDOWN] != NULL;
  if (markdown && invocation->json) return sh_bad_input(error, "choose --markdown or --json");
  if (markdown) print_markdown_heading(invocation);
  json_t *table = json_object();
  SH_EACH_KEY (key, sh_models_keys()) {
    char allowed[ALLOWED_MAX];
    sh_key_describe(key, allowed, sizeof allowed);
    (markdown ? print_markdown : print_text)(invocation, key, allowed);
    (void)json_object_set_new(table, key->path, key_to_json(key, allowed));
  }
  sh_cli_print_json(invocation, table);
  json_decref(table);
  return SH_OK;
}

const ShCommand sh_params_command = {
    .name = "params",
    .help = "list every input key, with its default and its limits",
    .options = {[OPTION_MARKDOWN] = {"--markdown", NULL, NULL, "print the reference page"}},
    .execute = execute,
};
