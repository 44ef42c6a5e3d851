#include "base/guest.h"
#include "config/batch.h"
#include "config/lab.h"
#include "config/numbers.h"
#include "text/ini.h"
#include <stdlib.h>
#include <string.h>

void sh_params_begin(ShParams *params, const ShKeyTable *table) {
  const ShHostSettings host = sh_guest_enter();
  *params = (ShParams){.table = table};
  SH_EACH_KEY (key, table) sh_key_reset(key, params);
  sh_guest_leave(host);
}

ShParams *sh_params_copy(const ShParams *params) {
  ShParams *copy = malloc(sizeof *copy);
  if (copy) *copy = *params;
  return copy;
}

void sh_params_destroy(ShParams *params) {
  free(params);
}

void sh_params_set_diffusion_law(ShParams *params, ShDiffusionLaw law, void *context) {
  params->host_diffusion = (ShHostLaw){law, context};
  params->gas.diffusion_function = law != NULL;
}

void sh_params_set_viscosity_law(ShParams *params, ShViscosityLaw law, void *context) {
  params->host_viscosity = (ShHostLaw){law, context};
  params->gas.viscosity_function = law != NULL;
}

bool sh_params_given(const ShParams *params, const char *key) {
  const ShKey *row = sh_key_find(params->table, key);
  return row && sh_key_given(row, params);
}

/* Several keys can give the temperature. A later input or override replaces an earlier one, but two
 * of them in one batch are a mistake. */
ShStatus sh_batch_assign(ShBatch *batch, const ShKey *key, const char *text, ShError *error) {
  ShParams *params = batch->params;
  SH_TRY(sh_key_assign(key, params, text, batch->directory, error));
  batch->seen[key - params->table->keys] = true;
  if (!sh_key_is_temperature(key) || !sh_key_given(key, params)) return SH_OK;
  SH_EACH_KEY (other, params->table) {
    if (other == key || !sh_key_is_temperature(other) || !sh_key_given(other, params)) continue;
    if (batch->seen[other - params->table->keys])
      return sh_bad_input(error, "%s and %s both give the temperature: keep one", other->path,
                          key->path);
    sh_key_reset(other, params);
  }
  return SH_OK;
}

ShStatus sh_params_set(ShParams *params, const char *key, const char *value, ShError *error) {
  const ShHostSettings host = sh_guest_enter();
  const ShKey *row = NULL;
  ShStatus status = sh_key_lookup(params->table, key, &row, error);
  if (status == SH_OK) status = sh_batch_assign(&(ShBatch){.params = params}, row, value, error);
  sh_guest_leave(host);
  return status;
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
  SH_TRY(sh_key_lookup(batch->params->table, sh_trim(assignment), &key, error));
  return sh_batch_assign(batch, key, key->type == SH_TYPE_PATH ? equals + 1 : sh_trim(equals + 1),
                         error);
}

ShStatus sh_params_override(ShParams *params, int count, char *const *assignments, ShError *error) {
  ShBatch batch = {.params = params};
  for (int index = 0; index < count; index++) {
    char *assignment = strdup(assignments[index]);
    if (!assignment) return sh_fail(error, "out of memory");
    if (apply_assignment(&batch, assignment, error) != SH_OK)
      sh_complaints_add(&batch.complaints, "%s", error->message);
    free(assignment);
  }
  return sh_complaints_report(&batch.complaints, error);
}

/* A key that both runs derive from a lab key is left out, so that the complaint names the lab key.
 */
ShStatus sh_params_check_restart(const ShParams *saved, const ShParams *now, ShError *error) {
  ShComplaints complaints = {0};
  char before[SH_PATH_MAX], after[SH_PATH_MAX];
  SH_EACH_KEY (key, now->table) {
    if (!key->fixed || (sh_key_source(key, saved) && sh_key_source(key, now))) continue;
    sh_key_format(key, saved, before);
    sh_key_format(key, now, after);
    if (strcmp(before, after) != 0)
      sh_complaints_add(&complaints, "a restart cannot change %s from %s to %s", key->path, before,
                        after);
  }
  return sh_complaints_report(&complaints, error);
}
