/* The forward model: the linear solver's decay rate, for one setting and one trial law. */
#include "infer/infer_parts.h"
#include "infer/response.h"
#include "physics/start.h"
#include "physics/units.h"
#include "run/duration.h"
#include <string.h>

/* One input serves `run` too, where it may stop before the window has closed. */
static char *const RUN_TO_THE_END[] = {"time.end=auto", "lab.end_ms=none", "time.max_steps=none"};

typedef struct {
  const ShParams *base;
  ShTrialLaw law;
  double kinetic_factor;
} Trial;

/* A term with no weight is left out, because it may be infinite where the density underflows. */
static double trial_diffusion(double density, double temperature, void *context) {
  const Trial *trial = context;
  const double *coefficients = trial->law.coefficients;
  if (trial->law.scale != 0)
    return trial->law.scale * sh_transport_diffusion(&trial->base->transport, density, temperature);
  const double kinetic =
      coefficients[SH_BETA_T] == 0 ? 0 : coefficients[SH_BETA_T] * trial->kinetic_factor / density;
  return trial->base->lab_scales.hbar_over_m * (coefficients[SH_BETA] + kinetic);
}

static ShStatus resolve_setting(const ShInference *inference, const ShSetting *setting,
                                const ShReporter *reporter, ShParams *params, ShError *error) {
  if (!params) return sh_fail(error, "out of memory");
  SH_TRY(sh_params_override(params, setting->count, setting->assignments, error));
  params->model.kind = inference->model;
  params->model.linear = true;
  SH_TRY(sh_params_override(params, SH_COUNT(RUN_TO_THE_END), RUN_TO_THE_END, error));
  if (inference->model != SH_MODEL_DIFFUSION)
    SH_TRY(sh_params_set(params, "model.cutoff", "none", error));
  SH_TRY(sh_params_resolve(params, reporter, error));
  if (!params->lab_scales.active)
    return sh_bad_input(error, "infer needs lab.atoms, lab.radial_hz, lab.axial_hz and a "
                               "temperature, from the input or as columns");
  if (params->init.kind != SH_START_DIPOLE && params->init.kind != SH_START_SHIFTED)
    return sh_bad_input(error, "init.kind must be dipole or shifted, for d_z to decay");
  return SH_OK;
}

static ShStatus blame(const ShInference *inference, int setting, ShStatus status, ShError *error) {
  const ShMeasurements *measurements = inference->measurements;
  if (status != SH_OK)
    sh_error_format(error, "%s:%ld: %s", measurements->path, measurements->settings[setting].line,
                    error->message);
  return status;
}

static ShStatus fill_conditions(const ShParams *params, ShConditions *conditions, ShError *error) {
  const ShLabScales *scales = &params->lab_scales;
  const double temperature = sh_gas_temperature(params), t_over_tf = params->gas.t_over_tf;
  const double central = sh_transport_diffusion(&params->transport, 1, temperature);
  if (!(central > 0 && isfinite(central)))
    return sh_bad_input(error, "infer scales the input's law for D, so lab.beta and lab.beta_t "
                               "must be finite, and not both 0");
  const double omega_z = params->trap.lambda / scales->seconds;
  *conditions = (ShConditions){
      .t_over_tf = t_over_tf,
      .temperature_nk = 1e9 * scales->kelvin,
      .lambda = params->trap.lambda,
      .omega_z = omega_z,
      .kinetic_factor = sh_units_kinetic_factor(t_over_tf),
      .coefficients = {params->lab.beta, params->lab.beta_t},
      .input_diffusion = central / scales->hbar_over_m,
      .kinetic_share = sh_kinetic_share(params),
      .rate_unit = sh_rate_unit(params) / scales->seconds * scales->hbar_over_m / central,
      .collision_time = scales->hbar_over_m / temperature,
      .drag_unit = omega_z * omega_z / sh_units_kelvin_to_rate(scales->kelvin / t_over_tf),
      .standard = strcmp(params->gas.eos, "classical") == 0 && params->fit.window.count == 0 &&
                  params->init.kind == SH_START_DIPOLE && isnan(params->model.cutoff)};
  return SH_OK;
}

ShStatus sh_infer_describe(const ShInference *inference, int setting, const ShReporter *reporter,
                           ShConditions *conditions, ShError *error) {
  ShParams *params = sh_params_copy(inference->input);
  ShStatus status = resolve_setting(inference, &inference->measurements->settings[setting],
                                    reporter, params, error);
  if (status == SH_OK) status = fill_conditions(params, conditions, error);
  sh_params_destroy(params);
  return blame(inference, setting, status, error);
}

static ShStatus solve(Trial *trial, ShPrediction *prediction, ShError *error) {
  ShParams *params = sh_params_copy(trial->base);
  if (!params) return sh_fail(error, "out of memory");
  sh_params_set_diffusion_law(params, trial_diffusion, trial);
  if (params->fit.window.count == 2) params->time.end = params->fit.window.item[1];
  ShDecay decay;
  const ShStatus status = sh_response_decay(MPI_COMM_SELF, params, NULL, &decay, error);
  sh_params_destroy(params);
  SH_TRY(status);
  const double seconds = trial->base->lab_scales.seconds;
  *prediction = (ShPrediction){decay.rate > 0 ? log(decay.rate / seconds) : NAN,
                               {1e3 * seconds * decay.window[0], 1e3 * seconds * decay.window[1]}};
  return SH_OK;
}

ShStatus sh_infer_predict(const ShInference *inference, int setting, ShTrialLaw law,
                          ShPrediction *prediction, ShError *error) {
  ShParams *base = sh_params_copy(inference->input);
  ShStatus status =
      resolve_setting(inference, &inference->measurements->settings[setting], NULL, base, error);
  Trial trial = {base, law, inference->conditions[setting].kinetic_factor};
  if (status == SH_OK) status = solve(&trial, prediction, error);
  sh_params_destroy(base);
  return blame(inference, setting, status, error);
}
