/* A nonlinear model's life: from its creation to its summary. */
#include "models/hydro/hydro.h"

#include <stdlib.h>

ShStatus sh_hydro_create(ShModel *model, ShError *error) {
  ShHydro *hydro = (ShHydro *)model;
  hydro->fluid = model->kind->details;
  hydro->gas = sh_hydro_gas(hydro->fluid, model->problem);
  const ShGridPlan plan = sh_hydro_plan(hydro->fluid, &hydro->gas);
  sh_hydro_pace(&hydro->gas, plan.shape);
  hydro->mirrored = plan.shape[SH_Z].walls[0] == SH_WALL_MIRROR;
  model->advanced_cells =
      (long long)plan.shape[SH_X].cells * plan.shape[SH_Y].cells * plan.shape[SH_Z].cells;
  model->cells = model->advanced_cells * (hydro->mirrored ? 2 : 1);
  SH_TRY(sh_grid_create(model->comm, &plan, &hydro->grid, error));
  sh_hydro_name_columns(hydro);
  SH_TRY(sh_agree(model->comm, sh_hydro_describe_arrays(hydro, error), error));
  return sh_hydro_fill(hydro, error);
}

void sh_hydro_release(ShModel *model) {
  ShHydro *hydro = (ShHydro *)model;
  sh_grid_release(&hydro->grid);
  for (int a = 0; a < SH_AXES; a++) free(hydro->faces[a]);
}

ShStatus sh_hydro_summarize(ShModel *model, json_t *summary, ShError *error) {
  const ShHydro *hydro = (ShHydro *)model;
  json_t *sweep =
      json_pack("{s:s, s:b, s:i, s:i, s:i}", "isa", sh_isa_name(hydro->grid.isa), "mirrored",
                hydro->mirrored, "halo", SH_HALO, "bytes_per_cell",
                hydro->grid.cell_size * (int)sizeof(double), "turns", hydro->gas.turns[SH_X]);
  return json_object_set_new(summary, "sweep", sweep) ? sh_fail(error, "out of memory") : SH_OK;
}
