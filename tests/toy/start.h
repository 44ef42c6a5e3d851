/* A start that lives in the tests: this function, and its row in physics/starts.def. */
#ifndef SH_TESTS_TOY_START_H
#define SH_TESTS_TOY_START_H

#include "physics/start.h"

/* P = A z */
static inline ShDisturbance tilt(const ShStart *start, const double point[SH_AXES]) {
  return (ShDisturbance){.polarisation = start->amplitude * point[SH_Z]};
}

#endif
