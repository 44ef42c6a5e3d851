/* The statistical errors of a run. They follow from the fluctuations of a gas near equilibrium, and
 * docs/dsmc.md compares them with the scatter between seeds. */
#ifndef SH_MODELS_DSMC_NOISE_H
#define SH_MODELS_DSMC_NOISE_H

#include "models/dsmc/cells.h"

/* The standard deviation of d_z, in x0, among runs of as many independent particles. */
double sh_noise_in_dipole(const ShCensus census[SH_SPINS]);

/* The standard deviation of a decay rate that is fitted over the time `span`. `noise` is that of
 * the signal, over the signal's size where the window opens. */
double sh_noise_in_rate(double rate, double span, double noise);

/* The standard deviation of a mode's damping, and of its frequency, fitted over the time `span`.
 * `noise` is that of the signal, over its amplitude where the window opens. */
double sh_noise_in_mode(double damping, double span, double noise);

/* The relative error of the rate in the default window, over the relative noise in d_z(0). */
double sh_noise_in_default_rate(void);

#endif
