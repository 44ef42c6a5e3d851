/* The integrals over the grid that make up the history. With M = n_up - n_down and N all the atoms,
 *
 *   d_z = (2 / N) integral of z M,    r2 = integral of r^2 M / integral of M.
 *
 * They are summed exactly (grid/sum.h), so they do not depend on the number of ranks. */
#include "models/hydro/hydro.h"

#include "base/events.h"
#include "grid/sum.h"
#include <string.h>

enum { COLUMN_UP, COLUMN_DOWN, COLUMN_DIPOLE, COLUMN_R2, COLUMN_SPEED, SHARED_COLUMNS };
enum { SUM_UP, SUM_DOWN, SUM_DIPOLE, SUM_MAGNETISATION, SUM_SPREAD, SHARED_SUMS };
enum { BATCH = 256 };

void sh_hydro_name_columns(ShHydro *hydro) {
  static const char *const shared[SHARED_COLUMNS] = {"n_up", "n_down", "d_z", "r2", "max_speed"};
  hydro->model.column_count = SHARED_COLUMNS + hydro->fluid->column_count;
  hydro->model.column_names = hydro->column_names;
  for (int c = 0; c < hydro->model.column_count; c++)
    hydro->column_names[c] =
        c < SHARED_COLUMNS ? shared[c] : hydro->fluid->column_names[c - SHARED_COLUMNS];
}

/* A cell's x^2, for <x^2>. Taking all of a smooth cloud's atoms to sit at the centres of their
 * cells would make that too large by dx^2 / 12 (Sheppard's correction). */
static double x_squared(const ShGrid *grid, int axis, int i) {
  if (!sh_grid_sweeps(&grid->plan, axis)) return 0;
  const double x = grid->axis[axis].duct[i].centre, dx = grid->plan.shape[axis].spacing;
  return x * x - dx * dx * (1.0 / 12);
}

/* Unlike fmax, this is one instruction. */
static double larger(double a, double b) {
  return a > b ? a : b;
}

static double speed_squared(const ShGas *gas, const double *field) {
  double total = 0;
  for (int f = SH_FIELD_Q + 1; f < gas->first_own_field; f++) total += field[f] * field[f];
  return total;
}

/* Terms wait here until there are enough to add as vectors. */
typedef struct {
  _Alignas(SH_LANES_MAX * sizeof(double)) double terms[SH_SUMS_MAX][BATCH + SH_LANES_MAX];
  ShSum sums[SH_SUMS_MAX];
  int count, waiting;
  double fastest; /* the squared speed */
} Integrals;

static void add_waiting(Integrals *integrals, ShIsa isa) {
  static ShManyAdder *const adders[SH_ISA_COUNT] = {SH_EVERY_ISA(sh_sum_add_many)};
  for (int n = 0; n < integrals->count; n++) {
    memset(integrals->terms[n] + integrals->waiting, 0,
           (size_t)(BATCH - integrals->waiting) * sizeof(double));
    adders[isa](&integrals->sums[n], integrals->terms[n], BATCH);
  }
  integrals->waiting = 0;
}

static void add_own_terms(const ShHydro *hydro, const ShCellView *view, Integrals *integrals) {
  double terms[SH_SUMS_MAX];
  hydro->fluid->integrands(&hydro->gas, view, terms);
  for (int n = SHARED_SUMS; n < integrals->count; n++)
    integrals->terms[n][integrals->waiting] = terms[n - SHARED_SUMS];
}

static void add_row(const ShHydro *hydro, int j, int k, Integrals *integrals) {
  const ShGrid *grid = &hydro->grid;
  const ShGas *gas = &hydro->gas;
  const ShDuct *z = &grid->axis[SH_Z].duct[k];
  const double across = grid->axis[SH_Y].duct[j].weight * z->weight / 2;
  const double y_squared = x_squared(grid, SH_Y, j), z_squared = x_squared(grid, SH_Z, k);
  double fastest = integrals->fastest;
  for (int i = 0; i < grid->axis[SH_X].count; i++) {
    const double *up = sh_grid_cell(grid, i, j, k), *down = up + gas->field_count;
    const double weight = across * grid->axis[SH_X].duct[i].weight;
    const ShCellView view = {{up, down},
                             {weight * up[SH_FIELD_Q], weight * down[SH_FIELD_Q]},
                             {x_squared(grid, SH_X, i), y_squared, z_squared}};
    const double excess = weight * (up[SH_FIELD_Q] - down[SH_FIELD_Q]);
    const int slot = integrals->waiting;
    integrals->terms[SUM_UP][slot] = view.atoms[SH_UP];
    integrals->terms[SUM_DOWN][slot] = view.atoms[SH_DOWN];
    integrals->terms[SUM_DIPOLE][slot] = excess * z->centre;
    integrals->terms[SUM_MAGNETISATION][slot] = excess;
    integrals->terms[SUM_SPREAD][slot] = excess * (view.x_squared[SH_X] + y_squared + z_squared);
    if (hydro->fluid->integrands) add_own_terms(hydro, &view, integrals);
    const double speed = larger(speed_squared(gas, up), speed_squared(gas, down));
    fastest = larger(speed, fastest);
    if (++integrals->waiting == BATCH) add_waiting(integrals, grid->isa);
  }
  integrals->fastest = fastest;
}

/* Only what d_z needs, which a run may ask for after every step. */
enum { BRIEF_Q, BRIEF_DIPOLE, BRIEF_SUMS };

static void add_row_briefly(const ShHydro *hydro, int j, int k, Integrals *integrals) {
  const ShGrid *grid = &hydro->grid;
  const ShDuct *x = grid->axis[SH_X].duct, z = grid->axis[SH_Z].duct[k];
  const double across = grid->axis[SH_Y].duct[j].weight * z.weight;
  for (int i = 0; i < grid->axis[SH_X].count;) {
    const double *up = sh_grid_cell(grid, i, j, k), *down = up + hydro->gas.field_count;
    int slot = integrals->waiting;
    for (; i < grid->axis[SH_X].count && slot < BATCH; i++, slot++) {
      const double weight = across * x[i].weight;
      integrals->terms[BRIEF_Q][slot] = weight * (*up + *down);
      integrals->terms[BRIEF_DIPOLE][slot] = weight * (*up - *down) * z.centre;
      up += grid->cell_size, down += grid->cell_size;
    }
    integrals->waiting = slot;
    if (slot == BATCH) add_waiting(integrals, grid->isa);
  }
}

static void add_row_of_heat(const ShHydro *hydro, int j, int k, Integrals *integrals) {
  const ShGrid *grid = &hydro->grid;
  const double across = grid->axis[SH_Y].duct[j].weight * grid->axis[SH_Z].duct[k].weight;
  for (int i = 0; i < grid->axis[SH_X].count; i++) {
    const double *field = sh_grid_cell(grid, i, j, k);
    double heat = 0;
    for (int s = 0; s < SH_SPINS; s++, field += hydro->gas.field_count)
      heat += field[SH_FIELD_Q] * hydro->fluid->heat(field + hydro->gas.first_own_field);
    integrals->terms[0][integrals->waiting] = across * grid->axis[SH_X].duct[i].weight * heat;
    if (++integrals->waiting == BATCH) add_waiting(integrals, grid->isa);
  }
}

typedef void RowAdder(const ShHydro *hydro, int j, int k, Integrals *integrals);

/* Collective. The `count` sums that `add` gives the terms of. */
static ShTally integrate(const ShHydro *hydro, RowAdder *add, int count) {
  const ShGrid *grid = &hydro->grid;
  sh_event_begin(SH_EVENT_REDUCE);
  Integrals integrals;
  integrals.count = count, integrals.waiting = 0, integrals.fastest = 0;
  memset(integrals.sums, 0, (size_t)count * sizeof *integrals.sums);
  for (int k = 0; k < grid->axis[SH_Z].count; k++)
    for (int j = 0; j < grid->axis[SH_Y].count; j++) add(hydro, j, k, &integrals);
  add_waiting(&integrals, grid->isa);
  ShTally tally = {integrals.count, integrals.sums, integrals.fastest};
  sh_tally_reduce(grid->comm, &tally);
  sh_event_end(SH_EVENT_REDUCE);
  tally.sums = NULL;
  return tally;
}

/* Adds the half z < 0, which holds as much of one spin as the grid holds of the other. */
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

double sh_hydro_total_heat(const ShHydro *hydro) {
  return integrate(hydro, add_row_of_heat, 1).totals[0];
}

bool sh_hydro_glance(ShModel *model, const char *observable, double *value) {
  if (strcmp(observable, "d_z") != 0) return false;
  const ShTally tally = integrate((ShHydro *)model, add_row_briefly, BRIEF_SUMS);
  *value = 2 * tally.totals[BRIEF_DIPOLE] / tally.totals[BRIEF_Q];
  return true;
}

ShStatus sh_hydro_observe(ShModel *model, double *columns, ShError *error) {
  const ShHydro *hydro = (ShHydro *)model;
  ShTally tally = integrate(hydro, add_row, SHARED_SUMS + hydro->fluid->integral_count);
  double *totals = tally.totals;
  if (hydro->mirrored) add_mirror_image(totals, tally.count);
  const double atoms = totals[SUM_UP] + totals[SUM_DOWN];
  columns[COLUMN_UP] = totals[SUM_UP];
  columns[COLUMN_DOWN] = totals[SUM_DOWN];
  columns[COLUMN_DIPOLE] = 2 * totals[SUM_DIPOLE] / atoms;
  /* Only a blob has a net magnetisation, whose spread can be asked for. */
  const bool spreads = model->problem->start.kind->magnetised && totals[SUM_MAGNETISATION] != 0;
  columns[COLUMN_R2] = spreads ? totals[SUM_SPREAD] / totals[SUM_MAGNETISATION] : 0;
  columns[COLUMN_SPEED] = sqrt(tally.largest);
  if (hydro->fluid->columns)
    hydro->fluid->columns(&hydro->gas, atoms, totals + SHARED_SUMS, columns + SHARED_COLUMNS);
  return check_finite(model, columns, model->column_count, error);
}
