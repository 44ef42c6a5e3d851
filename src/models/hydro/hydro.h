/* Everything that the nonlinear models share: the grid, the start, the time step, the history, and
 * the arrays of snapshots and checkpoints. */
#ifndef SH_MODELS_HYDRO_HYDRO_H
#define SH_MODELS_HYDRO_HYDRO_H

#include "grid/grid.h"
#include "model/model.h"
#include "models/hydro/fluid.h"

enum { SH_DATASET_NAME_MAX = 24 };

typedef struct {
  ShModel model;
  const ShFluid *fluid;
  ShGas gas;
  ShGrid grid;
  bool mirrored;   /* the grid holds z > 0 only */
  double rate;     /* the next step is at most time.courant / rate */
  bool has_dipole; /* the last step weighed the cloud */
  double dipole;
  double *faces[SH_AXES];
  const char *column_names[SH_COLUMNS_MAX];
  char dataset_names[SH_SPINS][SH_FIELDS_MAX][SH_DATASET_NAME_MAX];
} ShHydro;

/* The functions of a ShModelKind whose `details` are a ShFluid. */

/* plan.c: from the keys to a grid. */
ShStatus sh_hydro_resolve(const ShModelKind *kind, ShProblem *problem, int ranks, ShError *error);
ShCost sh_hydro_cost(const ShModelKind *kind, const ShProblem *problem, double end_time);
ShGas sh_hydro_gas(const ShFluid *fluid, const ShProblem *problem);
ShGridPlan sh_hydro_plan(const ShFluid *fluid, const ShGas *gas);

/* hydro.c */
ShStatus sh_hydro_create(ShModel *model, ShError *error);
void sh_hydro_release(ShModel *model);
ShStatus sh_hydro_step(ShModel *model, double limit, ShError *error);
bool sh_hydro_glance(ShModel *model, const char *observable, double *value);
ShStatus sh_hydro_summarize(ShModel *model, json_t *summary, ShError *error);

/* fill.c: the start as cell averages, and the rate that limits the first step. Collective. */
ShStatus sh_hydro_fill(ShHydro *hydro, ShError *error);

/* history.c */
void sh_hydro_name_columns(ShHydro *hydro);
ShStatus sh_hydro_observe(ShModel *model, double *columns, ShError *error);

/* arrays.c */
ShStatus sh_hydro_describe_arrays(ShHydro *hydro, ShError *error);

#define SH_HYDRO_STARTS (SH_STARTS_DIPOLE | SH_STARTS_AT_REST | SH_STARTS_MODE | SH_STARTS_WAVE)
#define SH_HYDRO_MODEL                                                                             \
  .can = SH_CAN_ANY_LAW | SH_CAN_BOX | SH_CAN_LARGE_AMPLITUDE | SH_CAN_SLOSH | SH_CAN_GRID,        \
  .size = sizeof(ShHydro), .create = sh_hydro_create, .release = sh_hydro_release,                 \
  .step = sh_hydro_step, .observe = sh_hydro_observe, .glance = sh_hydro_glance,                   \
  .summarize = sh_hydro_summarize

#endif
