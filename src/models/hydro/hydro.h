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
  bool mirrored; /* the grid holds z > 0 only */
  double rate;   /* the next step is at most time.courant / rate; in omega_perp */
  double *faces[SH_AXES];
  const char *column_names[SH_COLUMNS_MAX];
  char dataset_names[SH_SPINS][SH_FIELDS_MAX][SH_DATASET_NAME_MAX];
} ShHydro;

/* The functions of a ShModelKind whose `details` are a ShFluid. */

/* defaults.c. The extent is a half-width, in x0. */
double sh_hydro_default_extent(const ShFluid *fluid, const ShProblem *problem, int axis);
long long sh_hydro_default_cells(const ShFluid *fluid, const ShProblem *problem, int axis,
                                 double extent);
/* Lowers an automatic amplitude until the decay is linear. */
void sh_hydro_default_amplitude(ShProblem *problem);
void sh_hydro_keep_defaults(ShParams *given, const ShParams *saved, const ShProblem *fresh);
/* Whether the start is a dipole in a trap, and too weak to make shocks. */
bool sh_hydro_dipole_is_small(const ShProblem *problem);
/* Tells the user if a small dipole is not small enough for the linear response. */
void sh_hydro_remark(const ShProblem *problem, const ShReporter *reporter);

/* plan.c: from the keys to a grid. */
ShStatus sh_hydro_resolve(const ShModelKind *kind, ShProblem *problem, int ranks, ShError *error);
ShCost sh_hydro_cost(const ShModelKind *kind, const ShProblem *problem, double end_time);
ShGas sh_hydro_gas(const ShFluid *fluid, const ShProblem *problem);
ShGridPlan sh_hydro_plan(const ShFluid *fluid, const ShGas *gas);

/* hydro.c */
ShStatus sh_hydro_create(ShModel *model, ShError *error);
void sh_hydro_release(ShModel *model);
ShStatus sh_hydro_summarize(ShModel *model, json_t *summary, ShError *error);

/* step.c. sh_hydro_pace fills the gas's `steepness`, `turns` and `acoustic`, for these axes. */
void sh_hydro_pace(ShGas *gas, const ShDuctShape shape[SH_AXES]);
ShStatus sh_hydro_step(ShModel *model, double limit, ShError *error);

/* fill.c: the start as cell averages, and the rate that limits the first step. Collective. */
ShStatus sh_hydro_fill(ShHydro *hydro, ShError *error);

/* history.c */
void sh_hydro_name_columns(ShHydro *hydro);
ShStatus sh_hydro_observe(ShModel *model, double *columns, ShError *error);
bool sh_hydro_glance(ShModel *model, const char *observable, double *value);
/* The cloud's thermal energy, in the unit of ShSweep.shed. */
double sh_hydro_total_heat(const ShHydro *hydro);

/* arrays.c */
ShStatus sh_hydro_describe_arrays(ShHydro *hydro, ShError *error);

#define SH_HYDRO_STARTS (SH_STARTS_DIPOLE | SH_STARTS_AT_REST | SH_STARTS_MODE | SH_STARTS_WAVE)
#define SH_HYDRO_MODEL                                                                             \
  .can = SH_CAN_ANY_LAW | SH_CAN_BOX | SH_CAN_LARGE_AMPLITUDE | SH_CAN_SLOSH | SH_CAN_GRID,        \
  .size = sizeof(ShHydro), .create = sh_hydro_create, .release = sh_hydro_release,                 \
  .step = sh_hydro_step, .observe = sh_hydro_observe, .glance = sh_hydro_glance,                   \
  .summarize = sh_hydro_summarize, .keep_defaults = sh_hydro_keep_defaults

#endif
