/* What an input asks of a model, against what each model can do. The refusals, and the table that
 * `spinhydro models` prints, both come from here. */
#ifndef SH_MODEL_ABILITIES_H
#define SH_MODEL_ABILITIES_H

#include "model/model.h"

typedef struct {
  ShAbility ability;
  const char *heading;                       /* in the table of models */
  const char *request;                       /* how an input asks for it, for the message */
  bool (*is_needed)(const ShParams *params); /* NULL if a model without it can still run */
} ShAbilityRow;

extern const ShAbilityRow sh_abilities[];
extern const int sh_ability_count;

/* Refuses an input that `kind` cannot treat, and names those of `all`, which ends in NULL, that
 * can. */
ShStatus sh_abilities_check(const ShModelKind *kind, const ShModelKind *const *all,
                            const ShParams *params, ShError *error);

/* Puts the keys that `kind` would refuse back to their defaults, for a comparison between models.
 */
void sh_abilities_drop_foreign_keys(const ShModelKind *kind, ShParams *params);

#endif
