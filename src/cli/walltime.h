#ifndef SH_CLI_WALLTIME_H
#define SH_CLI_WALLTIME_H

#include "base/error.h"

/* Slurm's forms: M, M:S, H:M:S, D-H, D-H:M and D-H:M:S. UNLIMITED gives 0, which is no limit. */
ShStatus sh_walltime_parse(const char *text, double *seconds, ShError *error);

#endif
