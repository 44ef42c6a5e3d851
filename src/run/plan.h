/* What a run is going to do: its model, its problem with every default filled, its end and its
 * cost. */
#ifndef SH_RUN_PLAN_H
#define SH_RUN_PLAN_H

#include "model/model.h"

enum { SH_SNAPSHOTS_MAX = 10000 };

typedef struct {
  const ShModelKind *kind;
  ShProblem *problem;     /* const once the plan is settled */
  const char *observable; /* what the run follows and fits, or NULL */
  bool oscillates;        /* it is fitted as a collective mode, and not as a decay */
  ShReals window;         /* of that fit; no items for the default window of a decay */
  /* If above 0, time.end is automatic: the run ends when the observable has fallen to this share of
   * its start, and `end` is only a cap. */
  double until_share;
  double least_end;    /* and it does not end by that rule before this time */
  double end;          /* infinite for a model that samples */
  double expected_end; /* a guess, when the run lasts until a decay */
  ShCost cost;         /* to reach `expected_end` */
} ShPlan;

/* Both are collective. Release the plan whatever their status. */

/* Chooses the model, loads `tables` unless they are loaded, and works out the physics. */
ShStatus sh_plan_pose(MPI_Comm comm, const ShParams *params, ShTables *tables,
                      const ShReporter *reporter, ShPlan *plan, ShError *error);

/* Fills the remaining keys for a run on `comm`, and refuses one that cannot be done. */
ShStatus sh_plan_settle(MPI_Comm comm, ShPlan *plan, ShError *error);

void sh_plan_release(ShPlan *plan);

#endif
