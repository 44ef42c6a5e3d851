/* Where the time goes. Each event is a PETSc log event, so -log_view shows it, and also has its own
 * stopwatch, which the summary reports. Events do not nest. */
#ifndef SH_BASE_EVENTS_H
#define SH_BASE_EVENTS_H

typedef enum {
  SH_EVENT_SWEEP, /* the model's own arithmetic: sweeps, solves or walks */
  SH_EVENT_GHOSTS,
  SH_EVENT_REDUCE,
  SH_EVENT_OUTPUT,
  SH_EVENT_COUNT
} ShEvent;

void sh_event_begin(ShEvent event);
void sh_event_end(ShEvent event);

/* Seconds that this rank has spent in `event` since the program started. */
double sh_event_seconds(ShEvent event);

#endif
