#include "models/ten_moment/ten_moment.h"

#include "models/hydro/hydro.h"
#include "models/linear/linear.h"
#include "models/ten_moment/release.h"

enum { WIDTH, KINETIC = WIDTH + SH_AXES, THERMAL, POTENTIAL, ENERGY, COLUMNS };
enum { INTEGRALS = POTENTIAL };

typedef struct {
  double viscosity_ratio;
} Keys;

static const ShKey rows[] = {SH_MODEL_KEY(
    Keys, gas, viscosity_ratio, REAL, "2.5", SH_FROM(0, INFINITY), FIXED,
    "tau_eta / tau for ten_moment, with shear viscosity n T tau_eta; 2.5 is kinetic theory")};
static const ShKeyGroup keys = {rows, SH_COUNT(rows), sizeof(Keys)};

static void complete_gas(ShGas *gas) {
  static const char *const cartesian[] = {"t_xx", "t_yy", "t_zz", "t_xz", "t_xy", "t_yz"};
  static const char *const cylindrical[] = {"t_rhorho", "t_phiphi", "t_zz", "t_rhoz"};
  static const unsigned odd_axes[] = {[SH_TENSOR_XZ] = 1U << SH_X | 1U << SH_Z,
                                      [SH_TENSOR_XY] = 1U << SH_X | 1U << SH_Y,
                                      [SH_TENSOR_YZ] = 1U << SH_Y | 1U << SH_Z};
  const bool cylinder = gas->problem->start.cylindrical;
  for (int c = 0; c <= (cylinder ? SH_TENSOR_XZ : SH_TENSOR_YZ); c++)
    gas->fields[gas->field_count++] = (ShField){cylinder ? cylindrical[c] : cartesian[c],
                                                odd_axes[c], c < SH_AXES ? gas->temperature : 0};
  gas->viscosity_ratio =
      ((const Keys *)sh_params_group(&gas->problem->keys, &keys))->viscosity_ratio;
}

static int tensor_row(int field, const int frame[SH_AXES]) {
  if (field < SH_AXES) return frame[field];
  const int one = field == SH_TENSOR_YZ ? SH_Y : SH_X, other = field == SH_TENSOR_XY ? SH_Y : SH_Z;
  return SH_NORMAL_SHEAR + frame[one] + frame[other];
}

static double heat(const double *t) {
  return (t[SH_X] + t[SH_Y] + t[SH_Z]) / 2;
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
    terms[THERMAL] += cell->atoms[s] * heat(t);
  }
}

static bool is_released(const ShProblem *problem) {
  return problem->start.kind->family == SH_STARTS_RELEASE;
}

/* Energies are per atom. */
static void columns(const ShGas *gas, double atoms, const double *integrals, double *values) {
  double width[SH_AXES];
  for (int a = 0; a < SH_AXES; a++)
    values[WIDTH + a] = width[a] = sqrt(fmax(integrals[WIDTH + a], 0) / atoms);
  if (gas->problem->start.cylindrical)
    values[WIDTH + SH_X] = values[WIDTH + SH_Y] = width[SH_X] * M_SQRT1_2;
  values[KINETIC] = integrals[KINETIC] / atoms;
  values[THERMAL] = integrals[THERMAL] / atoms;
  values[POTENTIAL] =
      is_released(gas->problem) ? 0 : sh_trap_potential(&gas->problem->cloud.trap, width);
  values[ENERGY] = values[KINETIC] + values[THERMAL] + values[POTENTIAL];
}

static const ShFluid fluid = {
    .work_rows = SH_TEN_MOMENT_WORK,
    .longest_piece = SH_BUNDLE_CELLS / 2, /* so that the work rows fit the second-level cache */
    .kernels = {SH_EVERY_ISA(sh_ten_moment_sweep)},
    .adiabatic_index = 3,
    .seconds_per_sweep = 4e-8,
    .viscous = true,
    .complete_gas = complete_gas,
    .own_row = tensor_row,
    .heat = heat,
    .integral_count = INTEGRALS,
    .column_count = COLUMNS,
    .column_names = (const char *const[]){"width_x", "width_y", "width_z", "kinetic_energy",
                                          "thermal_energy", "potential_energy", "energy"},
    .integrands = integrands,
    .columns = columns,
};

static ShStatus resolve(const ShModelKind *kind, ShProblem *problem, int ranks, ShError *error) {
  if (is_released(problem)) sh_release_resolve(problem);
  return sh_hydro_resolve(kind, problem, ranks, error);
}

static ShCost cost(const ShModelKind *kind, const ShProblem *problem, double end_time) {
  /* The rim of a released cloud, not its sound, sets the step. */
  const double haste = is_released(problem) ? 7 : 1;
  const ShCost calm = sh_hydro_cost(kind, problem, end_time);
  return (ShCost){calm.bytes, haste * calm.steps, haste * calm.seconds};
}

static void remark(const ShProblem *problem, const ShReporter *reporter) {
  const ShHydroKeys *shared = sh_params_group(&problem->keys, &sh_hydro_keys);
  sh_hydro_remark(problem, reporter);
  if (is_released(problem)) sh_release_warn(problem, reporter);
  if (shared->courant > SH_TEN_MOMENT_COURANT)
    sh_warn(reporter, "time.courant = %g: ten_moment holds sound to %g, since more is not stable",
            shared->courant, SH_TEN_MOMENT_COURANT);
}

static const ShModelKind linear = {.name = "ten_moment",
                                   .about = "its linear response",
                                   .can = SH_LINEAR_ABILITIES | SH_CAN_SLOSH,
                                   .keys = {&sh_linear_keys},
                                   .details = &(const ShClosure){.viscous = true},
                                   SH_LINEAR_MODEL};

const ShModelKind sh_ten_moment_model = {.name = "ten_moment",
                                         .about = "two fluids, each with a temperature tensor",
                                         .starts = SH_HYDRO_STARTS | SH_STARTS_RELEASE,
                                         .linear = &linear,
                                         .keys = {&sh_hydro_keys, &keys},
                                         .details = &fluid,
                                         .resolve = resolve,
                                         .cost = cost,
                                         .remark = remark,
                                         SH_HYDRO_MODEL};
