/* The linear models: `diffusion`, and the linear response of `spin` and `ten_moment`. See
 * docs/linear.md. */
#ifndef SH_MODELS_LINEAR_LINEAR_H
#define SH_MODELS_LINEAR_LINEAR_H

#include "models/linear/stepper.h"
#include "models/model.h"

typedef struct {
  ShModel base;
  ShLinearSystem system;
  ShStepper stepper;
  /* A uniform potential never changes, so the stepper evolves only the rest. */
  double level, level_moments[SH_MOMENTS];
  Vec flows[SH_STEPPER_TERMS]; /* the flow of each term, with its ghosts */
  double *density, *capacity;  /* at this rank's indices; 0 where there is no gas */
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

/* The datasets of a snapshot. A run writes those before SH_LINEAR_POLARISATION. */
enum {
  SH_LINEAR_N_UP,
  SH_LINEAR_N_DOWN,
  SH_LINEAR_U_UP,
  SH_LINEAR_U_DOWN,
  SH_LINEAR_POLARISATION,
  SH_LINEAR_CURRENT,
  SH_LINEAR_FIELDS
};

/* Describes the mesh, the fields and the state to the writers. */
ShStatus sh_linear_fields_create(ShLinearModel *model, ShError *error);
void sh_linear_fields_release(ShLinearModel *model);
/* Collective. Follows every change of the stepper's terms. */
PetscErrorCode sh_linear_fields_refresh(ShLinearModel *model);
/* The largest |w| of this rank, outside the far corona. */
double sh_linear_fields_top_speed(const ShLinearModel *model);

#endif
