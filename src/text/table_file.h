/* A table from a file of any supported format, and what results say of it. */
#ifndef SH_TEXT_TABLE_FILE_H
#define SH_TEXT_TABLE_FILE_H

#include "base/collective.h"
#include "text/table.h"
#include <jansson.h>

typedef struct {
  const char *path; /* may end in :PART, for a workbook's sheet or a group of arrays */
  /* The columns that the user named, which tell the part if the path does not. Any may be NULL. */
  int name_count;
  const char *const *names;
} ShTableRequest;

/* On one rank. */
ShStatus sh_table_open(ShTableRequest request, const ShReporter *reporter, ShTable **table,
                       ShError *error);

/* Collective: rank 0 reads the file, and every rank has the table. The limit is 64 MiB of text. */
ShStatus sh_table_open_everywhere(MPI_Comm comm, ShTableRequest request, const ShReporter *reporter,
                                  ShTable **table, ShError *error);

/* Appends to the list `columns` an object for each reading: `role`, `file`, `column` (from 1),
 * `name`, `unit` and `read_as`, the sentence. A NULL `path` leaves `file` out. */
void sh_readings_to_json(const char *path, int count, const ShReading *readings, json_t *columns);

#endif
