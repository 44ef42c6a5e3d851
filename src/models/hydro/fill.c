/* The state at t = 0, as averages over each cell. */
#include "models/hydro/hydro.h"

#include <gsl/gsl_integration.h>
#include <stdlib.h>

enum { NODES_MAX = 6 };

/* Emptier or fuller than this, and products of q leave the range of a double. */
static const double q_range = 1e130;

/* A released cloud flies into gas of this density, since a fluid cannot hold a vacuum. */
static const double background = 1e-20;

/* Gauss's points in one cell of one axis, weighted by the duct. The weights add up to 1. */
typedef struct {
  int count;
  double x[NODES_MAX], weight[NODES_MAX];
} Nodes;

/* The points in a cell along one axis. Their number is even, so that half of them lie on each side
 * of a jump in the cell's middle. A large 3-D grid is fine enough for two, and would take long to
 * fill with more. */
static int node_count(const ShGridPlan *plan, int axis) {
  if (!sh_grid_sweeps(plan, axis)) return 1;
  for (int other = 0; other < SH_AXES; other++)
    if (!sh_grid_sweeps(plan, other)) return NODES_MAX;
  return plan->shape[axis].cells >= 48 ? 2 : 4;
}

static Nodes nodes_in(const ShDuctShape *shape, int count, double centre) {
  if (count == 1) return (Nodes){1, {0}, {1}};
  Nodes nodes = {count};
  /* GSL keeps these orders in static tables, so nothing is allocated and nothing can fail. */
  gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc((size_t)count);
  double total = 0;
  for (int n = 0; n < count; n++) {
    double offset = 0, share = 0;
    gsl_integration_glfixed_point(-0.5, 0.5, (size_t)n, &offset, &share, rule);
    nodes.x[n] = centre + offset * shape->spacing;
    nodes.weight[n] = share * sh_duct_area_ratio(shape, centre, offset * shape->spacing);
    total += nodes.weight[n];
  }
  gsl_integration_glfixed_table_free(rule);
  for (int n = 0; n < count; n++) nodes.weight[n] /= total;
  return nodes;
}

/* A released cloud has no trap in its duct, so q itself holds the cloud's shape. */
static double start_ratio(const ShProblem *problem, const double point[SH_AXES],
                          const ShDisturbance *start, int spin) {
  const double q = sh_start_density_ratio(&problem->start, start, spin);
  if (problem->start.kind->family != SH_STARTS_RELEASE) return q;
  return q * (exp(-sh_trap_potential(&problem->cloud.trap, point) / problem->cloud.temperature) +
              background);
}

static void average_cell(const ShGas *gas, const Nodes *x, const Nodes *y, const Nodes *z,
                         double *cell) {
  double volume = 0, mass[SH_SPINS] = {0}, momentum[SH_SPINS][SH_AXES] = {{0}};
  for (int k = 0; k < z->count; k++)
    for (int j = 0; j < y->count; j++)
      for (int i = 0; i < x->count; i++) {
        const double weight = x->weight[i] * y->weight[j] * z->weight[k];
        const double point[] = {x->x[i], y->x[j], z->x[k]};
        const ShDisturbance start = sh_start_at(&gas->problem->start, point);
        volume += weight;
        for (int s = 0; s < SH_SPINS; s++) {
          const double q = start_ratio(gas->problem, point, &start, s);
          mass[s] += weight * q;
          for (int a = 0; a < SH_AXES; a++) momentum[s][a] += weight * q * start.velocity[a];
        }
      }
  for (int s = 0; s < SH_SPINS; s++, cell += gas->field_count) {
    cell[SH_FIELD_Q] = mass[s] / volume; /* exactly 1 in equilibrium */
    for (int a = 0; a < SH_AXES; a++)
      if (gas->velocity_field[a] >= 0) cell[gas->velocity_field[a]] = momentum[s][a] / mass[s];
    for (int f = gas->first_own_field; f < gas->field_count; f++) cell[f] = gas->fields[f].start;
  }
}

/* The rate by which one cell limits the first step, when no face's speed is known yet. A face can
 * outrun its cells by the speed of sound. Infinite if the cell is too empty or too full. */
static double first_rate(const ShHydro *hydro, const double *cell, const int index[SH_AXES]) {
  const ShGas *gas = &hydro->gas;
  const double sound = sqrt(hydro->fluid->adiabatic_index * gas->temperature);
  double rate = 0;
  for (int s = 0; s < SH_SPINS; s++, cell += gas->field_count) {
    if (!(cell[SH_FIELD_Q] > 1 / q_range && cell[SH_FIELD_Q] < q_range)) return INFINITY;
    for (int a = 0; a < SH_AXES; a++) {
      if (!sh_grid_sweeps(&hydro->grid.plan, a)) continue;
      const ShDuct *duct = &hydro->grid.axis[a].duct[index[a]];
      const double speed = sound + fabs(cell[gas->velocity_field[a]]);
      rate = fmax(rate, speed * fmax(duct->area_low, duct->area_high) / SH_SWEEP_TARGET);
    }
  }
  return rate;
}

static void fill_cells(ShHydro *hydro, Nodes *const nodes[SH_AXES]) {
  const ShGrid *grid = &hydro->grid;
  for (int a = 0; a < SH_AXES; a++)
    for (int i = 0; i < grid->axis[a].count; i++)
      nodes[a][i] =
          nodes_in(&grid->plan.shape[a], node_count(&grid->plan, a), grid->axis[a].duct[i].centre);
  for (int k = 0; k < grid->axis[SH_Z].count; k++)
    for (int j = 0; j < grid->axis[SH_Y].count; j++)
      for (int i = 0; i < grid->axis[SH_X].count; i++) {
        double *cell = sh_grid_cell(grid, i, j, k);
        average_cell(&hydro->gas, &nodes[SH_X][i], &nodes[SH_Y][j], &nodes[SH_Z][k], cell);
        hydro->rate = fmax(hydro->rate, first_rate(hydro, cell, (const int[]){i, j, k}));
      }
}

ShStatus sh_hydro_fill(ShHydro *hydro, ShError *error) {
  const ShGridAxis *axis = hydro->grid.axis;
  const size_t x = (size_t)axis[SH_X].count, y = (size_t)axis[SH_Y].count;
  Nodes *nodes = calloc(x + y + (size_t)axis[SH_Z].count, sizeof *nodes);
  const ShStatus status = nodes ? SH_OK : sh_fail(error, "out of memory while filling the grid");
  if (nodes) fill_cells(hydro, (Nodes *const[]){nodes, nodes + x, nodes + x + y});
  free(nodes);
  SH_TRY(sh_agree(hydro->model.comm, status, error));
  MPI_Allreduce(MPI_IN_PLACE, &hydro->rate, 1, MPI_DOUBLE, MPI_MAX, hydro->model.comm);
  if (isfinite(hydro->rate)) return SH_OK;
  return sh_bad_input(error, "the start leaves some cells without any gas of one spin: lower "
                             "init.z0, init.amplitude or grid.extent");
}
