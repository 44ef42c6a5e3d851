/* How long a run lasts when time.end is automatic. docs/output.md has the table. */
#ifndef SH_MODEL_DURATION_H
#define SH_MODEL_DURATION_H

#include "model/model.h"

/* An automatic end comes when d_z has fallen to this share of its start. */
#define SH_DECAYED 0.15

typedef struct {
  bool until_decayed; /* then `end` is a cap, and `expected` a guess at when d_z has decayed */
  double end, expected;
} ShDuration;

/* `problem` has its grid and its start resolved. */
ShDuration sh_duration_automatic(const ShModelKind *kind, const ShProblem *problem);

#endif
