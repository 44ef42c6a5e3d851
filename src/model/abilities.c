#include "model/abilities.h"

#include "config/keys.h"
#include <stdio.h>
#include <string.h>

static bool needs_fermi_gas(const ShParams *params) {
  return strcmp(params->gas.eos, "classical") != 0;
}

static bool needs_gas_tables(const ShParams *params) {
  return *params->gas.eos == '/' || *params->gas.susceptibility_table;
}

static bool needs_any_law(const ShParams *params) {
  return *params->gas.diffusion_table || params->gas.diffusion_function;
}

static bool needs_triaxial(const ShParams *params) {
  if (!isnan(params->lab.x_hz + params->lab.y_hz)) return params->lab.x_hz != params->lab.y_hz;
  return params->trap.lambda_y != 1;
}

static bool needs_cross_section(const ShParams *params) {
  return isfinite(params->lab.scattering_length_bohr) || params->gas.inverse_kfa != 0;
}

/* The viscosity has no part in a small disturbance of the spins. */
static bool needs_viscosity_law(const ShParams *params) {
  const bool given = !isnan(params->lab.alpha) || !isnan(params->lab.alpha_t) ||
                     *params->gas.viscosity_table || params->gas.viscosity_function;
  return given &&
         !(sh_start_kinds[params->init.kind].family & (SH_STARTS_DIPOLE | SH_STARTS_AT_REST));
}

static bool needs_box(const ShParams *params) {
  return params->trap.kind == SH_TRAP_NONE;
}

const ShAbilityRow sh_abilities[] = {
    {SH_CAN_LARGE_AMPLITUDE, "large amplitudes"},
    {SH_CAN_SLOSH, "free flight"},
    {SH_CAN_FERMI_GAS, "Fermi gas", "a degenerate gas.eos", needs_fermi_gas},
    {SH_CAN_GAS_TABLES, "measured equation of state",
     "a table for gas.eos or gas.susceptibility_table", needs_gas_tables},
    {SH_CAN_ANY_LAW, "any law for D", "gas.diffusion_table, or a program's law for D",
     needs_any_law},
    {SH_CAN_VISCOSITY_LAW, "any law for the viscosity",
     "a law for the viscosity (lab.alpha, lab.alpha_t or gas.viscosity_table)",
     needs_viscosity_law},
    {SH_CAN_CROSS_SECTION, "any scattering length", "lab.scattering_length_bohr or gas.inverse_kfa",
     needs_cross_section},
    {SH_CAN_TRIAXIAL, "three trap frequencies",
     "a trap that is not round (lab.x_hz and lab.y_hz, or trap.lambda_y)", needs_triaxial},
    {SH_CAN_BOX, "uniform box", "trap.kind = none", needs_box}};
const int sh_ability_count = SH_COUNT(sh_abilities);

/* The first key that is set although it is for other models alone, or NULL. */
static const ShKey *foreign_key(const ShModelKind *kind, const ShParams *params) {
  for (int index = 0; index < params->table->group_count; index++) {
    const ShKeyGroup *group = params->table->groups[index];
    bool ignored = !group->exclusive;
    for (int own = 0; own < SH_GROUPS_OF_A_MODEL; own++) ignored |= kind->keys[own] == group;
    for (int row = 0; row < group->count && !ignored; row++) {
      const ShKey *key = sh_key_find(params->table, group->keys[row].path);
      char value[SH_PATH_MAX];
      sh_key_format(key, params, value);
      if (strcmp(value, key->fallback) != 0) return key;
    }
  }
  return NULL;
}

void sh_abilities_drop_foreign_keys(const ShModelKind *kind, ShParams *params) {
  for (const ShKey *key = foreign_key(kind, params); key; key = foreign_key(kind, params))
    sh_key_reset(key, params);
}

/* Whether the input asks for something that `kind` lacks, which `request` then names. */
static bool lacks(const ShModelKind *kind, const ShParams *params, ShError *request) {
  const ShStartKind *start = &sh_start_kinds[params->init.kind];
  const ShKey *key = foreign_key(kind, params);
  *request->message = '\0';
  if (params->model.linear && kind->can & SH_CAN_LARGE_AMPLITUDE && !kind->linear)
    sh_error_format(request, "model.linear = true");
  if (!(kind->starts & start->family)) sh_error_format(request, "init.kind = %s", start->name);
  if (key) sh_error_format(request, "%s", key->path);
  for (const ShAbilityRow *row = sh_abilities + sh_ability_count - 1; row >= sh_abilities; row--)
    if (row->is_needed && row->is_needed(params) && !(kind->can & row->ability))
      sh_error_format(request, "%s", row->request);
  return *request->message;
}

ShStatus sh_abilities_check(const ShModelKind *kind, const ShModelKind *const *all,
                            const ShParams *params, ShError *error) {
  ShError request, unused, others = {""};
  if (!lacks(kind, params, &request)) return SH_OK;
  for (; *all; all++) {
    const ShModelKind *other = *all;
    const bool as_it_is = !lacks(other, params, &unused);
    if (!as_it_is && (!other->linear || lacks(other->linear, params, &unused))) continue;
    sh_error_format(&others, "%s%s model.kind = %s%s", others.message,
                    *others.message ? ", or" : ": set", other->name,
                    !other->linear || as_it_is == !params->model.linear ? ""
                    : as_it_is ? " with model.linear = false"
                               : " with model.linear = true");
  }
  return sh_bad_input(
      error, "%s%s cannot treat %s%s",
      kind->can & SH_CAN_LARGE_AMPLITUDE ? "the nonlinear model " : "the linear model ", kind->name,
      request.message,
      *others.message ? others.message
                      : ", and no model can treat all of this input: see `spinhydro models`");
}
