/* The decay that a linear model predicts, in memory and at the least cost: for inference. */
#ifndef SH_INFER_RESPONSE_H
#define SH_INFER_RESPONSE_H

#include <spinhydro/run.h>

/* Collective. The `decay` that sh_run would give with model.linear, whatever the keys of time and
 * output say. If the grid is cylindrical and left to the model, it comes
 * from two coarse grids, extrapolated, which is both quicker and closer to the converged rate. */
ShStatus sh_response_decay(MPI_Comm comm, const ShParams *params, const ShReporter *reporter,
                           ShDecay *decay, ShError *error);

#endif
