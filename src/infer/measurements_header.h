/* What the columns of a table of measurements mean. */
#ifndef SH_INFER_MEASUREMENTS_HEADER_H
#define SH_INFER_MEASUREMENTS_HEADER_H

#include "config/keys.h"
#include "infer/measurements.h"
#include "text/table.h"

/* Columns are counted from 0. */
typedef struct {
  int value;
  bool is_time; /* decay_ms, and not rate_per_s */
  int error;    /* -1 if there is none */
  int key_count;
  const ShKey *keys[SH_LAB_COLUMNS_MAX];
  int key_columns[SH_LAB_COLUMNS_MAX];
} ShMeasurementsHeader;

/* Refuses a name that is nearly one of ours, and says which other columns go unused. */
ShStatus sh_measurements_header(const char *path, const ShTable *table, const ShReporter *reporter,
                                ShMeasurementsHeader *header, ShError *error);

#endif
