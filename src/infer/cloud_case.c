#include "infer/cloud_case.h"

#include "config/laws.h"
#include "physics/units.h"
#include <stdlib.h>

/* In the logarithm of the coefficient: how far a prepared model is trusted. */
static const double prepared_reach = 0.6;

/* A nudge fades over about this share of T/T_F, so that the model's cells or shells resolve it. */
static const double nudge_width = 1.0 / 12;

/* Where the density has fallen by this, kinetic theory goes as 1 / n. */
static const double dilute = 1e-9;

static double density_at(const ShCase *cloud, double t_over_tf) {
  return pow(cloud->at.t_over_tf / t_over_tf, 1.5);
}

static double in_lab_units(const ShCase *cloud, const ShTransport *law, double density) {
  const ShProblem *problem = cloud->forward.posed.problem;
  return sh_transport_diffusion(law, density, problem->cloud.temperature) /
         problem->lab.hbar_over_m;
}

static double kinetic_theory(const ShCase *cloud, double density) {
  if (!cloud->kinetic_table) return SH_KINETIC_BETA_T * cloud->at.kinetic_factor / density;
  return in_lab_units(
      cloud, &(ShTransport){.law = sh_law_table_at, .context = cloud->kinetic_table}, density);
}

double sh_case_kinetic_at(const ShCase *cloud, double t_over_tf) {
  return kinetic_theory(cloud, density_at(cloud, t_over_tf));
}

static double free_factor(const ShFreeCurve *curve, double t_over_tf) {
  const gsl_spline *spline = curve->spline;
  return exp(gsl_spline_eval(
      spline, fmin(log1p(curve->scale / t_over_tf), spline->x[spline->size - 1]), NULL));
}

/* A part with no weight is left out, because it may be infinite where the density underflows. */
static double law_value(const ShCase *cloud, const ShTrialLaw *law, double density) {
  double value = law->terms[SH_CONSTANT_TERM];
  if (law->terms[SH_KINETIC_TERM] != 0)
    value += law->terms[SH_KINETIC_TERM] * cloud->at.kinetic_factor / density;
  if (law->scaled_to != 0)
    value +=
        law->scaled_to / cloud->at.input_value * in_lab_units(cloud, &cloud->input_law, density);
  if (!law->free && law->nudge == 0) return value;
  const double t_over_tf = cloud->at.t_over_tf / cbrt(density * density);
  if (law->free) value += kinetic_theory(cloud, density) * free_factor(law->free, t_over_tf);
  return law->nudge == 0
             ? value
             : value * exp(law->nudge / (1 + pow(t_over_tf / law->nudge_below, 1 / nudge_width)));
}

double sh_case_law_at(const ShCase *cloud, const ShTrialLaw *law, double t_over_tf) {
  return law_value(cloud, law, density_at(cloud, t_over_tf));
}

/* A term that the input leaves out is 0, unless both are, and then the gas follows kinetic theory.
 */
static void fill_terms(ShCase *cloud) {
  const ShParams *keys = &cloud->forward.posed.problem->keys;
  const double constant = cloud->is_mode ? keys->lab.alpha : keys->lab.beta;
  const double kinetic = cloud->is_mode ? keys->lab.alpha_t : keys->lab.beta_t;
  const double usual =
      isnan(constant) ? kinetic_theory(cloud, dilute) * dilute / cloud->at.kinetic_factor : 0;
  cloud->at.terms[SH_CONSTANT_TERM] = isnan(constant) ? 0 : constant;
  cloud->at.terms[SH_KINETIC_TERM] = isnan(kinetic) ? usual : kinetic;
}

static void fill_conditions(ShCase *cloud) {
  const ShProblem *problem = cloud->forward.posed.problem;
  const ShLabScales *lab = &problem->lab;
  const ShCloud *gas = &problem->cloud;
  const double omega = gas->trap.frequency[cloud->is_mode ? problem->start.kind->slow_axis : SH_Z];
  const double length = sh_cloud_radius(gas, SH_Z),
               omega_z = gas->trap.frequency[SH_Z] / lab->seconds;
  cloud->at = (ShConditions){.t_over_tf = gas->t_over_tf,
                             .temperature_nk = 1e9 * lab->kelvin,
                             .omega = omega / lab->seconds,
                             .time_unit_ms = 1e3 * lab->seconds,
                             .axial_radius_um = 1e6 * lab->metres * length,
                             .kinetic_factor = sh_units_kinetic_factor(gas->t_over_tf),
                             .input_value = in_lab_units(cloud, &cloud->input_law, 1),
                             .kinetic_share = sh_cloud_kinetic_share(gas),
                             .rate_unit = lab->hbar_over_m / (length * length * lab->seconds),
                             .knudsen = omega * lab->hbar_over_m / gas->temperature,
                             .drag_unit = omega_z * omega_z /
                                          sh_units_kelvin_to_rate(lab->kelvin / gas->t_over_tf)};
  cloud->at.kinetic_value = kinetic_theory(cloud, 1);
  cloud->prepared_value = cloud->at.input_value;
  fill_terms(cloud);
}

static ShStatus check_problem(const ShCase *cloud, ShError *error) {
  const ShProblem *problem = cloud->forward.posed.problem;
  if (!problem->lab.active)
    return sh_bad_input(error, "this needs lab.atoms, lab.radial_hz, lab.axial_hz and a "
                               "temperature, from the input or as columns");
  if (cloud->is_mode ? problem->start.amplitude == 0 : !sh_start_has_dipole(&problem->start))
    return sh_bad_input(error, "nothing moves, since %s is 0",
                        problem->start.kind->rigid ? "init.z0" : "init.amplitude");
  const double central = in_lab_units(cloud, &cloud->input_law, 1);
  if (central > 0 && central < 1e90) return SH_OK;
  return sh_bad_input(error,
                      "the input's law is scaled to fit, so %s must be finite, and not both 0",
                      cloud->is_mode ? "lab.alpha and lab.alpha_t" : "lab.beta and lab.beta_t");
}

ShStatus sh_case_create(const ShParams *params, ShTables *tables, const ShReporter *reporter,
                        ShCase *cloud, ShError *error) {
  *cloud = (ShCase){0};
  if (!sh_start_kinds[params->init.kind].observable)
    return sh_bad_input(
        error, "init.kind must be dipole or shifted, for d_z to decay, or a collective mode");
  SH_TRY(sh_forward_prepare(params, tables, reporter, &cloud->forward, error));
  const ShProblem *problem = cloud->forward.posed.problem;
  cloud->is_mode = sh_forward_is_mode(&cloud->forward);
  cloud->input_law = cloud->is_mode ? problem->cloud.viscosity : problem->cloud.transport;
  SH_TRY(check_problem(cloud, error));
  if (cloud->forward.posed.kind->can & SH_CAN_CROSS_SECTION) {
    cloud->kinetic_table = malloc(sizeof *cloud->kinetic_table);
    if (!cloud->kinetic_table) return sh_fail(error, "out of memory");
    SH_TRY(sh_laws_kinetic_theory(problem, cloud->is_mode, cloud->kinetic_table, error));
  }
  fill_conditions(cloud);
  return SH_OK;
}

void sh_case_release(ShCase *cloud) {
  sh_forward_release(&cloud->forward);
  free(cloud->kinetic_table);
  cloud->kinetic_table = NULL;
}

bool sh_case_prepare_for(ShCase *cloud, double value) {
  const bool was_prepared = cloud->forward.prepared != NULL;
  if (was_prepared && fabs(log(value / cloud->prepared_value)) < prepared_reach) return false;
  sh_forward_forget(&cloud->forward);
  cloud->prepared_value = value;
  return was_prepared;
}

typedef struct {
  const ShCase *cloud;
  ShTrialLaw law;
} Trial;

/* The linear models keep the cloud's temperature everywhere. */
static double trial_in_code_units(double density, double temperature, void *context) {
  (void)temperature;
  const Trial *trial = context;
  return trial->cloud->forward.posed.problem->lab.hbar_over_m *
         law_value(trial->cloud, &trial->law, density);
}

static ShStatus predict(ShCase *cloud, ShTrialLaw law, ShPrediction *prediction, ShError *error) {
  const ShTransport in_code_units = {.law = trial_in_code_units, .context = &(Trial){cloud, law}};
  return sh_forward_predict(&cloud->forward, in_code_units,
                            cloud->until_ms / cloud->at.time_unit_ms, prediction, error);
}

/* The model is always prepared for `prepared_value`, so that no result depends on which law came
 * first, or on whether memory was short. */
ShStatus sh_case_predict(ShCase *cloud, ShTrialLaw law, ShPrediction *prediction, ShError *error) {
  if (cloud->on_prediction) cloud->on_prediction(cloud->context);
  const bool is_that_law = law.scaled_to == cloud->prepared_value && law.nudge == 0;
  if (cloud->forward.posed.kind->prepare && !cloud->forward.prepared && !is_that_law) {
    const ShStatus status = predict(cloud, (ShTrialLaw){cloud->prepared_value}, prediction, error);
    sh_prediction_release(prediction);
    SH_TRY(status);
  }
  return predict(cloud, law, prediction, error);
}

double sh_case_rate(const ShCase *cloud, const ShPrediction *prediction) {
  const double rate = cloud->is_mode ? prediction->mode.damping : prediction->decay.rate;
  return rate > 0 ? 1e3 * rate / cloud->at.time_unit_ms : NAN;
}
