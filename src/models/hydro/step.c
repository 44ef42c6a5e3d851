/* One time step: its length, and the order of its sweeps.
 *
 * A step sweeps each axis once, and the next step takes them in reverse. That is Strang's
 * splitting, which is of second order.
 *
 * In a cigar the cells are far longer than wide, so sound along z would allow a much longer step
 * than sound across. There a step sweeps the short axes two or four times, and the long one just
 * once. With four turns on a cylinder, two steps in a row are
 *
 *   rho, rho, rho, z, rho   and   rho, z, rho, rho, rho.
 *
 * So z falls near the two points of Gauss's rule over a step, where the splitting's error of second
 * order nearly cancels. With z in the middle of every step, that error is ten times larger.
 *
 * Only a small dipole takes such steps, since a shock would couple the axes faster. */
#include "models/hydro/hydro.h"

#include "base/events.h"
#include "grid/sum.h"
#include "grid/sweep.h"

/* With more turns, a step would no longer be short beside the trap's period. */
enum { MOST_TURNS = 4, MOST_SWEEPS = 2 * MOST_TURNS + 1 };

/* The long axis's Courant number stays under this share of that of the short ones. */
static const double long_axis_share = 0.25;

/* The steepest cell of an axis is at one of its ends. */
static double acoustic_of(const ShDuctShape *shape) {
  if (shape->cells == 1) return 0;
  return fmax(sh_duct_cell(shape, 0).acoustic, sh_duct_cell(shape, shape->cells - 1).acoustic);
}

void sh_hydro_pace(ShGas *gas, const ShDuctShape shape[SH_AXES]) {
  for (int a = 0; a < SH_AXES; a++) {
    const double edge = shape[a].low + shape[a].cells * shape[a].spacing;
    gas->steepness[a] = 2 * shape[a].confinement * edge * shape[a].spacing;
    gas->acoustic[a] = acoustic_of(&shape[a]);
  }
  const double room = long_axis_share * fmax(gas->acoustic[SH_X], gas->acoustic[SH_Y]);
  int turns = 1;
  if (sh_hydro_dipole_is_small(gas->problem))
    for (int more = 2; more <= MOST_TURNS && more * gas->acoustic[SH_Z] <= room; more += 2)
      turns = more;
  for (int a = 0; a < SH_AXES; a++) {
    gas->turns[a] = a == SH_Z ? 1 : turns;
    gas->acoustic[a] /= gas->turns[a];
  }
}

enum { SUM_REPAIRED, SUM_SHED, SUMS };

/* The sweeps of one step, in order, and what they add up. */
typedef struct {
  int count;
  ShSweep sweeps[MOST_SWEEPS];
  ShSum sums[SUMS];
} Order;

static void append(const ShHydro *hydro, ShTurn turn, Order *order) {
  if (!sh_grid_sweeps(&hydro->grid.plan, turn.axis)) return;
  turn.most_turns = hydro->gas.turns[turn.axis];
  order->sweeps[order->count++] = (ShSweep){turn, hydro->fluid->kernels[hydro->grid.isa],
                                            &hydro->gas, .shed = &order->sums[SUM_SHED]};
}

/* `turns` is 1, or even. */
static void order_sweeps(const ShHydro *hydro, double dt, int turns, Order *order) {
  const bool odd_step = hydro->model.steps % 2;
  const int early = turns > 1, before_z = odd_step ? early : turns - early;
  for (int turn = 0; turn <= turns; turn++) {
    if (turn == before_z) append(hydro, (ShTurn){SH_Z, dt, dt, .odd_turn = odd_step}, order);
    if (turn == turns) break;
    const bool odd = (turn + odd_step) % 2;
    append(hydro, (ShTurn){odd ? SH_Y : SH_X, dt / turns, dt, .odd_turn = odd}, order);
    append(hydro, (ShTurn){odd ? SH_X : SH_Y, dt / turns, dt, .odd_turn = odd}, order);
  }
  order->sweeps[0].turn.opens_step = true;
  order->sweeps[order->count - 1].turn.closes_step = true;
}

/* A step that is shorter than it could be, to land on a row of the history, needs fewer turns. */
static int turns_for(const ShGas *gas, double share_of_longest) {
  const double needed = gas->turns[SH_X] * fmin(share_of_longest, 1);
  return needed <= 1 ? 1 : 2 * (int)ceil(needed / 2);
}

static void sweep_in_order(const ShGrid *grid, Order *order) {
  for (int n = 0; n < order->count; n++) {
    ShSweep *sweep = &order->sweeps[n];
    if (n + 1 < order->count && sweep[0].turn.axis + sweep[1].turn.axis == SH_X + SH_Y)
      sh_grid_sweep_planes(grid, sweep, &order->sweeps[++n]);
    else
      sh_grid_sweep(grid, sweep);
  }
}

static void scale_heat(const ShGas *gas, double factor, double *cell) {
  for (int s = 0; s < SH_SPINS; s++, cell += gas->field_count)
    for (int f = gas->first_own_field; f < gas->field_count; f++) cell[f] *= factor;
}

/* The corona's limits take energy from gas that flies outwards. In a trap such atoms fall back
 * through the cloud within half a period, so their energy is returned as heat: every temperature
 * rises by the same factor. What a repair has borrowed is paid back in the same way. */
static void return_energy(ShHydro *hydro, double shed) {
  const ShGrid *grid = &hydro->grid;
  if (shed == 0 || hydro->gas.problem->start.kind->family == SH_STARTS_RELEASE) return;
  /* The bound keeps the temperatures positive, whatever was borrowed. */
  const double factor = fmax(1 + shed / sh_hydro_total_heat(hydro), 0.5);
  for (int k = 0; k < grid->axis[SH_Z].count; k++)
    for (int j = 0; j < grid->axis[SH_Y].count; j++)
      for (int i = 0; i < grid->axis[SH_X].count; i++)
        scale_heat(&hydro->gas, factor, sh_grid_cell(grid, i, j, k));
}

/* A step ends in one reduction: of the next step's limit, the sums and the run's flags. */
static ShStatus agree_on_step(ShHydro *hydro, Order *order, ShError *error) {
  ShModel *model = &hydro->model;
  ShTally tally = {SUMS, order->sums, .flags = model->local_flags};
  for (int n = 0; n < order->count; n++) {
    sh_sum_add(&order->sums[SUM_REPAIRED], order->sweeps[n].repaired);
    tally.largest = fmax(tally.largest, order->sweeps[n].rate);
  }
  sh_event_begin(SH_EVENT_REDUCE);
  sh_tally_reduce(model->comm, &tally);
  sh_event_end(SH_EVENT_REDUCE);
  if (!isfinite(tally.largest))
    return sh_fail(error, "the flow stopped being finite after t = %g%s", model->time,
                   hydro->gas.transport.law ? ": check that the law for D is never negative or NaN"
                                            : "");
  hydro->rate = tally.largest;
  model->repaired_cells += (long long)tally.totals[SUM_REPAIRED];
  model->agreed_flags = tally.flags;
  return_energy(hydro, tally.totals[SUM_SHED]);
  return SH_OK;
}

ShStatus sh_hydro_step(ShModel *model, double limit, ShError *error) {
  ShHydro *hydro = (ShHydro *)model;
  /* Equal steps up to the limit, as a short last one would upset the splitting's symmetry. */
  const double longest = hydro->gas.courant / hydro->rate, left = limit - model->time;
  const double steps = ceil(left / longest), dt = isfinite(steps) ? left / steps : longest;
  if (!(model->time + dt > model->time))
    return sh_fail(error,
                   "the time step has collapsed at t = %g: try more grid.cells, a lower "
                   "time.courant or a higher corona.density",
                   model->time);
  Order order = {0};
  order_sweeps(hydro, dt, turns_for(&hydro->gas, dt / longest), &order);
  sweep_in_order(&hydro->grid, &order);
  SH_TRY(agree_on_step(hydro, &order, error));
  model->time = steps <= 1 ? limit : model->time + dt;
  model->steps++;
  return SH_OK;
}
