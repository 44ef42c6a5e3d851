/* What `fit` and `infer` share: a result that keeps its warnings, and that -o saves. */
#ifndef SH_CLI_RESULT_H
#define SH_CLI_RESULT_H

#include "base/warnings.h"
#include "cli/cli.h"

typedef struct {
  const ShInvocation *invocation;
  const char *path;    /* of -o, or NULL */
  ShWarnings warnings; /* its reporter prints as the invocation's does */
} ShResult;

/* Refuses a `path` that could be one of the user's own files. Release `result` in any case. */
ShStatus sh_result_begin(const ShInvocation *invocation, const char *path, ShResult *result,
                         ShError *error);
void sh_result_release(ShResult *result);

/* Adds the program's version and the warnings to `object`, and prints it under --json. */
void sh_result_print(const ShResult *result, json_t *object);
ShStatus sh_result_save(const ShResult *result, const json_t *object, ShError *error);

typedef struct {
  char text[64];
} ShMeasure;

/* "0.02371 +- 0.00165", with the value rounded where the error is. Either may be NaN. */
ShMeasure sh_measure(double value, double error);

#endif
