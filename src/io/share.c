#include "io/share.h"

#include <stdlib.h>
#include <string.h>

ShStatus sh_share_text(MPI_Comm comm, char **text, ShError *error) {
  int size = *text ? (int)strlen(*text) + 1 : 1;
  MPI_Bcast(&size, 1, MPI_INT, 0, comm);
  if (!*text) *text = calloc((size_t)size, 1);
  SH_TRY(sh_agree(comm, *text ? SH_OK : sh_fail(error, "out of memory"), error));
  MPI_Bcast(*text, size, MPI_CHAR, 0, comm);
  return SH_OK;
}
