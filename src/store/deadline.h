/* The last resort against a call that may never return, and the one place where the library prints
 * and exits. */
#ifndef SH_STORE_DEADLINE_H
#define SH_STORE_DEADLINE_H

#include "base/error.h"
#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>

typedef struct {
  unsigned seconds;
  const char *message; /* NULL to leave without a word */
  bool armed;
  pthread_t thread;
  sem_t lifted; /* not pthread_cancel, which crashes under qemu-user */
} ShDeadline;

/* Unless it is lifted within `seconds`, the process ends as by sh_deadline_expire. */
void sh_deadline_set(ShDeadline *deadline);
void sh_deadline_lift(ShDeadline *deadline);

/* Prints the message and exits with status 1, without running any library's clean-up. */
_Noreturn void sh_deadline_expire(const ShDeadline *deadline);

#endif
