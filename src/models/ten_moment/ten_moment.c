#include "models/ten_moment/ten_moment.h"

#include "models/hydro/hydro.h"
#include "models/ten_moment/release.h"

enum { WIDTH, KINETIC = WIDTH + SH_AXES, THERMAL, POTENTIAL, ENERGY, COLUMNS };
enum { INTEGRALS = POTENTIAL };

static bool is_cylinder(const ShParams *params) {
  return params->grid.geometry == SH_CYLINDRICAL;
}

static int tensor_fields(const ShParams *params, ShField *fields) {
  static const char *const cartesian[] = {"t_xx", "t_yy", "t_zz", "t_xz", "t_xy", "t_yz"};
  static const char *const cylindrical[] = {"t_rhorho", "t_phiphi", "t_zz", "t_rhoz"};
  static const unsigned odd_axes[] = {[SH_TENSOR_XZ] = 1U << SH_X | 1U << SH_Z,
                                      [SH_TENSOR_XY] = 1U << SH_X | 1U << SH_Y,
                                      [SH_TENSOR_YZ] = 1U << SH_Y | 1U << SH_Z};
  const int count = 1 + (is_cylinder(params) ? SH_TENSOR_XZ : SH_TENSOR_YZ);
  for (int c = 0; c < count; c++)
    fields[c] = (ShField){is_cylinder(params) ? cylindrical[c] : cartesian[c], odd_axes[c],
                          c < SH_AXES ? sh_gas_temperature(params) : 0};
  return count;
}

static void integrands(const ShGas *gas, const ShCellView *cell, double *terms) {
  for (int a = 0; a < SH_AXES; a++)
    terms[WIDTH + a] = (cell->atoms[SH_UP] + cell->atoms[SH_DOWN]) * cell->x_squared[a];
  terms[KINETIC] = terms[THERMAL] = 0;
  for (int s = 0; s < SH_SPINS; s++) {
    const double *field = cell->field[s], *t = field + gas->first_own_field;
    double square = 0;
    for (int f = SH_FIELD_Q + 1; f < gas->first_own_field; f++) square += field[f] * field[f];
    terms[KINETIC] += cell->atoms[s] * square / 2;
    terms[THERMAL] += cell->atoms[s] * (t[SH_X] + t[SH_Y] + t[SH_Z]) / 2;
  }
}

/* Energies are per atom. */
static void columns(const ShGas *gas, double atoms, const double *integrals, double *values) {
  double width[SH_AXES];
  for (int a = 0; a < SH_AXES; a++)
    values[WIDTH + a] = width[a] = sqrt(fmax(integrals[WIDTH + a], 0) / atoms);
  if (is_cylinder(gas->params))
    values[WIDTH + SH_X] = values[WIDTH + SH_Y] = width[SH_X] * M_SQRT1_2;
  values[KINETIC] = integrals[KINETIC] / atoms;
  values[THERMAL] = integrals[THERMAL] / atoms;
  values[POTENTIAL] =
      gas->params->init.kind == SH_START_RELEASE ? 0 : sh_trap_potential(gas->params, width);
  values[ENERGY] = values[KINETIC] + values[THERMAL] + values[POTENTIAL];
}

static const ShFluid fluid = {
    .halo = SH_TEN_MOMENT_HALO,
    .work_arrays = SH_TEN_MOMENT_WORK,
    .kernels = {SH_EVERY_ISA(sh_ten_moment_sweep)},
    .adiabatic_index = 3,
    .seconds_per_sweep = 4e-8,
    .own_fields = tensor_fields,
    .integral_count = INTEGRALS,
    .column_count = COLUMNS,
    .column_names = (const char *const[]){"width_x", "width_y", "width_z", "kinetic_energy",
                                          "thermal_energy", "potential_energy", "energy"},
    .integrands = integrands,
    .columns = columns,
};

static ShStatus resolve(ShParams *params, int ranks, ShError *error) {
  if (params->init.kind == SH_START_RELEASE) sh_release_resolve(params);
  return sh_hydro_resolve(&fluid, params, ranks, error);
}

static ShCost cost(const ShParams *params, double end_time) {
  /* The rim of a released cloud, not its sound, sets the step. */
  const double haste = params->init.kind == SH_START_RELEASE ? 7 : 1;
  const ShCost calm = sh_hydro_cost(&fluid, params, end_time);
  return (ShCost){calm.bytes, haste * calm.steps, haste * calm.seconds};
}

static ShStatus create(MPI_Comm comm, const ShParams *params, const ShReporter *reporter,
                       ShModel **model, ShError *error) {
  if (params->init.kind == SH_START_RELEASE) sh_release_warn(params, reporter);
  if (params->time.courant > SH_TEN_MOMENT_COURANT)
    sh_warn(reporter, "time.courant = %g: ten_moment holds sound to %g, since more is not stable",
            params->time.courant, SH_TEN_MOMENT_COURANT);
  return sh_hydro_create(&sh_ten_moment_model, &fluid, comm, params, model, error);
}

const ShModelKind sh_ten_moment_model = {
    .resolve = resolve, .cost = cost, .create = create, SH_HYDRO_METHODS};
