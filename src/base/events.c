#include "base/events.h"

#include <petsclog.h>
#include <petscsys.h>
#include <stdbool.h>

static struct {
  const char *name;
  PetscLogEvent id;
  double started, seconds;
} events[SH_EVENT_COUNT] = {[SH_EVENT_SWEEP] = {.name = "ShSweep"},
                            [SH_EVENT_GHOSTS] = {.name = "ShGhosts"},
                            [SH_EVENT_REDUCE] = {.name = "ShReduce"},
                            [SH_EVENT_OUTPUT] = {.name = "ShOutput"}};
static bool registered;

static PetscErrorCode forget_events(void) {
  registered = false;
  return 0;
}

/* Profiling must never fail a run, so its errors are dropped. */
static void register_events(void) {
  PetscClassId owner = 0;
  (void)PetscClassIdRegister("spinhydro", &owner);
  for (int e = 0; e < SH_EVENT_COUNT; e++)
    (void)PetscLogEventRegister(events[e].name, owner, &events[e].id);
  (void)PetscRegisterFinalize(forget_events);
  registered = true;
}

void sh_event_begin(ShEvent event) {
  if (!registered) register_events();
  (void)PetscLogEventBegin(events[event].id, 0, 0, 0, 0);
  events[event].started = MPI_Wtime();
}

void sh_event_end(ShEvent event) {
  events[event].seconds += MPI_Wtime() - events[event].started;
  (void)PetscLogEventEnd(events[event].id, 0, 0, 0, 0);
}

double sh_event_seconds(ShEvent event) {
  return events[event].seconds;
}
