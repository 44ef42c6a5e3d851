#ifndef SH_IO_SHARE_H
#define SH_IO_SHARE_H

#include "base/collective.h"

/* Collective. Gives every rank rank 0's text. The others pass NULL, and free what they get. */
ShStatus sh_share_text(MPI_Comm comm, char **text, ShError *error);

#endif
