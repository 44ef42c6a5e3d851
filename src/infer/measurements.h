/* A table of measurements: its rates, and the lab keys that each row sets. */
#ifndef SH_INFER_MEASUREMENTS_H
#define SH_INFER_MEASUREMENTS_H

#include "base/collective.h"
#include "config/params.h"
#include "text/table.h"

enum { SH_MEASUREMENTS_MAX = 10000, SH_LAB_COLUMNS_MAX = 40, SH_OWN_COLUMNS_MAX = 8 };

/* One state of the cloud and the trap. Rows that repeat it share it. */
typedef struct {
  long line; /* of its first row */
  int count;
  char *assignments[SH_LAB_COLUMNS_MAX]; /* lab.key=value, in the key's unit; lab.KEY_error too */
} ShSetting;

/* The rows of any table of measurements, be they rates or the shots of curves. */
typedef struct {
  ShColumns numbers; /* the caller's own columns come first */
  int *setting;      /* of each row */
  int setting_count;
  ShSetting *settings;
  int reading_count; /* how every column was read, the caller's own first */
  ShReading readings[SH_OWN_COLUMNS_MAX + SH_LAB_COLUMNS_MAX];
} ShLabRows;

/* Takes the columns in `own`, and with them every column that is a lab key or the error of one.
 * Refuses a name that is nearly a key's, and says which columns go unused. Release `rows` whatever
 * the status. */
ShStatus sh_lab_rows_take(const ShTable *table, int own_count, const ShWanted *own,
                          const ShReporter *reporter, ShLabRows *rows, ShError *error);
void sh_lab_rows_release(ShLabRows *rows);

typedef struct {
  long line;
  int setting;
  double rate;                       /* in 1/s; a mode's damping rate if the table `is_damping` */
  double relative_error;             /* NaN in every row if the table has none */
  double frequency, frequency_error; /* of a mode, in Hz; NaN if not given */
} ShMeasurement;

typedef struct {
  const char *path;
  int count, setting_count;
  ShMeasurement *rows;
  ShSetting *settings;
  bool is_damping;  /* damping_per_s, and not decay_ms or rate_per_s */
  ShLabRows source; /* owns the settings, and has the readings */
} ShMeasurements;

/* The rows of an open table. `path` must outlive the result. Release it whatever the status. */
ShStatus sh_measurements_take(const char *path, const ShTable *table, const ShReporter *reporter,
                              ShMeasurements *measurements, ShError *error);
/* The same for text that text/text.h has decoded, on one rank. */
ShStatus sh_measurements_parse(const char *path, const char *text, const ShReporter *reporter,
                               ShMeasurements *measurements, ShError *error);
void sh_measurements_release(ShMeasurements *measurements);

#endif
