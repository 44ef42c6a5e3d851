/* How long a run lasts when time.end is automatic. docs/output.md has the table. */
#ifndef SH_RUN_DURATION_H
#define SH_RUN_DURATION_H

#include "config/params.h"

typedef struct {
  bool until_decayed; /* then `end` is a cap, and `expected` a guess at when d_z has decayed */
  double end, expected;
} ShDuration;

/* `params` has its grid and its start resolved. */
ShDuration sh_duration_automatic(const ShParams *params);

/* The share of D at the centre that goes as 1/n: 0 for constant D, and 1 for kinetic theory. */
double sh_kinetic_share(const ShParams *params);

#endif
