#include "config/lab.h"

#include "base/complaints.h"
#include "config/keys.h"
#include "physics/units.h"
#include <string.h>

/* In u, in the order of the words of lab.species. */
static const double atomic_masses[] = {6.0151228874, 39.963998166};

/* The species, or a key at its default, says nothing: every input.ini has those. */
static bool is_in_use(const ShParams *params) {
  SH_EACH_KEY (key, params->table) {
    if (!sh_key_given(key, params) || strcmp(key->section, "lab") != 0 ||
        strcmp(key->name, "species") == 0)
      continue;
    char value[SH_PATH_MAX];
    sh_key_format(key, params, value);
    if (strcmp(value, key->fallback) != 0) return true;
  }
  return false;
}

bool sh_key_is_temperature(const ShKey *key) {
  return !strcmp(key->path, "lab.temperature_nk") || !strcmp(key->path, "lab.t_over_tf") ||
         !strcmp(key->path, "lab.t_over_tf_trap");
}

static const char *temperature_key(const ShParams *params) {
  SH_EACH_KEY (key, params->table)
    if (sh_key_given(key, params) && sh_key_is_temperature(key)) return key->path;
  return NULL;
}

/* The key that decides `key` in a run in lab units, or NULL. */
static const char *lab_source_of(const ShParams *params, const char *key) {
  const char *table = *params->gas.diffusion_table ? "gas.diffusion_table" : NULL;
  const char *viscosities = *params->gas.viscosity_table ? "gas.viscosity_table" : NULL;
  const char *const sources[][2] = {
      {"trap.lambda", "lab.axial_hz"},
      {"trap.lambda_y", isnan(params->lab.y_hz) ? "lab.radial_hz" : "lab.y_hz"},
      {"gas.e0_over_ef", temperature_key(params)},
      {"gas.t_over_tf", temperature_key(params)},
      {"gas.beta", table ? table : "lab.beta"},
      {"gas.beta_t", table ? table : "lab.beta_t"},
      {"lab.beta", table},
      {"lab.beta_t", table},
      {"lab.alpha", viscosities},
      {"lab.alpha_t", viscosities},
      {"gas.inverse_kfa",
       isinf(params->lab.scattering_length_bohr) ? NULL : "lab.scattering_length_bohr"},
      {"init.z0", isnan(params->lab.z0_um) ? NULL : "lab.z0_um"},
      {"time.end", isnan(params->lab.end_ms) ? NULL : "lab.end_ms"},
      {"fit.window", params->lab.window_ms.count ? "lab.window_ms" : NULL},
  };
  for (int row = 0; row < SH_COUNT(sources); row++)
    if (strcmp(sources[row][0], key) == 0) return sources[row][1];
  return NULL;
}

const char *sh_key_source(const ShKey *key, const ShParams *params) {
  if (is_in_use(params)) return lab_source_of(params, key->path);
  return !strcmp(key->path, "gas.t_over_tf") && !sh_key_given(key, params) ? "gas.e0_over_ef"
                                                                           : NULL;
}

static ShStatus check_keys(const ShParams *params, ShError *error) {
  const bool triaxial = !isnan(params->lab.x_hz) || !isnan(params->lab.y_hz);
  const char *const needed[] = {"lab.atoms", triaxial ? "lab.x_hz" : "lab.radial_hz",
                                triaxial ? "lab.y_hz" : NULL, "lab.axial_hz"};
  ShComplaints complaints = {0};
  for (int row = 0; row < SH_COUNT(needed); row++)
    if (needed[row] && !sh_params_given(params, needed[row]))
      sh_complaints_add(&complaints, "the lab keys also need %s", needed[row]);
  if (triaxial && !isnan(params->lab.radial_hz))
    sh_complaints_add(&complaints, "lab.x_hz and lab.y_hz stand in place of lab.radial_hz: remove "
                                   "it, or set lab.radial_hz=none");
  if (!temperature_key(params))
    sh_complaints_add(&complaints, "the lab keys also need lab.temperature_nk, lab.t_over_tf or "
                                   "lab.t_over_tf_trap");
  if (params->trap.kind == SH_TRAP_NONE)
    sh_complaints_add(&complaints, "the lab keys describe a trapped gas, but trap.kind = none");
  SH_EACH_KEY (key, params->table) {
    const char *source = sh_key_given(key, params) ? lab_source_of(params, key->path) : NULL;
    if (source)
      sh_complaints_add(&complaints, "%s cannot be set in a run in lab units, where %s gives it",
                        key->path, source);
  }
  return sh_complaints_report(&complaints, error);
}

/* The central T/T_F and the trap-wide one fix each other through the equation of state. */
static void convert_temperature(ShParams *params, const ShEos *eos, ShLabScales *scales) {
  double central = params->lab.t_over_tf, trap = params->lab.t_over_tf_trap;
  if (!isnan(params->lab.temperature_nk))
    trap = 1e-9 * params->lab.temperature_nk / scales->fermi_kelvin;
  if (isnan(central))
    central = sh_eos_central_t_over_tf(eos, trap);
  else
    trap = sh_eos_trap_t_over_tf(eos, central);
  params->gas.t_over_tf = central;
  params->gas.e0_over_ef = 3 * trap;
  scales->kelvin = trap * scales->fermi_kelvin;
}

ShTransport sh_lab_two_terms(const ShParams *params, const ShLabScales *scales, double constant,
                             double kinetic) {
  const double unit = scales->hbar_over_m;
  if (isnan(kinetic))
    kinetic = isnan(constant) && !*params->gas.diffusion_table ? SH_KINETIC_BETA_T : 0;
  return (ShTransport){isnan(constant) ? 0 : unit * constant,
                       unit * kinetic * sh_units_kinetic_factor(params->gas.t_over_tf) /
                           pow(params->gas.e0_over_ef / 2, 1.5)};
}

static void convert_times_and_lengths(ShParams *params, const ShLabScales *scales) {
  const double ms = 1e-3 / scales->seconds, um = 1e-6 / scales->metres;
  if (!isnan(params->lab.z0_um)) params->init.z0 = params->lab.z0_um * um;
  if (!isnan(params->lab.end_ms)) params->time.end = params->lab.end_ms * ms;
  const ShReals *window = &params->lab.window_ms;
  if (window->count)
    params->fit.window = (ShReals){2, {window->item[0] * ms, window->item[1] * ms}};
}

/* A slip of units, such as kHz for Hz, shows as a derived key outside its own limits. */
static ShStatus check_derived(const ShParams *params, ShError *error) {
  ShComplaints complaints = {0};
  SH_EACH_KEY (key, params->table) {
    const char *source = lab_source_of(params, key->path);
    if (!source || key->type != SH_TYPE_REAL || !strcmp(key->section, "lab")) continue;
    double value = 0;
    memcpy(&value, (const char *)params + key->offset, sizeof value);
    if (!(value >= key->limits.low && value <= key->limits.high))
      sh_complaints_add(&complaints,
                        "%s makes %s = %g, outside %g to %g: check the lab keys' units", source,
                        key->path, value, key->limits.low, key->limits.high);
  }
  return sh_complaints_report(&complaints, error);
}

ShStatus sh_lab_resolve(ShParams *params, const ShEos *eos, ShLabScales *scales, ShError *error) {
  *scales = (ShLabScales){0};
  if (!is_in_use(params)) return SH_OK;
  SH_TRY(check_keys(params, error));
  const bool round = !isnan(params->lab.radial_hz);
  const ShApparatus apparatus = {params->lab.atoms,
                                 atomic_masses[params->lab.species],
                                 {round ? params->lab.radial_hz : params->lab.x_hz,
                                  round ? params->lab.radial_hz : params->lab.y_hz,
                                  params->lab.axial_hz}};
  *scales = (ShLabScales){.active = true,
                          .seconds = sh_units_seconds(&apparatus),
                          .metres = sh_units_metres(&apparatus),
                          .hbar_over_m = sh_units_hbar_over_m(&apparatus),
                          .fermi_kelvin = sh_units_fermi_kelvin(&apparatus)};
  params->trap.lambda = apparatus.hz[SH_Z] / apparatus.hz[SH_X];
  params->trap.lambda_y = apparatus.hz[SH_Y] / apparatus.hz[SH_X];
  convert_temperature(params, eos, scales);
  scales->central_density = sh_units_density(&apparatus, scales->kelvin / params->gas.t_over_tf);
  if (isfinite(params->lab.scattering_length_bohr))
    params->gas.inverse_kfa =
        1 / sh_units_kfa(params->lab.scattering_length_bohr, scales->central_density);
  const ShTransport law = sh_lab_two_terms(params, scales, params->lab.beta, params->lab.beta_t);
  params->gas.beta = law.beta;
  params->gas.beta_t = law.beta_t;
  convert_times_and_lengths(params, scales);
  return check_derived(params, error);
}
