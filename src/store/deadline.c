#include "store/deadline.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

void sh_deadline_expire(const ShDeadline *deadline) {
  if (deadline->message) (void)dprintf(STDERR_FILENO, "spinhydro: error: %s\n", deadline->message);
  _exit(SH_FAILED);
}

/* A second at a time, so that a job that was suspended still gets the rest of its time. */
static void *count_down(void *argument) {
  ShDeadline *deadline = argument;
  for (unsigned second = 0; second < deadline->seconds; second++) {
    struct timespec until;
    (void)clock_gettime(CLOCK_REALTIME, &until);
    until.tv_sec++;
    if (sem_timedwait(&deadline->lifted, &until) == 0) return NULL;
  }
  sh_deadline_expire(deadline);
}

void sh_deadline_set(ShDeadline *deadline) {
  (void)sem_init(&deadline->lifted, 0, 0);
  deadline->armed = pthread_create(&deadline->thread, NULL, count_down, deadline) == 0;
}

void sh_deadline_lift(ShDeadline *deadline) {
  if (!deadline->armed) return;
  (void)sem_post(&deadline->lifted);
  (void)pthread_join(deadline->thread, NULL);
  (void)sem_destroy(&deadline->lifted);
  deadline->armed = false;
}
