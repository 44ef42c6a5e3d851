#include "config/batch.h"
#include "config/numbers.h"
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

ShParams *sh_params_create(void) {
  ShParams *params = calloc(1, sizeof *params);
  for (int row = 0; params && row < sh_key_count; row++) sh_key_reset(&sh_keys[row], params);
  return params;
}

ShParams *sh_params_copy(const ShParams *params) {
  ShParams *copy = malloc(sizeof *copy);
  if (!copy) return NULL;
  *copy = *params;
  if (copy->transport.context == &params->diffusion_table)
    copy->transport.context = &copy->diffusion_table;
  return copy;
}

void sh_params_destroy(ShParams *params) {
  free(params);
}

void sh_params_set_diffusion_law(ShParams *params, ShDiffusionLaw law, void *context) {
  params->transport.law = law;
  params->transport.context = context;
  params->gas.diffusion_function = law != NULL;
}

bool sh_params_has_key(const char *key) {
  return sh_key_find(key) != NULL;
}

bool sh_params_given(const ShParams *params, const char *key) {
  const ShKey *row = sh_key_find(key);
  return row && params->given[row - sh_keys];
}

char *sh_trim(char *text) {
  while (isspace((unsigned char)*text)) text++;
  size_t length = strlen(text);
  while (length > 0 && isspace((unsigned char)text[length - 1])) text[--length] = '\0';
  return text;
}

static bool is_temperature(const ShKey *key) {
  for (int form = 0; form < SH_TEMPERATURE_FORMS; form++)
    if (strcmp(key->path, sh_lab_temperature_keys[form]) == 0) return true;
  return false;
}

ShStatus sh_batch_assign(ShBatch *batch, const ShKey *key, const char *text, ShError *error) {
  ShParams *params = batch->params;
  SH_TRY(sh_key_assign(key, params, text, batch->directory, error));
  batch->seen[key - sh_keys] = true;
  if (!is_temperature(key) || !params->given[key - sh_keys]) return SH_OK;
  for (int row = 0; row < sh_key_count; row++) {
    const ShKey *other = &sh_keys[row];
    if (other == key || !is_temperature(other) || !params->given[row]) continue;
    if (batch->seen[row])
      return sh_bad_input(error, "%s and %s both give the temperature: keep one", other->path,
                          key->path);
    sh_key_reset(other, params);
  }
  return SH_OK;
}

ShStatus sh_params_set(ShParams *params, const char *key, const char *value, ShError *error) {
  const ShKey *row = NULL;
  SH_TRY(sh_key_lookup(key, &row, error));
  ShBatch batch = {.params = params};
  return sh_batch_assign(&batch, row, value, error);
}

ShStatus sh_params_set_number(ShParams *params, const char *key, double value, ShError *error) {
  char text[SH_NUMBER_MAX];
  sh_number_format(value, text);
  return sh_params_set(params, key, text, error);
}

static ShStatus apply_assignment(ShBatch *batch, char *assignment, ShError *error) {
  char *equals = strchr(assignment, '=');
  if (!equals) return sh_bad_input(error, "'%.80s' is not section.key=value", assignment);
  *equals = '\0';
  const ShKey *key = NULL;
  SH_TRY(sh_key_lookup(sh_trim(assignment), &key, error));
  return sh_batch_assign(batch, key, key->type == SH_TYPE_PATH ? equals + 1 : sh_trim(equals + 1),
                         error);
}

ShStatus sh_params_override(ShParams *params, int count, char *const *assignments, ShError *error) {
  ShBatch batch = {.params = params};
  for (int index = 0; index < count; index++) {
    char *assignment = strdup(assignments[index]);
    if (!assignment) return sh_fail(error, "out of memory");
    if (apply_assignment(&batch, assignment, error) != SH_OK)
      sh_problems_add(&batch.problems, "%s", error->message);
    free(assignment);
  }
  return sh_problems_report(&batch.problems, error);
}

ShStatus sh_params_check_restart(const ShParams *saved, const ShParams *now, ShError *error) {
  ShProblems problems = {0};
  char before[SH_PATH_MAX], after[SH_PATH_MAX];
  for (const ShKey *key = sh_keys; key < sh_keys + sh_key_count; key++) {
    if (!key->fixed || sh_key_source(key, saved) || sh_key_source(key, now)) continue;
    sh_key_format(key, saved, before);
    sh_key_format(key, now, after);
    if (strcmp(before, after) != 0)
      sh_problems_add(&problems, "a restart cannot change %s from %s to %s", key->path, before,
                      after);
  }
  return sh_problems_report(&problems, error);
}
