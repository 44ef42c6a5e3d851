/* The gas in equilibrium, which sets every coefficient of its linear response. */
#ifndef SH_MODELS_LINEAR_MEDIUM_H
#define SH_MODELS_LINEAR_MEDIUM_H

#include "config/problem.h"

/* The cloud, with its central density at hand in the units of its equation of state. */
typedef struct {
  const ShCloud *cloud;
  double central;
} ShProfile;

/* The unknown of the linear models is the potential phi = (mu_up - mu_down) / 2, which is T P in a
 * classical gas. */
typedef struct {
  double density;
  double capacity;  /* M / phi = 2 chi */
  double pressure;  /* the stiffness of the spin stress against shear */
  double bulk;      /* and against compression, beyond what the potential supplies */
  double diffusion; /* D */
  double drag;      /* 1 / tau */
  bool vacuum;      /* so far out that the other members are those of a density of 1e-120 */
} ShLinearMedium;

ShProfile sh_profile_of(const ShCloud *cloud);

/* The gas where V / T is `depth`, or at a point. */
ShLinearMedium sh_medium_at_depth(ShProfile profile, double depth);
ShLinearMedium sh_medium_at(ShProfile profile, const double point[SH_AXES]);

/* The potential at t = 0. */
double sh_medium_start(ShProfile profile, const ShStart *start, const double point[SH_AXES]);

#endif
