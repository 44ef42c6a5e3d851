/* Synthetic shots: what an experiment would measure, for planning it or for testing an analysis. */
#ifndef SH_INFER_SHOTS_H
#define SH_INFER_SHOTS_H

#include "infer/cloud_case.h"
#include <gsl/gsl_rng.h>
#include <jansson.h>

/* What is NaN, or 0 for a count, is chosen to suit the cloud. */
typedef struct {
  int times, repeats; /* hold times, evenly spaced from 0, and shots at each */
  double until_ms;
  double amplitude_um; /* the first separation, or the largest change of a width */
  double noise_um;     /* the standard deviation of one shot */
} ShShotPlan;

/* "separation_um", or for a mode "width_um" or "tilt". */
const char *sh_shots_column(const ShCase *cloud);

/* The cloud's curve under the input's own law, with Gaussian noise: an object with `t_over_tf`, the
 * true `diffusion` or `viscosity` at the centre, `error`, and the lists `hold_ms`, `y` and `exact`.
 * The caller releases it. */
ShStatus sh_shots_take(ShCase *cloud, ShShotPlan plan, gsl_rng *random, json_t **shots,
                       ShError *error);

#endif
