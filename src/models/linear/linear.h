/* The linear models: `diffusion`, and the linear response of `spin` and `ten_moment`. See
 * docs/linear.md. */
#ifndef SH_MODELS_LINEAR_LINEAR_H
#define SH_MODELS_LINEAR_LINEAR_H

#include "model/model.h"
#include "models/linear/stepper.h"

/* An index that has no cell is all zeros, and a cell outside the wall has no volume. */
typedef struct {
  ShPlace place;
  ShMedium medium;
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

ShStatus sh_linear_resolve(ShParams *params, int ranks, ShError *error);
ShCost sh_linear_cost(const ShParams *params, double end_time);

/* Warns of a grid, chosen by the user, whose walls or cells change the result. */
void sh_linear_review(const ShLinearSystem *system, const ShReporter *reporter);

/* The limit of a result from two grids whose spacings differ by `ratio`: the order is 2. */
static inline double sh_linear_extrapolate(double fine, double coarse, double ratio) {
  return fine + (fine - coarse) / (ratio * ratio - 1);
}

/* The model with a state of zero, which cannot step yet. sh_linear_model destroys it. */
ShStatus sh_linear_create(MPI_Comm comm, const ShParams *params, ShLinearModel **model,
                          ShError *error);

/* Collective. Follows every change of the stepper's terms. */
PetscErrorCode sh_linear_refresh(ShLinearModel *model);

/* What the writers are told. A mode has the polarisation and the spin current too. */
void sh_linear_describe_fields(ShLinearModel *model, bool of_mode);
void sh_linear_describe_state(ShLinearModel *model);
void sh_linear_name_columns(ShLinearModel *model);

ShStatus sh_linear_observe(ShModel *base, double *columns, ShError *error);
ShStatus sh_linear_dipole(ShModel *base, double *d_z, ShError *error);

#endif
