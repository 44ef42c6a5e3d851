/* history.csv. One rank calls these. */
#ifndef SH_OUTPUT_HISTORY_H
#define SH_OUTPUT_HISTORY_H

#include "base/error.h"

/* `rows` rows of t and then `column_count` columns. */
typedef struct {
  int column_count;
  const char *const *column_names;
  int rows;
  const double *values;
} ShHistory;

/* Replaces the file. */
ShStatus sh_history_write(const char *directory, const ShHistory *history, ShError *error);

/* Adds a row of `width` items. It is not synced: a restart rewrites the file from the checkpoint.
 */
ShStatus sh_history_append(const char *directory, const double *row, int width, ShError *error);

#endif
