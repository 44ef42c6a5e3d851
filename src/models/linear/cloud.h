/* The gas in equilibrium, which sets every coefficient of its linear response. */
#ifndef SH_MODELS_LINEAR_CLOUD_H
#define SH_MODELS_LINEAR_CLOUD_H

#include "physics/eos.h"
#include "physics/trap.h"

typedef struct {
  const ShParams *params;
  ShEos *eos;
  double beta_mu; /* at the centre */
  double central; /* the equation of state's density there */
} ShCloud;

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
} ShMedium;

ShStatus sh_cloud_create(const ShParams *params, ShCloud *cloud, ShError *error);
void sh_cloud_release(ShCloud *cloud);

/* The gas where V / T is `depth`, or at a point. */
ShMedium sh_cloud_at_depth(const ShCloud *cloud, double depth);
ShMedium sh_cloud_at(const ShCloud *cloud, const double point[SH_AXES]);

/* The potential at t = 0. */
double sh_cloud_start(const ShCloud *cloud, const double point[SH_AXES]);

#endif
