#include "cli/pulse.h"

#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <sys/stat.h>
#include <time.h>

static struct {
  int descriptor;
  bool beating;
  pthread_t thread;
  pthread_mutex_t mutex;
  pthread_cond_t changed;
} pulse = {.mutex = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};

static void *beat(void *unused) {
  (void)pthread_mutex_lock(&pulse.mutex);
  while (pulse.descriptor >= 0) {
    (void)futimens(pulse.descriptor, NULL);
    struct timespec until;
    (void)clock_gettime(CLOCK_REALTIME, &until);
    until.tv_sec++;
    (void)pthread_cond_timedwait(&pulse.changed, &pulse.mutex, &until);
  }
  (void)pthread_mutex_unlock(&pulse.mutex);
  return unused;
}

/* The thread takes no signal. If it cannot be had, the run still touches the lock at each step. */
static void start(void) {
  sigset_t all, before;
  (void)sigfillset(&all);
  (void)pthread_sigmask(SIG_SETMASK, &all, &before);
  pulse.beating = pthread_create(&pulse.thread, NULL, beat, NULL) == 0;
  (void)pthread_sigmask(SIG_SETMASK, &before, NULL);
}

void sh_pulse_keep_touching(int descriptor) {
  (void)pthread_mutex_lock(&pulse.mutex);
  pulse.descriptor = descriptor;
  (void)pthread_cond_signal(&pulse.changed);
  (void)pthread_mutex_unlock(&pulse.mutex);
  if (descriptor >= 0 && !pulse.beating) start();
  if (descriptor < 0 && pulse.beating) {
    (void)pthread_join(pulse.thread, NULL);
    pulse.beating = false;
  }
}
