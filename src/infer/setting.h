/* All the rows of one setting of the lab keys. Nothing here is collective, and every error names
 * the setting's file and line. */
#ifndef SH_INFER_SETTING_H
#define SH_INFER_SETTING_H

#include "infer/row.h"

/* Fills `inference->cases[setting]`, in the place of what it held. */
ShStatus sh_setting_create(ShInference *inference, int setting, const ShReporter *reporter,
                           ShError *error);

/* Each row's coefficient, its sensitivity, its budget of errors, and the model's own error. */
ShStatus sh_setting_solve(ShInference *inference, int setting, ShError *error);

/* Fills the score under `law`, and the model's rate unless `rates` is NULL, of those of its rows
 * that have a coefficient. Both arrays are indexed like all rows. */
ShStatus sh_setting_score(ShInference *inference, int setting, ShTrialLaw law, double *scores,
                          double *rates, ShError *error);

/* How far those scores move when each lab key is off by its error. */
ShStatus sh_setting_shift_scores(ShInference *inference, int setting, ShTrialLaw law,
                                 ShBudget *shifts, ShError *error);

static inline bool sh_setting_is_here(const ShInference *inference, int setting) {
  return setting % sh_comm_size(inference->request.comm) == sh_comm_rank(inference->request.comm);
}

#endif
