/* A thread that keeps the directory's lock fresh, because one step or one checkpoint may take
 * longer than another job waits for a sign of life. */
#ifndef SH_CLI_PULSE_H
#define SH_CLI_PULSE_H

/* As sh_host.keep_touching, for one file at a time. */
void sh_pulse_keep_touching(int descriptor);

#endif
