/* The frequency and the damping of a collective mode, read off a sampled curve. */
#ifndef SH_FIT_MODE_H
#define SH_FIT_MODE_H

#include "base/error.h"
#include "numerics/series.h"
#include <jansson.h>

/* In the units of the curve's time. What cannot be had is NaN. */
typedef struct {
  double omega, damping;
  double window[2];
} ShOscillation;

/* Fits A exp(-damping t) cos(omega t + phase) + offset, uniformly in time, to rows of t and a
 * value, over as much of `window` as they cover. */
ShStatus sh_oscillation_fit(const ShSeries *curve, const double window[2], ShOscillation *mode,
                            ShError *error);

/* The `mode` object of a summary. */
json_t *sh_oscillation_to_json(const ShOscillation *mode, const char *observable);

#endif
