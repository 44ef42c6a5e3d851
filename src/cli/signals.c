#include "cli/signals.h"

#include <stddef.h>

static volatile sig_atomic_t stop_request;

static void request_stop(int number) {
  (void)number;
  stop_request = 1;
}

/* A second Ctrl-C ends the program at once. */
void sh_signals_catch(void) {
  struct sigaction action = {.sa_handler = request_stop, .sa_flags = SA_RESTART};
  (void)sigemptyset(&action.sa_mask);
  (void)sigaction(SIGUSR1, &action, NULL);
  (void)sigaction(SIGTERM, &action, NULL);
  action.sa_flags |= SA_RESETHAND;
  (void)sigaction(SIGINT, &action, NULL);
}

const volatile sig_atomic_t *sh_signals_stop_request(void) {
  return &stop_request;
}
