/* Every model, from models/list.def. */
#ifndef SH_MODELS_LIST_H
#define SH_MODELS_LIST_H

#include "model/model.h"

/* In the order of model.kind's words. The last is NULL. */
extern const ShModelKind *const sh_models[];

/* The keys that all models share, and those that each brings. */
const ShKeyTable *sh_models_keys(void);

/* The model that model.kind and model.linear select. */
const ShModelKind *sh_model_select(const ShParams *params);

#endif
