#include "models/list.h"

#include "config/keys.h"
#include <pthread.h>
#include <stdlib.h>

#define SH_MODEL(name) extern const ShModelKind sh_##name##_model;
#include <models/list.def>
#undef SH_MODEL

const ShModelKind *const sh_models[] = {
#define SH_MODEL(name) &sh_##name##_model,
#include <models/list.def>
    NULL};

static ShKeyTable table;
static bool all_keys_fit = true;

static void gather_keys(void) {
  sh_keys_begin(&table);
  for (const ShModelKind *const *model = sh_models; *model; model++) {
    sh_keys_add_model(&table, (*model)->name);
    for (const ShModelKind *kind = *model; kind; kind = kind->linear)
      for (int i = 0; i < SH_GROUPS_OF_A_MODEL && kind->keys[i]; i++)
        all_keys_fit &= sh_keys_add_group(&table, kind->keys[i]);
  }
}

const ShKeyTable *sh_models_keys(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  (void)pthread_once(&once, gather_keys);
  return &table;
}

/* It is here, and not in config/, because only the list knows every key. */
ShParams *sh_params_create(void) {
  ShParams *params = sh_models_keys() && all_keys_fit ? malloc(sizeof *params) : NULL;
  if (params) sh_params_begin(params, &table);
  return params;
}

const ShModelKind *sh_model_select(const ShParams *params) {
  const ShModelKind *kind = sh_models[params->model.kind];
  return params->model.linear && kind->linear ? kind->linear : kind;
}
