/* What the columns of a table of measurements mean. Columns are counted from 0. */
#ifndef SH_INFER_MEASUREMENTS_HEADER_H
#define SH_INFER_MEASUREMENTS_HEADER_H

#include "config/keys.h"
#include "infer/measurements.h"

typedef struct {
  const ShKey *key;
  int column;
  int subject; /* for a KEY_error, the entry of KEY if the table has it; else -1 */
  ShUnit unit; /* the key's */
} ShLabColumn;

typedef struct {
  int count;
  ShLabColumn entry[SH_LAB_COLUMNS_MAX];
} ShLabColumns;

/* Finds the lab keys among the columns that are not the caller's `own`. Refuses a name that is
 * nearly a key's, and says which other columns go unused. */
ShStatus sh_lab_columns_find(const ShTable *table, int own_count, const ShWanted *own,
                             const ShReporter *reporter, ShLabColumns *lab, ShError *error);

/* The column with the errors of the measured `column`, or -1: its own cells, one named for it or
 * for one of `other_names` (separated by |), or a plain "error" that can be no other column's. */
ShStatus sh_measured_error_find(const ShTable *table, int column, const char *other_names,
                                const ShReporter *reporter, int *error_column, ShError *error);

/* The name among `known` that the name of `column` is probably a slip for, or NULL. */
const char *sh_column_resembles(const ShTable *table, int column, int count,
                                const char *const *known);
ShStatus sh_column_refuse_resemblance(const ShTable *table, int column, const char *known,
                                      ShError *error);

/* The lab key whose values a column holds, or NULL. */
const ShKey *sh_column_lab_key(const ShTable *table, int column);

/* Keeps `candidate` in `*found`, which starts as -1. A second one is harmless only as a copy. */
ShStatus sh_column_offer(const ShTable *table, int candidate, int *found, ShError *error);

/* Refuses two columns for one quantity. */
ShStatus sh_columns_refuse_twins(const ShTable *table, int one, int other, ShError *error);

#endif
