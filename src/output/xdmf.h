/* snapshots.xdmf, which shows ParaView and VisIt the snapshots as one series. One rank calls these.
 */
#ifndef SH_OUTPUT_XDMF_H
#define SH_OUTPUT_XDMF_H

#include "model/model.h"

/* Lists those of the snapshots 0 to count - 1 that are in the directory. */
ShStatus sh_xdmf_write(const ShModel *model, const char *directory, int count, const double *times,
                       ShError *error);

/* Adds snapshot count - 1, without writing the others again if the file is as it was left. */
ShStatus sh_xdmf_extend(const ShModel *model, const char *directory, int count, const double *times,
                        ShError *error);

#endif
