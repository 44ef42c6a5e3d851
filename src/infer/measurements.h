/* A table of measured decay rates, and the lab keys that each row sets. */
#ifndef SH_INFER_MEASUREMENTS_H
#define SH_INFER_MEASUREMENTS_H

#include "base/collective.h"
#include "config/params.h"

enum { SH_MEASUREMENTS_MAX = 10000, SH_LAB_COLUMNS_MAX = 24 };

/* One state of the cloud and the trap. Rows that repeat it share it. */
typedef struct {
  long line; /* of its first row */
  int count;
  char *assignments[SH_LAB_COLUMNS_MAX]; /* lab.key=value */
} ShSetting;

typedef struct {
  long line;
  int setting;
  double rate;           /* in 1/s */
  double relative_error; /* NaN in every row if the table has none */
} ShMeasurement;

typedef struct {
  const char *path;
  int count, setting_count;
  ShMeasurement *rows;
  ShSetting *settings;
} ShMeasurements;

/* Collective: one rank reads, and all have the result. Release it whatever the status. */
ShStatus sh_measurements_read(MPI_Comm comm, const char *path, const ShReporter *reporter,
                              ShMeasurements *measurements, ShError *error);
/* The same for text that text/text.h has decoded, on one rank. */
ShStatus sh_measurements_parse(const char *path, const char *text, const ShReporter *reporter,
                               ShMeasurements *measurements, ShError *error);
void sh_measurements_release(ShMeasurements *measurements);

#endif
