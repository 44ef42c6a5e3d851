/* Keys that are set together: a file's, or a command line's. */
#ifndef SH_CONFIG_BATCH_H
#define SH_CONFIG_BATCH_H

#include "base/complaints.h"
#include "config/keys.h"

typedef struct {
  ShParams *params;
  const char *directory;  /* of relative paths, or NULL for the working directory */
  bool seen[SH_KEYS_MAX]; /* by row of the table */
  ShComplaints complaints;
} ShBatch;

/* Sets a key. A temperature replaces one that an earlier batch gave in another form. */
ShStatus sh_batch_assign(ShBatch *batch, const ShKey *key, const char *text, ShError *error);

#endif
