/* A nonlinear model's life, and its time step. */
#include "models/hydro/hydro.h"

#include "base/events.h"
#include "grid/sweep.h"
#include <stdlib.h>

/* All that the ranks tell each other after a step, in one reduction. */
typedef struct {
  double rate, repaired, flags;
} Report;

// NOLINTNEXTLINE(readability-non-const-parameter): MPI fixes the signature
static void merge_reports(void *others, void *merged, int *count, MPI_Datatype *type) {
  (void)type;
  const Report *from = others;
  Report *into = merged;
  for (int i = 0; i < *count; i++)
    into[i] = (Report){fmax(from[i].rate, into[i].rate), from[i].repaired + into[i].repaired,
                       (unsigned)from[i].flags | (unsigned)into[i].flags};
}

static void measure_acoustics(ShHydro *hydro) {
  double *acoustic = hydro->gas.acoustic;
  for (int a = 0; a < SH_AXES; a++)
    for (int i = 0; i < hydro->grid.axis[a].count; i++)
      acoustic[a] = fmax(acoustic[a], hydro->grid.axis[a].duct[i].acoustic);
  MPI_Allreduce(MPI_IN_PLACE, acoustic, SH_AXES, MPI_DOUBLE, MPI_MAX, hydro->model.comm);
}

static ShStatus set_up(ShHydro *hydro, ShError *error) {
  ShModel *model = &hydro->model;
  const ShGridPlan plan = sh_hydro_plan(hydro->fluid, &hydro->gas);
  MPI_Type_contiguous(sizeof(Report) / sizeof(double), MPI_DOUBLE, &hydro->report_type);
  MPI_Type_commit(&hydro->report_type);
  MPI_Op_create(merge_reports, 1, &hydro->report_merge);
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

ShStatus sh_hydro_create(const ShModelKind *kind, const ShFluid *fluid, MPI_Comm comm,
                         const ShParams *params, ShModel **model, ShError *error) {
  ShHydro *hydro = calloc(1, sizeof *hydro);
  ShStatus status = sh_agree(comm, hydro ? SH_OK : sh_fail(error, "out of memory"), error);
  if (status != SH_OK) {
    free(hydro);
    return status;
  }
  hydro->model = (ShModel){.kind = kind, .comm = comm, .params = params};
  hydro->fluid = fluid;
  hydro->gas = sh_hydro_gas(fluid, params);
  status = set_up(hydro, error);
  if (status == SH_OK)
    *model = &hydro->model;
  else
    sh_hydro_destroy(&hydro->model);
  return status;
}

void sh_hydro_destroy(ShModel *model) {
  ShHydro *hydro = (ShHydro *)model;
  sh_grid_release(&hydro->grid);
  for (int a = 0; a < SH_AXES; a++) free(hydro->faces[a]);
  MPI_Type_free(&hydro->report_type);
  MPI_Op_free(&hydro->report_merge);
  free(hydro);
}

/* Strang's splitting: every other step takes the axes in reverse. */
static Report sweep_axes(ShHydro *hydro, double dt) {
  ShSweep sweep = {.dt = dt,
                   .odd_step = hydro->model.steps % 2,
                   .kernel = hydro->fluid->kernels[hydro->grid.isa],
                   .physics = &hydro->gas};
  int swept[SH_AXES], count = 0;
  for (int axis = 0; axis < SH_AXES; axis++)
    if (sh_grid_sweeps(&hydro->grid.plan, axis)) swept[count++] = axis;
  for (int turn = 0; turn < count; turn++) {
    sweep.axis = swept[sweep.odd_step ? count - 1 - turn : turn];
    sweep.opens_step = turn == 0;
    sweep.closes_step = turn == count - 1;
    sh_grid_sweep(&hydro->grid, &sweep);
  }
  return (Report){sweep.rate, sweep.repaired, hydro->model.local_flags};
}

ShStatus sh_hydro_step(ShModel *model, double limit, ShError *error) {
  ShHydro *hydro = (ShHydro *)model;
  /* Equal steps up to the limit, as a short last one would upset the splitting's symmetry. */
  const double longest = model->params->time.courant / hydro->rate, left = limit - model->time;
  const double steps = ceil(left / longest), dt = isfinite(steps) ? left / steps : longest;
  if (!(model->time + dt > model->time))
    return sh_fail(error,
                   "the time step has collapsed at t = %g: try more grid.cells, a lower "
                   "time.courant or a higher corona.density",
                   model->time);
  Report report = sweep_axes(hydro, dt);
  sh_event_begin(SH_EVENT_REDUCE);
  MPI_Allreduce(MPI_IN_PLACE, &report, 1, hydro->report_type, hydro->report_merge, model->comm);
  sh_event_end(SH_EVENT_REDUCE);
  if (!isfinite(report.rate))
    return sh_fail(
        error, "the flow stopped being finite after t = %g%s", model->time,
        model->params->transport.law ? ": check that the law for D is never negative or NaN" : "");
  hydro->rate = report.rate;
  model->repaired_cells += (long long)report.repaired;
  model->agreed_flags = (unsigned)report.flags;
  model->time = steps <= 1 ? limit : model->time + dt;
  model->steps++;
  return SH_OK;
}

ShStatus sh_hydro_summarize(ShModel *model, json_t *summary, ShError *error) {
  const ShHydro *hydro = (ShHydro *)model;
  json_t *sweep = json_pack("{s:s, s:b, s:i, s:i}", "isa", sh_isa_name(hydro->grid.isa), "mirrored",
                            hydro->mirrored, "halo", hydro->grid.plan.halo, "bytes_per_cell",
                            hydro->grid.cell_size * (int)sizeof(double));
  return json_object_set_new(summary, "sweep", sweep) ? sh_fail(error, "out of memory") : SH_OK;
}
