#include "io/deadline.h"

#include <stdio.h>
#include <unistd.h>

void sh_deadline_expire(const ShDeadline *deadline) {
  if (deadline->message) (void)dprintf(STDERR_FILENO, "spinhydro: error: %s\n", deadline->message);
  _exit(SH_FAILED);
}

/* A second at a time, so that a job that was suspended still gets the rest of its time. */
static void *count_down(void *argument) {
  const ShDeadline *deadline = argument;
  for (unsigned second = 0; second < deadline->seconds; second++) (void)sleep(1);
  sh_deadline_expire(deadline);
}

void sh_deadline_set(ShDeadline *deadline) {
  deadline->armed = pthread_create(&deadline->thread, NULL, count_down, deadline) == 0;
}

void sh_deadline_lift(ShDeadline *deadline) {
  if (!deadline->armed) return;
  (void)pthread_cancel(deadline->thread);
  (void)pthread_join(deadline->thread, NULL);
  deadline->armed = false;
}
