/* The slowest odd mode of the diffusion equation. docs/linear.md gives the method. */
#ifndef SH_MODELS_DIFFUSION_MODES_H
#define SH_MODELS_DIFFUSION_MODES_H

#include "models/diffusion/variational.h"
#include "models/linear/linear.h"

typedef struct {
  ShModelKind kind;     /* the diffusion model, made without its first step */
  ShLinearModel *model; /* its snapshot is the mode, with a largest polarisation of 1 */
  double grid_rate;     /* the eigenvalue on the model's grid */
  /* Extrapolated from that grid and one half as fine, and the size of that correction. A grid that
   * is too coarse to halve has no correction, and an error of NaN. */
  double rate, rate_error;
  ShVariational bound; /* likewise extrapolated */
} ShMode;

/* Sets the keys that the search needs: the diffusion equation, and a start that is odd in z. */
ShStatus sh_mode_set_keys(ShParams *params, ShError *error);

/* Collective. Resolves `problem`, which is made from such keys and outlives the mode. Release the
 * mode whatever the status. */
ShStatus sh_mode_find(MPI_Comm comm, ShProblem *problem, const ShReporter *reporter, ShMode *mode,
                      ShError *error);
void sh_mode_release(ShMode *mode);

#endif
