/* The lab.* keys: an experiment in its own units. docs/input.md has the formulas. */
#ifndef SH_CONFIG_LAB_H
#define SH_CONFIG_LAB_H

#include "config/params.h"
#include "physics/eos.h"
#include "physics/transport.h"

typedef struct {
  bool active;            /* the lab keys describe the run; otherwise the rest is 0 */
  double seconds, metres; /* the code's units of time and length */
  double hbar_over_m;     /* in code units */
  double fermi_kelvin;    /* the trap-wide T_F */
  double kelvin;
  double central_density; /* of both spins, in 1/m^3 */
} ShLabScales;

/* Whether the key is one of those that each give the temperature. */
bool sh_key_is_temperature(const ShKey *key);

/* (hbar / m) (constant + kinetic (m T)^(3/2) / n) in code units, once the temperature is resolved.
 * A coefficient that is NaN has the default of lab.beta or lab.beta_t. */
ShTransport sh_lab_two_terms(const ShParams *params, const ShLabScales *scales, double constant,
                             double kinetic);

/* Fills the scales, and the keys in code units, if the lab keys are in use. */
ShStatus sh_lab_resolve(ShParams *params, const ShEos *eos, ShLabScales *scales, ShError *error);

#endif
