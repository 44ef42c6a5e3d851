/* A row of the history, with the columns of `ten_moment`. Each is its equilibrium value plus the
 * first order in the amplitude. The flow's kinetic energy is of second order itself, and is given
 * to that order. Energies are per atom. */
#include "models/kinetic/kinetic.h"
#include <string.h>

enum {
  UP,
  DOWN,
  DIPOLE,
  R2,
  SPEED,
  WIDTH,
  KINETIC = WIDTH + SH_AXES,
  THERMAL,
  POTENTIAL,
  ENERGY,
  XZ,
  COLUMNS
};

static const char *const names[COLUMNS] = {"n_up",
                                           "n_down",
                                           "d_z",
                                           "r2",
                                           "max_speed",
                                           "width_x",
                                           "width_y",
                                           "width_z",
                                           "kinetic_energy",
                                           "thermal_energy",
                                           "potential_energy",
                                           "energy",
                                           "xz"};

void sh_kinetic_name_columns(ShModel *base) {
  base->column_names = names;
  base->column_count = COLUMNS;
}

/* In equilibrium the virial theorem makes the thermal energy equal to the potential one. */
static void measure_moments(const ShKineticModel *model, double *columns) {
  const ShProblem *problem = model->base.problem;
  const double temperature = problem->cloud.temperature;
  double change[SH_MOMENT_COUNT];
  sh_solution_moments(&model->solution, model->base.time, change);
  for (int moment = 0; moment < SH_MOMENT_COUNT; moment++)
    change[moment] *= sh_kinetic_amplitude(problem);
  columns[UP] = columns[DOWN] = model->atoms * (1 + change[SH_MOMENT_NUMBER]) / 2;
  columns[DIPOLE] = 2 * change[SH_MOMENT_Z] * sh_kinetic_length(problem, SH_Z);
  columns[R2] = 0; /* as for every start with equal numbers of both spins */
  columns[POTENTIAL] = 0;
  for (int axis = 0; axis < SH_AXES; axis++) {
    const double growth = change[SH_MOMENT_XX + axis] / model->mean_square;
    columns[WIDTH + axis] =
        sh_kinetic_length(problem, axis) * sqrt(model->mean_square) * (1 + growth / 2);
    columns[POTENTIAL] += temperature * model->mean_square * (1 + growth) / 2;
  }
  columns[THERMAL] = temperature * (1.5 * model->mean_square + change[SH_MOMENT_ENERGY]);
  columns[ENERGY] = columns[THERMAL] + columns[POTENTIAL];
  columns[XZ] =
      change[SH_MOMENT_XZ] * sh_kinetic_length(problem, SH_X) * sh_kinetic_length(problem, SH_Z);
}

static void measure_flow(const ShKineticModel *model, double *columns) {
  const ShProblem *problem = model->base.problem;
  const double speed = fabs(sh_kinetic_amplitude(problem)) * sqrt(problem->cloud.temperature);
  sh_profiles_update(&model->profiles, &model->solution, model->base.time);
  columns[SPEED] = speed * sh_profiles_top_speed(&model->profiles);
  columns[KINETIC] = speed * speed * sh_profiles_flow_energy(&model->profiles);
}

ShStatus sh_kinetic_observe(ShModel *base, double *columns, ShError *error) {
  const ShKineticModel *model = (const ShKineticModel *)base;
  if (model->root) {
    measure_moments(model, columns);
    measure_flow(model, columns);
  }
  MPI_Bcast(columns, COLUMNS, MPI_DOUBLE, 0, base->comm);
  for (int column = 0; column < COLUMNS; column++)
    if (!isfinite(columns[column]))
      return sh_fail(error, "%s is not finite at t = %g", names[column], base->time);
  return SH_OK;
}

bool sh_kinetic_glance(ShModel *base, const char *observable, double *value) {
  const int column = sh_model_column(base, observable);
  if (column < 0 || column == SPEED || column == KINETIC) return false;
  const ShKineticModel *model = (const ShKineticModel *)base;
  double columns[COLUMNS] = {0};
  if (model->root) measure_moments(model, columns);
  *value = columns[column];
  MPI_Bcast(value, 1, MPI_DOUBLE, 0, base->comm);
  return true;
}
