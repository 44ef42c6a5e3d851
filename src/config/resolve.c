/* From the keys as given to the keys as used. Only `given` and given values decide the outcome, so
 * resolving twice changes nothing. */
#include "config/keys.h"
#include "physics/trap.h"
#include <string.h>

const char *sh_key_source(const ShKey *key, const ShParams *params) {
  const char *source = sh_lab_source_of(params, key->path);
  if (!source && strcmp(key->path, "gas.t_over_tf") == 0 && !params->given[key - sh_keys])
    return "gas.e0_over_ef";
  return source;
}

static bool is_classical(const ShParams *params) {
  return strcmp(params->gas.eos, "classical") == 0;
}

static ShStatus check_gas(const ShParams *params, ShError *error) {
  const int kind = params->model.kind;
  const bool has_eos =
      kind == SH_MODEL_DIFFUSION || (params->model.linear && kind != SH_MODEL_BOLTZMANN);
  if (!has_eos && (!is_classical(params) || *params->gas.susceptibility_table))
    return sh_bad_input(error,
                        "%s is for the linear solvers: set model.linear = true with spin or "
                        "ten_moment, or model.kind = diffusion",
                        is_classical(params) ? "gas.susceptibility_table" : "a degenerate gas.eos");
  if (params->gas.diffusion_function && !params->transport.law)
    return sh_bad_input(error, "gas.diffusion_function = true: this input is from a program that "
                               "supplied its own law for D, and only that program can repeat it");
  return SH_OK;
}

static void resolve_code_units(ShParams *params, const ShEos *eos) {
  if (!sh_params_given(params, "gas.t_over_tf"))
    params->gas.t_over_tf = sh_eos_central_t_over_tf(eos, params->gas.e0_over_ef / 3);
  if (sh_params_given(params, "gas.beta_t")) return;
  sh_key_reset(sh_key_find("gas.beta_t"), params);
  if (sh_params_given(params, "gas.beta")) params->gas.beta_t = 0;
}

static ShStatus resolve_units(ShParams *params, const ShReporter *reporter, ShError *error) {
  ShEos *eos = NULL;
  SH_TRY(sh_eos_create(params->gas.eos, params->gas.susceptibility_table, reporter, &eos, error));
  const ShStatus status = sh_lab_resolve(params, eos, error);
  if (status == SH_OK) {
    if (!params->lab_scales.active) resolve_code_units(params, eos);
    /* In code units a classical gas is a mathematical model, at any temperature. */
    if (params->lab_scales.active || sh_params_given(params, "gas.t_over_tf") ||
        !is_classical(params))
      sh_eos_warn(eos, params->gas.t_over_tf, reporter);
  }
  sh_eos_destroy(eos);
  return status;
}

static ShStatus resolve_transport(ShParams *params, const ShReporter *reporter, ShError *error) {
  ShTransport *transport = &params->transport;
  transport->beta = params->gas.beta;
  transport->beta_t = params->gas.beta_t;
  if (transport->law && params->gas.diffusion_function) return SH_OK;
  transport->law = NULL;
  transport->context = NULL;
  if (!*params->gas.diffusion_table) return SH_OK;
  if (!params->lab_scales.active)
    return sh_bad_input(error, "gas.diffusion_table is in hbar/m, so it needs lab.atoms, "
                               "lab.radial_hz, lab.axial_hz and a temperature");
  const ShCentre centre = {params->gas.t_over_tf, sh_gas_temperature(params),
                           params->lab_scales.hbar_over_m};
  SH_TRY(sh_diffusion_table_read(params->gas.diffusion_table, centre, reporter,
                                 &params->diffusion_table, error));
  transport->law = sh_diffusion_table_law;
  transport->context = &params->diffusion_table;
  return SH_OK;
}

ShStatus sh_params_resolve(ShParams *params, const ShReporter *reporter, ShError *error) {
  SH_TRY(check_gas(params, error));
  SH_TRY(resolve_units(params, reporter, error));
  return resolve_transport(params, reporter, error);
}
