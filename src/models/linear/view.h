/* The solution at the model's time, at the centres of this rank's cells. */
#ifndef SH_MODELS_LINEAR_VIEW_H
#define SH_MODELS_LINEAR_VIEW_H

#include "models/linear/linear.h"

typedef struct {
  const ShLinearModel *model;
  double weights[SH_STEPPER_TERMS];
  const double *terms[SH_PARTS][SH_STEPPER_TERMS]; /* with their ghosts */
} ShLinearView;

ShLinearView sh_view_open(const ShLinearModel *model);
void sh_view_close(ShLinearView *view);

/* The polarisation P, the relative velocity w, the spin current j_M, and the tensor theta =
 * (T_up - T_down) / 2, in code units. Only `ten_moment` has the last. `owned` counts this rank's
 * cells. */
double sh_view_polarisation(const ShLinearView *view, int owned);
double sh_view_velocity(const ShLinearView *view, int owned, int axis);
double sh_view_current(const ShLinearView *view, int owned, int axis);
double sh_view_stress(const ShLinearView *view, int owned, int row, int column);

#endif
