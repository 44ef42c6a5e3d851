#include "cli/arguments.h"

#include "cli/plot.h"
#include "config/keys.h"
#include "models/list.h"
#include "text/nearest.h"
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const ShCommand *const commands[] = {
    &sh_run_command,   &sh_modes_command,  &sh_fit_command,
    &sh_infer_command, &sh_shots_command,  &sh_transport_command,
    &sh_plot_command,  &sh_models_command, &sh_params_command};

static const ShOption shared_options[] = {
    {"--json", NULL, NULL, "print one JSON object, and nothing else, on standard output"},
    {"--help", "-h", NULL, "print this help"},
    {"--version", NULL, NULL, "print the version"},
};

static int option_count(const ShCommand *command) {
  int count = 0;
  while (command && count < SH_OPTIONS_MAX && command->options[count].name) count++;
  return count;
}

static ShStatus choose_command(const char *word, ShRequest *request, ShError *error) {
  ShNearest nearest = sh_nearest_start(word);
  for (int index = 0; index < SH_COUNT(commands); index++) {
    if (strcmp(commands[index]->name, word) == 0) request->command = commands[index];
    sh_nearest_offer(&nearest, commands[index]->name, commands[index]->name);
  }
  if (request->command) return SH_OK;
  if (strstr(word, ".ini"))
    return sh_bad_input(error, "unknown command '%s'; did you mean 'run %s'?", word, word);
  return sh_bad_input(error, "unknown command '%s'; did you mean %s?", word, nearest.answer);
}

/* `word` may go on with =value. */
static bool names(const ShOption *option, const char *word) {
  const size_t length = strcspn(word, "=");
  return (strlen(option->name) == length && strncmp(option->name, word, length) == 0) ||
         (option->brief && strlen(option->brief) == length &&
          strncmp(option->brief, word, length) == 0);
}

static ShStatus refuse_option(const ShCommand *command, const char *word, ShError *error) {
  char name[SH_NEAREST_MAX];
  (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
  if (sh_key_find(sh_models_keys(), name + strspn(name, "-")))
    return sh_bad_input(error, "unknown option %s; a key is set as %s=VALUE", name,
                        name + strspn(name, "-"));
  ShNearest nearest = sh_nearest_start(name);
  for (int index = 0; index < option_count(command); index++)
    sh_nearest_offer(&nearest, command->options[index].name, command->options[index].name);
  for (int index = 0; index < SH_COUNT(shared_options); index++)
    sh_nearest_offer(&nearest, shared_options[index].name, shared_options[index].name);
  return sh_bad_input(error, "unknown option %s; did you mean %s?%s", word, nearest.answer,
                      word[1] == '-' ? "" : " PETSc's options go after --");
}

/* `*next` is the word after the option, and becomes NULL if it is taken as its value. */
static ShStatus take_option(const char *word, const char **next, ShRequest *request,
                            ShError *error) {
  const ShCommand *command = request->command;
  int index = 0;
  while (index < option_count(command) && !names(&command->options[index], word)) index++;
  if (index == option_count(command)) return refuse_option(command, word, error);
  const ShOption *option = &command->options[index];
  const char *value = strchr(word, '=') ? strchr(word, '=') + 1 : NULL;
  if (!option->value && value) return sh_bad_input(error, "%s takes no value", option->name);
  if (option->value && !value && *next && strncmp(*next, "--", 2) != 0) {
    value = *next;
    *next = NULL;
  }
  if (option->value && (!value || !*value))
    return sh_bad_input(error, "%s needs a value: %s", word, option->value);
  request->invocation.earlier[index] = request->invocation.options[index];
  request->invocation.options[index] = option->value ? value : option->name;
  return SH_OK;
}

/* The first positional argument that is still missing, or -1. */
static int missing_file(const ShRequest *request) {
  for (int index = 0; index < SH_COUNT(request->command->files); index++)
    if (request->command->files[index] && !request->invocation.files[index]) return index;
  return -1;
}

static ShStatus take_operand(char *word, ShRequest *request, ShError *error) {
  ShInvocation *invocation = &request->invocation;
  const int slot = missing_file(request);
  const bool takes_keys = request->command->takes_keys;
  /* A file's name may hold an equals sign too. */
  const bool has_room =
      slot >= 0 || (request->command->takes_more_files && invocation->file_count < SH_FILES_MAX);
  if (takes_keys && strchr(word, '=') && (!has_room || access(word, F_OK) != 0))
    invocation->overrides[invocation->override_count++] = word;
  else if (has_room)
    invocation->files[invocation->file_count++] = word;
  else
    return sh_bad_input(error, "unexpected argument '%s'%s", word,
                        takes_keys ? "; a key is set as section.key=value, and a list needs "
                                     "quotes: grid.cells=\"50 100\""
                                   : "");
  return SH_OK;
}

static bool take_shared_option(const char *word, ShRequest *request) {
  bool *flag = NULL;
  if (strcmp(word, "--json") == 0) flag = &request->invocation.json;
  if (strcmp(word, "--version") == 0) flag = &request->version;
  if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) flag = &request->help;
  if (strcmp(word, "help") == 0 && !request->command) flag = &request->help;
  if (flag) *flag = true;
  return flag != NULL;
}

static ShStatus check_complete(const ShRequest *request, ShError *error) {
  const ShCommand *command = request->command;
  if (request->help || request->version) return SH_OK;
  if (!command) return sh_bad_input(error, "no command was given: see spinhydro --help");
  const int slot = missing_file(request);
  if (slot < 0) return SH_OK;
  return sh_bad_input(error, "%s needs the file %s: see spinhydro %s --help", command->name,
                      command->files[slot], command->name);
}

ShStatus sh_arguments_parse(int count, char **words, ShRequest *request, ShError *error) {
  *request = (ShRequest){.invocation.overrides = words};
  for (int index = 0; index < count; index++) {
    char *word = words[index];
    if (take_shared_option(word, request)) continue;
    if (word[0] == '-' && word[1] != '\0') {
      const char *next = index + 1 < count ? words[index + 1] : NULL;
      SH_TRY(take_option(word, &next, request, error));
      if (!next) index++;
    } else {
      SH_TRY(request->command ? take_operand(word, request, error)
                              : choose_command(word, request, error));
    }
  }
  return check_complete(request, error);
}

static void print_usage(const ShCommand *command) {
  printf("spinhydro %s", command->name);
  for (int index = 0; index < SH_COUNT(command->files) && command->files[index]; index++)
    printf(" %s", command->files[index]);
  printf("%s%s [options]\n", command->takes_more_files ? " ..." : "",
         command->takes_keys ? " [section.key=value ...]" : "");
}

static void print_option(const ShOption *option) {
  char form[64];
  (void)snprintf(form, sizeof form, "%s%s%s %s", option->brief ? option->brief : "",
                 option->brief ? ", " : "", option->name, option->value ? option->value : "");
  printf("  %-22s %s\n", form, option->help);
}

static void print_commands(void) {
  printf("Spin diffusion in a trapped Fermi gas.\n\nUsage:\n");
  for (int index = 0; index < SH_COUNT(commands); index++) {
    printf("  ");
    print_usage(commands[index]);
    printf("      %s\n", commands[index]->help);
  }
  printf("\n`spinhydro COMMAND --help` lists a command's own options.\n");
}

void sh_arguments_print_help(const ShCommand *command) {
  if (command) {
    printf("Usage: ");
    print_usage(command);
    printf("  %s\n", command->help);
  } else {
    print_commands();
  }
  printf("\nOptions:\n");
  for (int index = 0; command && index < option_count(command); index++)
    print_option(&command->options[index]);
  for (int index = 0; index < SH_COUNT(shared_options); index++)
    print_option(&shared_options[index]);
  print_option(&(ShOption){"--", NULL, "...", "options for PETSc, such as -log_view"});
  if (!command || command->takes_keys) printf("\n`spinhydro params` lists the keys.");
  printf("\nExit status: 0 finished or stopped as asked, 2 bad input, 1 any other failure.\n");
}
