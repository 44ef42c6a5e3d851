/* The grid for a cloud that is let out of its trap. */
#ifndef SH_MODELS_TEN_MOMENT_RELEASE_H
#define SH_MODELS_TEN_MOMENT_RELEASE_H

#include "config/problem.h"

/* Fills the keys whose defaults differ from those of a trapped cloud. */
void sh_release_resolve(ShProblem *problem);

/* Warns if the cloud will outgrow its resolved grid. */
void sh_release_warn(const ShProblem *problem, const ShReporter *reporter);

#endif
