/* The command line, and the help that describes it. */
#ifndef SH_CLI_ARGUMENTS_H
#define SH_CLI_ARGUMENTS_H

#include "cli/cli.h"

typedef struct {
  const ShCommand *command; /* NULL for the program's own --help and --version */
  bool help, version;
  ShInvocation invocation;
} ShRequest;

/* Parses the words between the program's name and "--". Moves the overrides to their front. */
ShStatus sh_arguments_parse(int count, char **words, ShRequest *request, ShError *error);

/* Of one command, or of the program if that is NULL. */
void sh_arguments_print_help(const ShCommand *command);

#endif
