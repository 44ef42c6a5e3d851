#include "config/keys.h"
#include "config/problems.h"
#include "physics/trap.h"
#include "physics/units.h"
#include <string.h>

const char *const sh_lab_temperature_keys[SH_TEMPERATURE_FORMS] = {
    "lab.temperature_nk", "lab.t_over_tf", "lab.t_over_tf_trap"};

/* In u, in the order of the words of lab.species. */
static const double atomic_masses[] = {6.0151228874, 39.963998166};

/* The species alone says nothing: every input.ini names one. */
static bool is_in_use(const ShParams *params) {
  for (const ShKey *key = sh_keys; key < sh_keys + sh_key_count; key++)
    if (params->given[key - sh_keys] && strcmp(key->section, "lab") == 0 &&
        strcmp(key->name, "species") != 0)
      return true;
  return false;
}

static const char *temperature_key(const ShParams *params) {
  for (int form = 0; form < SH_TEMPERATURE_FORMS; form++)
    if (sh_params_given(params, sh_lab_temperature_keys[form]))
      return sh_lab_temperature_keys[form];
  return NULL;
}

const char *sh_lab_source_of(const ShParams *params, const char *key) {
  if (!is_in_use(params)) return NULL;
  const char *table = *params->gas.diffusion_table ? "gas.diffusion_table" : NULL;
  const char *const sources[][2] = {
      {"trap.lambda", "lab.axial_hz"},
      {"gas.e0_over_ef", temperature_key(params)},
      {"gas.t_over_tf", temperature_key(params)},
      {"gas.beta", table ? table : "lab.beta"},
      {"gas.beta_t", table ? table : "lab.beta_t"},
      {"lab.beta", table},
      {"lab.beta_t", table},
      {"init.z0", isnan(params->lab.z0_um) ? NULL : "lab.z0_um"},
      {"time.end", isnan(params->lab.end_ms) ? NULL : "lab.end_ms"},
      {"fit.window", params->lab.window_ms.count ? "lab.window_ms" : NULL},
  };
  for (int row = 0; row < SH_COUNT(sources); row++)
    if (strcmp(sources[row][0], key) == 0) return sources[row][1];
  return NULL;
}

static ShStatus check_keys(const ShParams *params, ShError *error) {
  static const char *const needed[] = {"lab.atoms", "lab.radial_hz", "lab.axial_hz"};
  ShProblems problems = {0};
  for (int row = 0; row < SH_COUNT(needed); row++)
    if (!sh_params_given(params, needed[row]))
      sh_problems_add(&problems, "the lab keys also need %s", needed[row]);
  if (!temperature_key(params))
    sh_problems_add(&problems, "the lab keys also need lab.temperature_nk, lab.t_over_tf or "
                               "lab.t_over_tf_trap");
  if (params->trap.kind == SH_TRAP_NONE)
    sh_problems_add(&problems, "the lab keys describe a trapped gas, but trap.kind = none");
  for (const ShKey *key = sh_keys; key < sh_keys + sh_key_count; key++) {
    const char *source = params->given[key - sh_keys] ? sh_lab_source_of(params, key->path) : NULL;
    if (source)
      sh_problems_add(&problems, "%s cannot be set in a run in lab units, where %s gives it",
                      key->path, source);
  }
  return sh_problems_report(&problems, error);
}

/* The central T/T_F and the trap-wide one fix each other through the equation of state. */
static void convert_temperature(ShParams *params, const ShEos *eos) {
  ShLabScales *scales = &params->lab_scales;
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

static void convert_diffusion(ShParams *params) {
  const bool beta_given = sh_params_given(params, "lab.beta");
  if (!beta_given) params->lab.beta = 0;
  if (!sh_params_given(params, "lab.beta_t"))
    params->lab.beta_t = beta_given || *params->gas.diffusion_table ? 0 : SH_KINETIC_BETA_T;
  const double unit = params->lab_scales.hbar_over_m;
  params->gas.beta = unit * params->lab.beta;
  params->gas.beta_t = unit * params->lab.beta_t * sh_units_kinetic_factor(params->gas.t_over_tf) /
                       pow(sh_gas_temperature(params), 1.5);
}

static void convert_times_and_lengths(ShParams *params) {
  const double ms = 1e-3 / params->lab_scales.seconds, um = 1e-6 / params->lab_scales.metres;
  if (!isnan(params->lab.z0_um)) params->init.z0 = params->lab.z0_um * um;
  if (!isnan(params->lab.end_ms)) params->time.end = params->lab.end_ms * ms;
  const ShReals *window = &params->lab.window_ms;
  if (window->count)
    params->fit.window = (ShReals){2, {window->item[0] * ms, window->item[1] * ms}};
}

/* A slip of units, such as kHz for Hz, shows as a derived key outside its own limits. */
static ShStatus check_derived(const ShParams *params, ShError *error) {
  ShProblems problems = {0};
  for (const ShKey *key = sh_keys; key < sh_keys + sh_key_count; key++) {
    const char *source = sh_lab_source_of(params, key->path);
    if (!source || key->type != SH_TYPE_REAL) continue;
    double value = 0;
    memcpy(&value, (const char *)params + key->offset, sizeof value);
    if (!(value >= key->limits.low && value <= key->limits.high))
      sh_problems_add(&problems, "%s makes %s = %g, outside %g to %g: check the lab keys' units",
                      source, key->path, value, key->limits.low, key->limits.high);
  }
  return sh_problems_report(&problems, error);
}

ShStatus sh_lab_resolve(ShParams *params, const ShEos *eos, ShError *error) {
  ShLabScales *scales = &params->lab_scales;
  *scales = (ShLabScales){0};
  if (!is_in_use(params)) return SH_OK;
  SH_TRY(check_keys(params, error));
  const ShCloud cloud = {params->lab.atoms, atomic_masses[params->lab.species],
                         params->lab.radial_hz, params->lab.axial_hz};
  *scales = (ShLabScales){.active = true,
                          .seconds = sh_units_seconds(&cloud),
                          .metres = sh_units_metres(&cloud),
                          .hbar_over_m = sh_units_hbar_over_m(&cloud),
                          .fermi_kelvin = sh_units_fermi_kelvin(&cloud)};
  params->trap.lambda = cloud.axial_hz / cloud.radial_hz;
  convert_temperature(params, eos);
  scales->central_density = sh_units_density(&cloud, scales->kelvin / params->gas.t_over_tf);
  convert_diffusion(params);
  convert_times_and_lengths(params);
  return check_derived(params, error);
}
