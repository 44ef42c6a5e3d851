/* checkpoint.h5: all that a run needs to go on. docs/restart.md has the layout. */
#ifndef SH_OUTPUT_CHECKPOINT_H
#define SH_OUTPUT_CHECKPOINT_H

#include "model/model.h"
#include "numerics/series.h"

/* What a run has recorded on schedule, beside the model's state. */
typedef struct {
  ShSeries trace;     /* t and the observable that the run follows, for the fit */
  ShSeries snapshots; /* their times */
  ShSeries history;   /* on rank 0 only */
} ShRecords;

ShRecords sh_records_empty(const ShModel *model);
void sh_records_release(ShRecords *records);

/* The texts are the same on every rank. Release them whatever the status. */
typedef struct {
  char *version; /* of the code that wrote it */
  char *input;   /* resolved */
  char *tables;  /* checksums of the physics that the input only names */
  double time;
  long long steps, repaired_cells;
  long long trace_rows, snapshot_count, history_rows;
} ShCheckpointHeader;

/* All are collective. A reader's message gives the reason, and not the path. */

/* The checkpoint that was the newest becomes SH_FILE_PREVIOUS. */
ShStatus sh_checkpoint_write(const ShModel *model, const ShRecords *records, const char *tables,
                             const char *directory, ShError *error);

/* SH_FAILED if the file is damaged, and SH_BAD_INPUT if it is of a later format. */
ShStatus sh_checkpoint_read_header(MPI_Comm comm, const char *path, ShCheckpointHeader *header,
                                   ShError *error);
void sh_checkpoint_header_release(ShCheckpointHeader *header);

/* After a failure, the model and the records are of no use. It is the file's fault only if
 * `*damaged`. */
ShStatus sh_checkpoint_read(ShModel *model, ShRecords *records, const char *path,
                            const ShCheckpointHeader *header, bool *damaged, ShError *error);

#endif
