/* A row of the history, with the columns of the nonlinear model of the same kind. */
#include "models/linear/view.h"

enum { UP, DOWN, DIPOLE, R2, SPEED, WIDTH, KINETIC = WIDTH + SH_AXES, THERMAL, POTENTIAL, ENERGY };

static const char *const column_names[] = {"n_up",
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
                                           "energy"};

/* The top speed leaves out the corona below this density, where linear waves grow without bound. */
static const double speed_density = 1e-6;

void sh_linear_name_columns(ShLinearModel *model) {
  model->base.column_names = column_names;
  model->base.column_count = model->system.setup.viscous ? SH_COUNT(column_names) : WIDTH;
}

static double moment_now(const ShLinearModel *model, int moment) {
  return model->level * model->level_moments[moment] +
         sh_stepper_moment(&model->stepper, moment, model->base.time);
}

static double dipole_now(const ShLinearModel *model) {
  return 2 * moment_now(model, SH_MOMENT_DIPOLE) / model->system.totals[SH_TOTAL_ATOMS];
}

bool sh_linear_glance(ShModel *base, const char *observable, double *value) {
  *value = dipole_now((const ShLinearModel *)base);
  return strcmp(observable, column_names[DIPOLE]) == 0;
}

/* This rank's largest |w|, and its integral of n w^2 / 2. */
static void measure_flow(const ShLinearModel *model, double *speed, double *kinetic) {
  ShLinearView view = sh_view_open(model);
  double fastest = 0;
  *kinetic = 0;
  for (int owned = 0; owned < sh_system_owned(&model->system); owned++) {
    const ShLinearCell *cell = &model->cells[owned];
    if (cell->medium.density < speed_density) continue;
    double square = 0;
    for (int axis = 0; axis < SH_AXES; axis++) {
      const double w = sh_view_velocity(&view, owned, axis);
      square += w * w;
    }
    if (square > fastest) fastest = square;
    *kinetic += cell->medium.density * cell->volume * square / 2;
  }
  sh_view_close(&view);
  *speed = sqrt(fastest);
}

/* These change only at second order, so they are the equilibrium's. The kinetic energy is of second
 * order itself, and is given to that order. */
static void add_energies(const ShLinearModel *model, double kinetic, double *columns) {
  const double *totals = model->system.totals;
  const double atoms = totals[SH_TOTAL_ATOMS];
  for (int a = 0; a < SH_AXES; a++) columns[WIDTH + a] = sqrt(totals[SH_TOTAL_SQUARE + a] / atoms);
  columns[POTENTIAL] = sh_trap_potential(&model->base.problem->cloud.trap, &columns[WIDTH]);
  if (model->system.mesh.axis[SH_X].radial)
    columns[WIDTH + SH_X] = columns[WIDTH + SH_Y] = columns[WIDTH + SH_X] * M_SQRT1_2;
  MPI_Allreduce(MPI_IN_PLACE, &kinetic, 1, MPI_DOUBLE, MPI_SUM, model->base.comm);
  columns[KINETIC] = kinetic / atoms;
  columns[THERMAL] = 1.5 * totals[SH_TOTAL_PRESSURE] / atoms;
  columns[ENERGY] = columns[THERMAL] + columns[POTENTIAL];
}

ShStatus sh_linear_observe(ShModel *base, double *columns, ShError *error) {
  const ShLinearModel *model = (const ShLinearModel *)base;
  const double atoms = model->system.totals[SH_TOTAL_ATOMS];
  const double magnetisation = moment_now(model, SH_MOMENT_TOTAL);
  double kinetic = 0;
  columns[UP] = (atoms + magnetisation) / 2;
  columns[DOWN] = (atoms - magnetisation) / 2;
  columns[R2] = magnetisation == 0 ? 0 : moment_now(model, SH_MOMENT_SPREAD) / magnetisation;
  measure_flow(model, &columns[SPEED], &kinetic);
  MPI_Allreduce(MPI_IN_PLACE, &columns[SPEED], 1, MPI_DOUBLE, MPI_MAX, base->comm);
  if (base->column_count > WIDTH) add_energies(model, kinetic, columns);
  columns[DIPOLE] = dipole_now(model);
  (void)error;
  return SH_OK;
}
