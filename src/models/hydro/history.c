/* The integrals over the grid that make up the history. */
#include "models/hydro/hydro.h"

#include "base/events.h"
#include "grid/sum.h"

enum { COLUMN_UP, COLUMN_DOWN, COLUMN_DIPOLE, COLUMN_R2, COLUMN_SPEED, SHARED_COLUMNS };
enum { SUM_UP, SUM_DOWN, SUM_DIPOLE, SUM_MAGNETISATION, SUM_SPREAD, SHARED_SUMS };

void sh_hydro_name_columns(ShHydro *hydro) {
  static const char *const shared[SHARED_COLUMNS] = {"n_up", "n_down", "d_z", "r2", "max_speed"};
  hydro->model.column_count = SHARED_COLUMNS + hydro->fluid->column_count;
  hydro->model.column_names = hydro->column_names;
  for (int c = 0; c < hydro->model.column_count; c++)
    hydro->column_names[c] =
        c < SHARED_COLUMNS ? shared[c] : hydro->fluid->column_names[c - SHARED_COLUMNS];
}

/* Sheppard's correction: moments of cell averages about the centres are too large by dx^2 / 12. */
static double x_squared(const ShGrid *grid, int axis, int i) {
  if (!sh_grid_sweeps(&grid->plan, axis)) return 0;
  const double x = grid->axis[axis].duct[i].centre, dx = grid->plan.shape[axis].spacing;
  return x * x - dx * dx / 12;
}

static double speed_squared(const ShGas *gas, const double *field) {
  double total = 0;
  for (int f = SH_FIELD_Q + 1; f < gas->first_own_field; f++) total += field[f] * field[f];
  return total;
}

/* Adds one row of cells to the sums, and returns its largest squared speed. */
static double add_row(const ShHydro *hydro, int j, int k, ShSum *sums) {
  const ShGrid *grid = &hydro->grid;
  const ShGas *gas = &hydro->gas;
  const ShDuct *z = &grid->axis[SH_Z].duct[k];
  const double across = grid->axis[SH_Y].duct[j].weight * z->weight / 2;
  ShCellView view = {.x_squared = {0, x_squared(grid, SH_Y, j), x_squared(grid, SH_Z, k)}};
  double fastest = 0;
  for (int i = 0; i < grid->axis[SH_X].count; i++) {
    const double weight = across * grid->axis[SH_X].duct[i].weight;
    view.x_squared[SH_X] = x_squared(grid, SH_X, i);
    for (int s = 0; s < SH_SPINS; s++) {
      view.field[s] = sh_grid_cell(grid, i, j, k) + (ptrdiff_t)s * gas->field_count;
      view.atoms[s] = weight * view.field[s][SH_FIELD_Q];
      sh_sum_add(&sums[SUM_UP + s], view.atoms[s]);
      const double speed = speed_squared(gas, view.field[s]);
      if (speed > fastest) fastest = speed;
    }
    const double excess =
        weight * (view.field[SH_UP][SH_FIELD_Q] - view.field[SH_DOWN][SH_FIELD_Q]);
    sh_sum_add(&sums[SUM_DIPOLE], excess * z->centre);
    if (gas->params->init.kind == SH_START_BLOB) {
      sh_sum_add(&sums[SUM_MAGNETISATION], excess);
      sh_sum_add(&sums[SUM_SPREAD],
                 excess * (view.x_squared[SH_X] + view.x_squared[SH_Y] + view.x_squared[SH_Z]));
    }
    if (!hydro->fluid->integrands) continue;
    double terms[SH_SUMS_MAX];
    hydro->fluid->integrands(gas, &view, terms);
    for (int n = 0; n < hydro->fluid->integral_count; n++)
      sh_sum_add(&sums[SHARED_SUMS + n], terms[n]);
  }
  return fastest;
}

/* The image holds as much of one spin as the grid holds of the other. */
static void add_mirror_image(double *totals, int count) {
  totals[SUM_UP] = totals[SUM_DOWN] = totals[SUM_UP] + totals[SUM_DOWN];
  for (int n = SUM_DIPOLE; n < count; n++) totals[n] *= 2;
}

static ShStatus check_finite(const ShModel *model, const double *values, int count,
                             ShError *error) {
  for (int n = 0; n < count; n++)
    if (!isfinite(values[n]))
      return sh_fail(error, "the flow is no longer finite at t = %g", model->time);
  return SH_OK;
}

ShStatus sh_hydro_observe(ShModel *model, double *columns, ShError *error) {
  const ShHydro *hydro = (ShHydro *)model;
  const int count = SHARED_SUMS + hydro->fluid->integral_count;
  sh_event_begin(SH_EVENT_REDUCE);
  ShSum sums[SH_SUMS_MAX] = {0};
  double totals[SH_SUMS_MAX], fastest = 0;
  for (int k = 0; k < hydro->grid.axis[SH_Z].count; k++)
    for (int j = 0; j < hydro->grid.axis[SH_Y].count; j++)
      fastest = fmax(fastest, add_row(hydro, j, k, sums));
  sh_sums_total(model->comm, count, sums, totals);
  MPI_Allreduce(MPI_IN_PLACE, &fastest, 1, MPI_DOUBLE, MPI_MAX, model->comm);
  sh_event_end(SH_EVENT_REDUCE);

  if (hydro->mirrored) add_mirror_image(totals, count);
  const double atoms = totals[SUM_UP] + totals[SUM_DOWN];
  columns[COLUMN_UP] = totals[SUM_UP];
  columns[COLUMN_DOWN] = totals[SUM_DOWN];
  columns[COLUMN_DIPOLE] = 2 * totals[SUM_DIPOLE] / atoms;
  /* Only a blob has a net magnetisation, whose spread can be asked for. */
  columns[COLUMN_R2] =
      totals[SUM_MAGNETISATION] != 0 ? totals[SUM_SPREAD] / totals[SUM_MAGNETISATION] : 0;
  columns[COLUMN_SPEED] = sqrt(fastest);
  if (hydro->fluid->columns)
    hydro->fluid->columns(&hydro->gas, atoms, totals + SHARED_SUMS, columns + SHARED_COLUMNS);
  return check_finite(model, columns, model->column_count, error);
}

ShStatus sh_hydro_dipole(ShModel *model, double *d_z, ShError *error) {
  const ShHydro *hydro = (ShHydro *)model;
  const ShGrid *grid = &hydro->grid;
  const int down = hydro->gas.field_count;
  enum { ATOMS, DIPOLE, SUMS };
  sh_event_begin(SH_EVENT_REDUCE);
  ShSum sums[SUMS] = {0};
  for (int k = 0; k < grid->axis[SH_Z].count; k++)
    for (int j = 0; j < grid->axis[SH_Y].count; j++) {
      const ShDuct *z = &grid->axis[SH_Z].duct[k];
      const double across = grid->axis[SH_Y].duct[j].weight * z->weight / 2;
      for (int i = 0; i < grid->axis[SH_X].count; i++) {
        const double weight = across * grid->axis[SH_X].duct[i].weight;
        const double *q = sh_grid_cell(grid, i, j, k) + SH_FIELD_Q;
        sh_sum_add(&sums[ATOMS], weight * (q[0] + q[down]));
        sh_sum_add(&sums[DIPOLE], weight * (q[0] - q[down]) * z->centre);
      }
    }
  double totals[SUMS];
  sh_sums_total(model->comm, SUMS, sums, totals);
  sh_event_end(SH_EVENT_REDUCE);
  *d_z = 2 * totals[DIPOLE] / totals[ATOMS];
  return check_finite(model, d_z, 1, error);
}
