/* The decay of the spin dipole, read off a sampled curve d_z(t). docs/output.md gives the method.
 */
#ifndef SH_FIT_DECAY_H
#define SH_FIT_DECAY_H

#include "base/error.h"
#include <jansson.h>
#include <spinhydro/run.h>

/* The default window runs between the first crossings of these shares of d_z(0). */
#define SH_DECAY_WINDOW_OPENS 0.8
#define SH_DECAY_WINDOW_CLOSES 0.2

/* What a fit needs beside the curve. */
typedef struct {
  double window[2]; /* fit.window, in code time; both NaN for the default one */
  double rate_unit; /* D(0) / l_z^2, for the reduced rate; 0 if there is none */
} ShDecayRule;

/* Nothing known: NaN throughout. */
ShDecay sh_decay_unknown(void);

/* The one definition of the rate: the least-squares slope of -ln d_z over the window, uniform in
 * time. Each of the `rows` rows of `values` has `width` items,
 * and opens with t and d_z. Times start at 0 and increase, in steps of any size. What the curve
 * cannot give is NaN, which is no error. Not collective. */
ShStatus sh_decay_fit(ShDecayRule rule, int rows, int width, const double *values, ShDecay *decay,
                      ShError *error);

/* Warns of a decay that is not exponential, or says why a curve that ends at `end` has no rate. */
void sh_decay_explain(ShDecayRule rule, const ShDecay *decay, double end,
                      const ShReporter *reporter);

/* The `decay` object of a summary, and back. */
json_t *sh_decay_to_json(const ShDecay *decay);
ShDecay sh_decay_from_json(const json_t *object);

#endif
