/* A nonlinear model's life, and its time step. */
#include "models/hydro/hydro.h"

#include "base/events.h"
#include "grid/sweep.h"
#include <stdlib.h>
#include <string.h>

/* The sums that ride on a step's one reduction. */
enum { STEP_REPAIRED, STEP_WEIGHED, STEP_SUMS = STEP_WEIGHED + SH_WEIGH_SUMS };

static void measure_acoustics(ShHydro *hydro) {
  double *acoustic = hydro->gas.acoustic;
  for (int a = 0; a < SH_AXES; a++)
    for (int i = 0; i < hydro->grid.axis[a].count; i++)
      acoustic[a] = fmax(acoustic[a], hydro->grid.axis[a].duct[i].acoustic);
  MPI_Allreduce(MPI_IN_PLACE, acoustic, SH_AXES, MPI_DOUBLE, MPI_MAX, hydro->model.comm);
}

ShStatus sh_hydro_create(ShModel *model, ShError *error) {
  ShHydro *hydro = (ShHydro *)model;
  hydro->fluid = model->kind->details;
  hydro->gas = sh_hydro_gas(hydro->fluid, model->problem);
  const ShGridPlan plan = sh_hydro_plan(hydro->fluid, &hydro->gas);
  hydro->mirrored = plan.shape[SH_Z].walls[0] == SH_WALL_MIRROR;
  model->advanced_cells =
      (long long)plan.shape[SH_X].cells * plan.shape[SH_Y].cells * plan.shape[SH_Z].cells;
  model->cells = model->advanced_cells * (hydro->mirrored ? 2 : 1);
  SH_TRY(sh_grid_create(model->comm, &plan, &hydro->grid, error));
  measure_acoustics(hydro);
  sh_hydro_name_columns(hydro);
  SH_TRY(sh_agree(model->comm, sh_hydro_describe_arrays(hydro, error), error));
  return sh_hydro_fill(hydro, error);
}

void sh_hydro_release(ShModel *model) {
  ShHydro *hydro = (ShHydro *)model;
  sh_grid_release(&hydro->grid);
  for (int a = 0; a < SH_AXES; a++) free(hydro->faces[a]);
}

/* Strang's splitting: every other step takes the axes in reverse. */
static ShTally sweep_axes(ShHydro *hydro, double dt, ShSum sums[STEP_SUMS]) {
  ShSweep sweep = {.dt = dt,
                   .odd_step = hydro->model.steps % 2,
                   .kernel = hydro->fluid->kernels[hydro->grid.isa],
                   .physics = &hydro->gas};
  const bool weighs = sh_start_has_dipole(&hydro->model.problem->start);
  int swept[SH_AXES], count = 0;
  for (int axis = 0; axis < SH_AXES; axis++)
    if (sh_grid_sweeps(&hydro->grid.plan, axis)) swept[count++] = axis;
  for (int turn = 0; turn < count; turn++) {
    sweep.axis = swept[sweep.odd_step ? count - 1 - turn : turn];
    sweep.opens_step = turn == 0;
    sweep.closes_step = turn == count - 1;
    sweep.weighed = sweep.closes_step && weighs ? sums + STEP_WEIGHED : NULL;
    sh_grid_sweep(&hydro->grid, &sweep);
  }
  sh_sum_add(&sums[STEP_REPAIRED], sweep.repaired);
  return (ShTally){weighs ? STEP_SUMS : STEP_WEIGHED, sums, sweep.rate, hydro->model.local_flags};
}

static double dipole_of(const double weighed[SH_WEIGH_SUMS]) {
  return 2 * weighed[SH_WEIGH_DIPOLE] / weighed[SH_WEIGH_ATOMS];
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
  ShSum sums[STEP_SUMS] = {0};
  ShTally tally = sweep_axes(hydro, dt, sums);
  sh_event_begin(SH_EVENT_REDUCE);
  sh_tally_reduce(model->comm, &tally);
  sh_event_end(SH_EVENT_REDUCE);
  if (!isfinite(tally.largest))
    return sh_fail(error, "the flow stopped being finite after t = %g%s", model->time,
                   hydro->gas.transport.law ? ": check that the law for D is never negative or NaN"
                                            : "");
  hydro->rate = tally.largest;
  model->repaired_cells += (long long)tally.totals[STEP_REPAIRED];
  model->agreed_flags = tally.flags;
  model->time = steps <= 1 ? limit : model->time + dt;
  model->steps++;
  hydro->has_dipole = tally.count == STEP_SUMS;
  if (hydro->has_dipole) hydro->dipole = dipole_of(tally.totals + STEP_WEIGHED);
  return SH_OK;
}

bool sh_hydro_glance(ShModel *model, const char *observable, double *value) {
  const ShHydro *hydro = (ShHydro *)model;
  if (strcmp(observable, "d_z") != 0) return false;
  *value = hydro->dipole;
  if (hydro->has_dipole) return true;
  ShSum sums[SH_WEIGH_SUMS] = {0};
  sh_grid_sweep(&hydro->grid, &(ShSweep){.axis = SH_Z, .weighed = sums});
  ShTally tally = {SH_WEIGH_SUMS, sums};
  sh_tally_reduce(model->comm, &tally);
  *value = dipole_of(tally.totals);
  return true;
}

ShStatus sh_hydro_summarize(ShModel *model, json_t *summary, ShError *error) {
  const ShHydro *hydro = (ShHydro *)model;
  json_t *sweep = json_pack("{s:s, s:b, s:i, s:i}", "isa", sh_isa_name(hydro->grid.isa), "mirrored",
                            hydro->mirrored, "halo", hydro->grid.plan.halo, "bytes_per_cell",
                            hydro->grid.cell_size * (int)sizeof(double));
  return json_object_set_new(summary, "sweep", sweep) ? sh_fail(error, "out of memory") : SH_OK;
}
