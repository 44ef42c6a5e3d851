#include "infer/shots.h"

#include "base/json.h"
#include "numerics/schedule.h"
#include <gsl/gsl_randist.h>
#include <string.h>

/* A decay is smooth, so its shots repeat at few times. A mode needs many. */
enum { DECAY_TIMES = 20, DECAY_REPEATS = 3, MODE_TIMES = 60 };

/* The default amplitude over the cloud's size, and the default noise over the amplitude. */
static const double separation_share = 0.15, swing_share = 0.05, noise_share = 0.025;

/* A decay is followed this much longer than its window, which takes it to about a tenth. */
static const double beyond_window = 1.5;

static bool is_width(const ShCase *cloud) {
  return strncmp(cloud->forward.posed.problem->start.kind->observable, "width", strlen("width")) ==
         0;
}

const char *sh_shots_column(const ShCase *cloud) {
  return !cloud->is_mode ? "separation_um" : is_width(cloud) ? "width_um" : "tilt";
}

/* The root mean square size of a harmonically trapped gas follows from its pressure:
 * m omega^2 <x^2> = (the integral of p) / N. */
static double resting_width_um(const ShCase *cloud) {
  enum { SHELLS = 200 };
  const ShProblem *problem = cloud->forward.posed.problem;
  const ShCloud *gas = &problem->cloud;
  const double edge = sqrt(fmax(gas->beta_mu, 0) + 25); /* in sqrt(V / T) */
  double atoms = 0, pressure = 0;
  for (int i = 0; i < SHELLS; i++) {
    const double depth = pow(edge * (i + 0.5) / SHELLS, 2);
    const ShEosPoint point = sh_eos_at(gas->eos, gas->beta_mu - depth);
    atoms += depth * point.density;
    pressure += depth * point.density * point.pressure;
  }
  return 1e6 * problem->lab.metres * sqrt(gas->temperature * pressure / atoms) /
         gas->trap.frequency[problem->start.kind->slow_axis];
}

static ShStatus choose_end(ShCase *cloud, ShShotPlan *plan, ShError *error) {
  if (!isnan(plan->until_ms)) return SH_OK;
  ShPrediction prediction;
  const ShStatus status =
      sh_case_predict(cloud, (ShTrialLaw){cloud->at.input_value}, &prediction, error);
  const double end =
      cloud->is_mode ? prediction.mode.window[1] : beyond_window * prediction.decay.window[1];
  sh_prediction_release(&prediction);
  SH_TRY(status);
  if (!(end > 0)) return sh_bad_input(error, "this cloud has no decay time to go by: give --until");
  plan->until_ms = sh_round_digits(end * cloud->at.time_unit_ms, 2);
  return SH_OK;
}

static void choose_sizes(const ShCase *cloud, double size_um, ShShotPlan *plan) {
  if (plan->times == 0) plan->times = cloud->is_mode ? MODE_TIMES : DECAY_TIMES;
  if (plan->repeats == 0) plan->repeats = cloud->is_mode ? 1 : DECAY_REPEATS;
  if (isnan(plan->amplitude_um))
    plan->amplitude_um =
        sh_round_digits(size_um * (cloud->is_mode ? swing_share : separation_share), 2);
  if (isnan(plan->noise_um))
    plan->noise_um = sh_round_digits(noise_share * fabs(plan->amplitude_um), 2);
}

static double largest_change(const ShPrediction *prediction) {
  double largest = 0;
  for (size_t i = 0; i < prediction->curves[0]->size; i++)
    largest = fmax(largest, fabs(prediction->curves[0]->y[i]));
  return largest;
}

static json_t *sample(const ShCase *cloud, const ShPrediction *prediction, ShShotPlan plan,
                      gsl_rng *random) {
  const double rest = is_width(cloud) ? resting_width_um(cloud) : 0;
  choose_sizes(cloud, !cloud->is_mode ? cloud->at.axial_radius_um : rest > 0 ? rest : 1, &plan);
  const double scale = plan.amplitude_um / (cloud->is_mode ? largest_change(prediction) : 1);
  json_t *times = json_array(), *values = json_array(), *exact = json_array();
  for (int shot = 0; shot < plan.times * plan.repeats; shot++) {
    const int index = shot / plan.repeats;
    const double hold_ms =
        fmin(sh_round_digits(plan.until_ms * index / (plan.times - 1), 5), plan.until_ms);
    const double y = rest + scale * sh_prediction_at(prediction, hold_ms / cloud->at.time_unit_ms);
    (void)json_array_append_new(times, json_real(hold_ms));
    (void)json_array_append_new(exact, sh_json_number(y));
    (void)json_array_append_new(values,
                                sh_json_number(y + plan.noise_um * gsl_ran_ugaussian(random)));
  }
  return json_pack("{sf sf sf so so so}", "t_over_tf", cloud->at.t_over_tf,
                   cloud->is_mode ? "viscosity" : "diffusion", cloud->at.input_value, "error",
                   plan.noise_um, "hold_ms", times, "y", values, "exact", exact);
}

ShStatus sh_shots_take(ShCase *cloud, ShShotPlan plan, gsl_rng *random, json_t **shots,
                       ShError *error) {
  SH_TRY(choose_end(cloud, &plan, error));
  ShPrediction prediction;
  cloud->until_ms = plan.until_ms;
  sh_forward_forget(&cloud->forward);
  const ShStatus status =
      sh_case_predict(cloud, (ShTrialLaw){cloud->at.input_value}, &prediction, error);
  *shots = status == SH_OK ? sample(cloud, &prediction, plan, random) : NULL;
  sh_prediction_release(&prediction);
  return status != SH_OK || *shots ? status : sh_fail(error, "out of memory");
}
