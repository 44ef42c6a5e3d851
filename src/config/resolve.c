/* From the keys as given to the keys as used. Only `given` and given values decide the outcome, so
 * resolving twice changes nothing. */
#include "config/keys.h"

static void resolve_beta_t(ShParams *params) {
  if (params->lab_scales.active || sh_params_given(params, "gas.beta_t")) return;
  sh_key_reset(sh_key_find("gas.beta_t"), params);
  if (sh_params_given(params, "gas.beta")) params->gas.beta_t = 0;
}

ShStatus sh_params_resolve(ShParams *params, const ShReporter *reporter, ShError *error) {
  (void)reporter;
  SH_TRY(sh_lab_resolve(params, error));
  resolve_beta_t(params);
  params->transport.beta = params->gas.beta;
  params->transport.beta_t = params->gas.beta_t;
  return SH_OK;
}
