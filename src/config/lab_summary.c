/* Results in the lab's units. */
#include "base/json.h"
#include "config/problem.h"
#include "physics/units.h"

static void add_scales(const ShProblem *problem, json_t *lab) {
  const ShLabScales *scales = &problem->lab;
  const double ms = 1e3 * scales->seconds, um = 1e6 * scales->metres;
  const double temperature = problem->cloud.temperature;
  const double diffusion = sh_cloud_diffusion(&problem->cloud, 1);
  sh_json_put(lab, "time_unit_ms", ms);
  sh_json_put(lab, "length_unit_um", um);
  sh_json_put(lab, "temperature_nk", 1e9 * scales->kelvin);
  sh_json_put(lab, "fermi_temperature_nk", 1e9 * scales->fermi_kelvin);
  sh_json_put(lab, "t_over_tf", problem->cloud.t_over_tf);
  sh_json_put(lab, "t_over_tf_trap", scales->kelvin / scales->fermi_kelvin);
  sh_json_put(lab, "central_density_per_cm3", 1e-6 * scales->central_density);
  sh_json_put(lab, "radial_radius_um", um * sh_cloud_radius(&problem->cloud, SH_X));
  sh_json_put(lab, "axial_radius_um", um * sh_cloud_radius(&problem->cloud, SH_Z));
  sh_json_put(lab, "diffusion", diffusion / scales->hbar_over_m);
  sh_json_put(lab, "diffusion_um2_per_ms", diffusion * um * um / ms);
  sh_json_put(lab, "collision_time_ms", ms * diffusion / temperature);
  sh_json_put(lab, "rate_unit_per_s", sh_cloud_rate_unit(&problem->cloud) / scales->seconds);
}

static void add_decay(const ShProblem *problem, const json_t *decay, json_t *lab) {
  const ShLabScales *scales = &problem->lab;
  const double ms = 1e3 * scales->seconds;
  const double rate = sh_json_get(decay, "rate") / scales->seconds;
  const double error = sh_json_get(decay, "rate_error") / scales->seconds;
  sh_json_put(lab, "rate_per_s", rate);
  sh_json_put(lab, "rate_error_per_s", error);
  sh_json_put(lab, "decay_ms", 1e3 / rate);
  sh_json_put(lab, "decay_error_ms", 1e3 * error / (rate * rate));
  sh_json_put(lab, "one_over_e_time_ms", ms * sh_json_get(decay, "one_over_e_time"));

  const json_t *window = json_object_get(decay, "window");
  (void)json_object_set_new(lab, "window_ms",
                            sh_json_pair(ms * sh_json_value(json_array_get(window, 0)),
                                         ms * sh_json_value(json_array_get(window, 1))));

  /* Gamma_sd = omega_z^2 / Gamma, over the local Fermi energy at the centre. */
  const double omega_z = problem->cloud.trap.frequency[SH_Z] / scales->seconds;
  const double fermi_rate = sh_units_kelvin_to_rate(scales->kelvin / problem->cloud.t_over_tf);
  sh_json_put(lab, "spin_drag_over_ef", omega_z * omega_z / (rate * fermi_rate));
}

static void add_mode(const ShProblem *problem, const json_t *mode, json_t *lab) {
  const ShCloud *cloud = &problem->cloud;
  const bool known = !cloud->viscosity_follows || cloud->viscosity.law;
  sh_json_put(lab, "frequency_hz", sh_json_get(mode, "omega") / (2 * M_PI * problem->lab.seconds));
  sh_json_put(lab, "damping_per_s", sh_json_get(mode, "damping") / problem->lab.seconds);
  sh_json_put(lab, "viscosity",
              known ? sh_transport_diffusion(&cloud->viscosity, 1, cloud->temperature) /
                          problem->lab.hbar_over_m
                    : NAN);
}

void sh_lab_summarize(const ShProblem *problem, json_t *summary) {
  if (!problem->lab.active) return;
  json_t *lab = json_object();
  add_scales(problem, lab);
  const json_t *time = json_object_get(summary, "time"), *decay = json_object_get(summary, "decay");
  if (time) sh_json_put(lab, "time_ms", 1e3 * problem->lab.seconds * sh_json_value(time));
  if (decay) add_decay(problem, decay, lab);
  if (json_object_get(summary, "mode")) add_mode(problem, json_object_get(summary, "mode"), lab);
  (void)json_object_set_new(summary, "lab", lab);
}
