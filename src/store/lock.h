/* One job at a time in a directory. One rank calls these. docs/restart.md gives the rules. */
#ifndef SH_STORE_LOCK_H
#define SH_STORE_LOCK_H

#include "base/error.h"

typedef struct ShLock ShLock;

/* Waits a few seconds for a job that is dying, and fails if one is alive. */
ShStatus sh_lock_acquire(const char *directory, const ShReporter *reporter, ShLock **lock,
                         ShError *error);

/* Shows that this job is alive. Call it often: it costs nothing more than once a second. A program
 * whose steps may take longer than 15 s also gives sh_host.keep_touching. Takes NULL. */
void sh_lock_pulse(ShLock *lock);

/* Fails if the lock has passed to another job, which took this one for dead. */
ShStatus sh_lock_confirm(const ShLock *lock, ShError *error);

/* Takes NULL. */
void sh_lock_release(ShLock *lock);

#endif
