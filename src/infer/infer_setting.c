/* One setting of the lab keys: its forward model, and what follows from it before any solve. */
#include "infer/infer_parts.h"
#include "model/abilities.h"
#include "physics/units.h"

typedef struct {
  const ShProblem *base;
  ShTrialLaw law;
  double kinetic_factor;
} Trial;

/* A term with no weight is left out, because it may be infinite where the density underflows. */
static double trial_diffusion(double density, double temperature, void *context) {
  const Trial *trial = context;
  const double *coefficients = trial->law.coefficients;
  if (trial->law.scale != 0)
    return trial->law.scale *
           sh_transport_diffusion(&trial->base->cloud.transport, density, temperature);
  const double kinetic =
      coefficients[SH_BETA_T] == 0 ? 0 : coefficients[SH_BETA_T] * trial->kinetic_factor / density;
  return trial->base->lab.hbar_over_m * (coefficients[SH_BETA] + kinetic);
}

static ShStatus prepare(ShInference *inference, const ShSetting *setting,
                        const ShReporter *reporter, ShForward *forward, ShError *error) {
  ShParams params = *inference->input;
  SH_TRY(sh_params_override(&params, setting->count, setting->assignments, error));
  SH_TRY(sh_params_set(&params, "model.kind", inference->model->name, error));
  params.model.linear = true;
  if (inference->for_comparison) sh_abilities_drop_foreign_keys(inference->model, &params);
  if (sh_start_kinds[params.init.kind].family != SH_STARTS_DIPOLE)
    return sh_bad_input(error, "init.kind must be dipole or shifted, for d_z to decay");
  SH_TRY(sh_forward_prepare(&params, inference->tables, reporter, forward, error));
  if (!sh_start_has_dipole(&forward->posed.problem->start))
    return sh_bad_input(error, "the start has no dipole, since init.amplitude or init.z0 is 0");
  if (forward->posed.problem->lab.active) return SH_OK;
  return sh_bad_input(error, "infer needs lab.atoms, lab.radial_hz, lab.axial_hz and a "
                             "temperature, from the input or as columns");
}

static ShStatus blame(const ShInference *inference, int setting, ShStatus status, ShError *error) {
  const ShMeasurements *measurements = inference->measurements;
  if (status != SH_OK)
    sh_error_format(error, "%s:%ld: %s", measurements->path, measurements->settings[setting].line,
                    error->message);
  return status;
}

static ShStatus fill_conditions(const ShProblem *problem, ShConditions *conditions,
                                ShError *error) {
  const ShParams *params = &problem->keys;
  const ShLabScales *scales = &problem->lab;
  const double temperature = problem->cloud.temperature, t_over_tf = params->gas.t_over_tf;
  const double central = sh_cloud_diffusion(&problem->cloud, 1);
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
      .kinetic_share = sh_cloud_kinetic_share(&problem->cloud),
      .rate_unit =
          sh_cloud_rate_unit(&problem->cloud) / scales->seconds * scales->hbar_over_m / central,
      .collision_time = scales->hbar_over_m / temperature,
      .drag_unit = omega_z * omega_z / sh_units_kelvin_to_rate(scales->kelvin / t_over_tf),
      .standard = sh_eos_kind(problem->cloud.eos) == SH_EOS_CLASSICAL &&
                  params->fit.window.count == 0 && !problem->start.kind->rigid &&
                  !sh_params_given(params, "model.cutoff")};
  return SH_OK;
}

ShStatus sh_infer_describe(ShInference *inference, int setting, const ShReporter *reporter,
                           ShError *error) {
  ShConditions *conditions = &inference->conditions[setting];
  ShForward *forward = &inference->forwards[setting];
  sh_forward_release(forward);
  ShStatus status =
      prepare(inference, &inference->measurements->settings[setting], reporter, forward, error);
  if (status == SH_OK) status = fill_conditions(forward->posed.problem, conditions, error);
  return blame(inference, setting, status, error);
}

ShStatus sh_infer_predict(const ShInference *inference, int setting, ShTrialLaw law,
                          ShPrediction *prediction, ShError *error) {
  ShForward *forward = &inference->forwards[setting];
  Trial trial = {forward->posed.problem, law, inference->conditions[setting].kinetic_factor};
  ShDecay decay;
  SH_TRY(blame(inference, setting,
               sh_forward_predict(forward, (ShTransport){.law = trial_diffusion, .context = &trial},
                                  &decay, error),
               error));
  const double seconds = trial.base->lab.seconds;
  *prediction = (ShPrediction){decay.rate > 0 ? log(decay.rate / seconds) : NAN,
                               {1e3 * seconds * decay.window[0], 1e3 * seconds * decay.window[1]}};
  return SH_OK;
}
