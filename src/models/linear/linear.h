/* The linear models: `diffusion`, and the linear response of `spin` and `ten_moment`. See
 * docs/linear.md. */
#ifndef SH_MODELS_LINEAR_LINEAR_H
#define SH_MODELS_LINEAR_LINEAR_H

#include "model/model.h"
#include "models/linear/stepper.h"

/* An index that has no cell is all zeros, and a cell outside the wall has no volume. */
typedef struct {
  ShPlace place;
  ShLinearMedium medium;
  double volume;
} ShLinearCell;

typedef struct {
  ShModel base;
  ShLinearSystem system;
  ShStepper stepper;
  /* A uniform potential never changes, so the stepper evolves only the rest. */
  double level, level_moments[SH_MOMENTS];
  Vec ghosted[SH_PARTS][SH_STEPPER_TERMS]; /* the stepper's terms, for output */
  ShLinearCell *cells;                     /* at this rank's indices */
} ShLinearModel;

/* The functions of a ShModelKind whose `details` are a ShClosure. */
ShStatus sh_linear_resolve(const ShModelKind *kind, ShProblem *problem, int ranks, ShError *error);
ShCost sh_linear_cost(const ShModelKind *kind, const ShProblem *problem, double end_time);
bool sh_linear_coarsen(ShParams *keys, double factor);
ShStatus sh_linear_create(ShModel *base, ShError *error);
void sh_linear_release(ShModel *base);
ShStatus sh_linear_step(ShModel *base, double limit, ShError *error);
ShStatus sh_linear_restored(ShModel *base, ShError *error);
ShStatus sh_linear_summarize(ShModel *base, json_t *summary, ShError *error);
ShStatus sh_linear_observe(ShModel *base, double *columns, ShError *error);
bool sh_linear_glance(ShModel *base, const char *observable, double *value);

#define SH_LINEAR_ABILITIES                                                                        \
  (SH_CAN_FERMI_GAS | SH_CAN_GAS_TABLES | SH_CAN_ANY_LAW | SH_CAN_BOX | SH_CAN_GRID)
#define SH_LINEAR_MODEL                                                                            \
  .starts = SH_STARTS_DIPOLE | SH_STARTS_AT_REST, .size = sizeof(ShLinearModel),                   \
  .resolve = sh_linear_resolve, .cost = sh_linear_cost, .coarsen = sh_linear_coarsen,              \
  .create = sh_linear_create, .release = sh_linear_release, .step = sh_linear_step,                \
  .restored = sh_linear_restored, .summarize = sh_linear_summarize, .observe = sh_linear_observe,  \
  .glance = sh_linear_glance

/* Warns of a grid, chosen by the user, whose walls or cells change the result. */
void sh_linear_review(const ShLinearSystem *system, const ShReporter *reporter);

/* Like sh_linear_create, but the state is zero and the model cannot step. */
ShStatus sh_linear_assemble(ShModel *base, ShError *error);

/* Collective. Follows every change of the stepper's terms. */
PetscErrorCode sh_linear_refresh(ShLinearModel *model);

/* What the writers are told. A mode has the polarisation and the spin current too. */
void sh_linear_describe_fields(ShLinearModel *model, bool of_mode);
void sh_linear_describe_state(ShLinearModel *model);
void sh_linear_name_columns(ShLinearModel *model);

#endif
