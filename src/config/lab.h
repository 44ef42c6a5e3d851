/* The lab.* keys: an experiment in its own units. docs/units.md has the formulas. */
#ifndef SH_CONFIG_LAB_H
#define SH_CONFIG_LAB_H

#include "base/error.h"
#include "physics/eos.h"
#include <jansson.h>
#include <spinhydro/params.h>
#include <stdbool.h>

enum { SH_TEMPERATURE_FORMS = 3 };

/* The keys that each give the temperature. */
extern const char *const sh_lab_temperature_keys[SH_TEMPERATURE_FORMS];

typedef struct {
  bool active;            /* the lab keys describe the run; otherwise the rest is 0 */
  double seconds, metres; /* the code's units of time and length */
  double hbar_over_m;     /* in code units */
  double fermi_kelvin;    /* the trap-wide T_F */
  double kelvin;
  double central_density; /* of both spins, in 1/m^3 */
} ShLabScales;

/* The key that decides `key` in a run in lab units, or NULL. */
const char *sh_lab_source_of(const ShParams *params, const char *key);

/* Fills `lab_scales` and the keys in code units, if the lab keys are in use. */
ShStatus sh_lab_resolve(ShParams *params, const ShEos *eos, ShError *error);

/* Adds "lab": the scales, and the summary's "time" and "decay" in the lab's units. Does nothing
 * without the lab keys. */
void sh_lab_summarize(const ShParams *params, json_t *summary);

#endif
