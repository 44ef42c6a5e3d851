#ifndef SH_BASE_JSON_H
#define SH_BASE_JSON_H

#include <jansson.h>
#include <math.h>

/* JSON has no NaN or infinity: what cannot be had is null. */
static inline json_t *sh_json_number(double value) {
  return isfinite(value) ? json_real(value) : json_null();
}

#endif
