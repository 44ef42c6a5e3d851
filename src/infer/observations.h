/* What was measured, from one file or several: rates, dampings of a mode, or whole curves. */
#ifndef SH_INFER_OBSERVATIONS_H
#define SH_INFER_OBSERVATIONS_H

#include "fit/fit.h"
#include "infer/measurements.h"
#include <jansson.h>

typedef enum { SH_MEASURED_RATES, SH_MEASURED_DAMPINGS, SH_MEASURED_CURVES } ShMeasuredKind;

/* One entry of the result's `rows`: a row of a table of rates, or all the shots of one setting. */
typedef struct {
  const char *path;
  ShMeasurement measured; /* a curve has only its first line, and its setting */
  size_t shot_count;
  ShPoint *shots; /* in the order of x, the hold time in ms */
} ShObservation;

typedef struct {
  ShMeasuredKind kind;
  bool has_errors;
  int count, setting_count;
  ShObservation *rows;
  ShSetting *settings; /* those that several files have stand here once */
  ShReading x, y;      /* of curves, as the first file has them */
  json_t *columns;     /* how every column was read */
} ShObservations;

/* The columns that the user named; any may be NULL. With a second y, such as the position of the
 * other spin, the curve is the difference of the two. "UP,DOWN" names both in one word. */
typedef struct {
  int file_count;
  const char *const *paths;
  const char *x, *y[2], *error[2];
} ShObservationRequest;

/* Collective: one rank reads, and all have the result. The files hold curves if x or y is named.
 * Release the observations whatever the status. */
ShStatus sh_observations_read(MPI_Comm comm, const ShObservationRequest *request,
                              const ShReporter *reporter, ShObservations *all, ShError *error);
void sh_observations_release(ShObservations *all);

#endif
