/* What is done to the cloud and what is measured, as vectors in the basis. Lengths and velocities
 * are those of models/kinetic/shells.h. Times are in any unit, the same throughout. */
#ifndef SH_MODELS_KINETIC_EXPERIMENT_H
#define SH_MODELS_KINETIC_EXPERIMENT_H

#include "models/kinetic/basis.h"

/* Means over the spin-up atoms, less those of equilibrium. */
typedef enum {
  SH_MOMENT_Z, /* xi_z */
  SH_MOMENT_XX,
  SH_MOMENT_YY,
  SH_MOMENT_ZZ,
  SH_MOMENT_XZ,
  SH_MOMENT_ENERGY, /* v^2 / 2 */
  SH_MOMENT_NUMBER, /* 1 */
  SH_MOMENT_COUNT
} ShMoment;

/* All that may change while the basis stays. */
typedef struct {
  double omega[SH_AXES];
  const void *context; /* of the two functions */

  /* D / T in the spin channel, and eta / (n T) in the density channel, at a density n / n(0). It is
   * a positive time, and infinite without collisions. */
  double (*transport_time)(double density, const void *context);

  /* The spin channel starts with the polarisation P = xi_z tilt(V / T). If it is `rigid`, P is also
   * multiplied by (T / n) dn/dmu, so that a constant tilt moves the profile as a whole. */
  double (*tilt)(double depth, const void *context);
  bool rigid;

  /* The density channel starts with the velocity u_j = sum_i flow_ij xi_i. */
  ShTensor flow;

  ShMoment signal; /* the moment whose curve must be accurate */
  double haste;    /* 0, or a rate that the solution must resolve though the signal does not */
} ShExperiment;

/* Each fills a vector of zeros. A moment is its vector's product with the state. */
void sh_experiment_start(const ShExperiment *experiment, const ShBasis *basis, double *vector);
void sh_moment_vector(ShMoment moment, const ShBasis *basis, double *vector);

/* Refuses a transport time at this density that is not positive, or too short to keep any digits.
 */
ShStatus sh_experiment_check_time(const ShExperiment *experiment, double density, double time,
                                  ShError *error);

/* The shells' inverse lifetimes that give the gas the experiment's D or viscosity. */
ShStatus sh_experiment_rates(const ShExperiment *experiment, const ShBasis *basis, double *rates,
                             ShError *error);

#endif
