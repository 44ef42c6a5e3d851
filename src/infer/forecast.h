/* When a run that lasts until d_z has decayed will end, from a quick prediction of its curve. */
#ifndef SH_INFER_FORECAST_H
#define SH_INFER_FORECAST_H

#include "infer/forward.h"

/* Corrects `expected_end` and the cost of a settled plan, which was made from `params`. The curve
 * is that of the plan's own model in linear response, or of `stand_in` if it has no quick form.
 * Leaves the plan as it is where neither can tell. Not collective, and the same on every rank. */
void sh_forecast_end(const ShParams *params, ShTables *tables, const ShModelKind *stand_in,
                     int ranks, ShPlan *plan);

#endif
