#include "cli/result.h"

#include "base/json.h"
#include "store/save.h"
#include <spinhydro/version.h>
#include <string.h>
#include <strings.h>

ShStatus sh_result_begin(const ShInvocation *invocation, const char *path, ShResult *result,
                         ShError *error) {
  *result = (ShResult){invocation, path};
  sh_warnings_begin(&result->warnings, invocation->reporter);
  const char *suffix = path ? strrchr(path, '.') : NULL;
  if (!path) return SH_OK;
  if (suffix && strcasecmp(suffix, ".json") == 0) {
    const bool root = sh_comm_rank(invocation->comm) == 0;
    return sh_agree(invocation->comm, root ? sh_save_check(path, error) : SH_OK, error);
  }
  return sh_bad_input(
      error,
      "-o %s: the result is JSON, so its name must end in .json; spinhydro plot draws "
      "that file",
      path);
}

void sh_result_release(ShResult *result) {
  sh_warnings_release(&result->warnings);
}

void sh_result_print(const ShResult *result, json_t *object) {
  (void)json_object_set_new(object, "version", json_string(sh_version()));
  (void)json_object_set(object, "warnings", result->warnings.list);
  sh_cli_print_json(result->invocation, object);
}

static void print_json(FILE *file, const void *object) {
  (void)json_dumpf(object, file, JSON_INDENT(1));
  (void)fputc('\n', file);
}

ShStatus sh_result_save(const ShResult *result, const json_t *object, ShError *error) {
  if (!result->path || sh_comm_rank(result->invocation->comm) != 0) return SH_OK;
  return sh_save(result->path, print_json, object, result->invocation->reporter, error);
}

ShMeasure sh_measure(double value, double error) {
  ShMeasure measure = {"unknown"};
  if (isfinite(value) && isfinite(error) && error > 0) {
    const double digits = 3 + floor(log10(fabs(value))) - floor(log10(error));
    (void)snprintf(measure.text, sizeof measure.text, "%.*g +- %.3g",
                   (int)fmin(fmax(digits, 3), 12), value, error);
  } else if (isfinite(value)) {
    (void)snprintf(measure.text, sizeof measure.text, "%.5g", value);
  }
  return measure;
}
