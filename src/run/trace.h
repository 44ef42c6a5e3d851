/* The samples from which a result is fitted: rows of t and an observable, such as d_z, the same on
 * every rank. They are apart from the history, so that the rate does not depend on its interval. */
#ifndef SH_RUN_TRACE_H
#define SH_RUN_TRACE_H

#include "numerics/series.h"
#include "run/plan.h"

/* Whether to sample at `time`, because another step as long as the last would leave too wide a gap.
 * It depends on nothing that a restart would not have. */
bool sh_trace_due(const ShSeries *trace, const ShPlan *plan, double time, double step);

/* The longest time between the samples of a mode: about thirty to a period. */
double sh_trace_mode_spacing(const ShStart *start);

/* Collective. Does nothing if the trace already ends at the model's time. */
ShStatus sh_trace_sample(ShSeries *trace, ShModel *model, const char *observable, ShError *error);

/* The latest value over the first. */
double sh_trace_left(const ShSeries *trace);

/* When the observable will have fallen to `share`, at its rate of late. Infinite if it is not
 * falling. */
double sh_trace_forecast(const ShSeries *trace, double share);

#endif
