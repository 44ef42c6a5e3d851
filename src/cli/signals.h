/* USR1, TERM and INT ask a run to checkpoint and stop. */
#ifndef SH_CLI_SIGNALS_H
#define SH_CLI_SIGNALS_H

#include <signal.h>

/* Call it before MPI starts, which on many nodes takes long enough for a warning to arrive. */
void sh_signals_catch(void);

/* Becomes 1 when one of them has come. */
const volatile sig_atomic_t *sh_signals_stop_request(void);

#endif
