/* Results in the lab's units. */
#include "base/json.h"
#include "physics/trap.h"
#include "physics/units.h"

static double number(const json_t *value) {
  return json_is_number(value) ? json_number_value(value) : NAN;
}

static void put(json_t *object, const char *name, double value) {
  (void)json_object_set_new(object, name, sh_json_number(value));
}

static void add_scales(const ShParams *params, json_t *lab) {
  const ShLabScales *scales = &params->lab_scales;
  const double ms = 1e3 * scales->seconds, um = 1e6 * scales->metres;
  const double temperature = sh_gas_temperature(params);
  const double diffusion = sh_transport_diffusion(&params->transport, 1, temperature);
  put(lab, "time_unit_ms", ms);
  put(lab, "length_unit_um", um);
  put(lab, "temperature_nk", 1e9 * scales->kelvin);
  put(lab, "fermi_temperature_nk", 1e9 * scales->fermi_kelvin);
  put(lab, "t_over_tf", params->gas.t_over_tf);
  put(lab, "t_over_tf_trap", scales->kelvin / scales->fermi_kelvin);
  put(lab, "central_density_per_cm3", 1e-6 * scales->central_density);
  put(lab, "radial_radius_um", um * sh_cloud_radius(params, SH_X));
  put(lab, "axial_radius_um", um * sh_cloud_radius(params, SH_Z));
  put(lab, "diffusion", diffusion / scales->hbar_over_m);
  put(lab, "diffusion_um2_per_ms", diffusion * um * um / ms);
  put(lab, "collision_time_ms", ms * diffusion / temperature);
  put(lab, "rate_unit_per_s", sh_rate_unit(params) / scales->seconds);
}

static void add_decay(const ShParams *params, const json_t *decay, json_t *lab) {
  const ShLabScales *scales = &params->lab_scales;
  const double ms = 1e3 * scales->seconds;
  const double rate = number(json_object_get(decay, "rate")) / scales->seconds;
  const double error = number(json_object_get(decay, "rate_error")) / scales->seconds;
  put(lab, "rate_per_s", rate);
  put(lab, "rate_error_per_s", error);
  put(lab, "decay_ms", 1e3 / rate);
  put(lab, "decay_error_ms", 1e3 * error / (rate * rate));
  put(lab, "one_over_e_time_ms", ms * number(json_object_get(decay, "one_over_e_time")));

  const json_t *window = json_object_get(decay, "window");
  const double start = number(json_array_get(window, 0)), end = number(json_array_get(window, 1));
  (void)json_object_set_new(lab, "window_ms",
                            isfinite(start + end) ? json_pack("[ff]", ms * start, ms * end)
                                                  : json_null());

  /* Gamma_sd = omega_z^2 / Gamma, over the local Fermi energy at the centre. */
  const double omega_z = params->trap.lambda / scales->seconds;
  const double fermi_rate = sh_units_kelvin_to_rate(scales->kelvin / params->gas.t_over_tf);
  put(lab, "spin_drag_over_ef", omega_z * omega_z / (rate * fermi_rate));
}

void sh_lab_summarize(const ShParams *params, json_t *summary) {
  if (!params->lab_scales.active) return;
  json_t *lab = json_object();
  add_scales(params, lab);
  const json_t *time = json_object_get(summary, "time"), *decay = json_object_get(summary, "decay");
  if (time) put(lab, "time_ms", 1e3 * params->lab_scales.seconds * number(time));
  if (decay) add_decay(params, decay, lab);
  (void)json_object_set_new(summary, "lab", lab);
}
