/* What a run is going to do: its parameters with every default filled, its end, and its cost. */
#ifndef SH_RUN_PLAN_H
#define SH_RUN_PLAN_H

#include "model/model.h"

/* An automatic end comes when d_z has fallen to this share of its start. */
#define SH_DECAYED 0.15

enum { SH_ROWS_MAX = 1000000, SH_SNAPSHOTS_MAX = 10000 };

typedef struct {
  ShParams *params;
  const ShModelKind *kind;
  bool samples;       /* the model samples, and has no end in time */
  bool has_dipole;    /* the run traces d_z and fits its decay */
  bool until_decayed; /* time.end is automatic, and `end` is only its cap */
  double end;
  double expected_end; /* a guess, when it runs until decayed */
  ShCost cost;         /* to reach `expected_end` */
} ShPlan;

/* Collective. Resolves a copy of `params` for `comm`, and refuses a run that cannot be done.
 * Release the plan whatever the status. */
ShStatus sh_plan_create(MPI_Comm comm, const ShParams *params, const ShReporter *reporter,
                        ShPlan *plan, ShError *error);
void sh_plan_release(ShPlan *plan);

#endif
