/* A measured curve, y against x, chosen from a table. */
#ifndef SH_FIT_CURVE_H
#define SH_FIT_CURVE_H

#include "fit/curve_columns.h"
#include "fit/fit.h"
#include <jansson.h>

typedef struct {
  const char *path;
  const char *columns[SH_CURVE_COLUMNS]; /* as for sh_curve_choose_columns */
  double window[2];                      /* the x to keep, ends included */
  ShUnit window_unit[2];                 /* none for that of x */
} ShCurveRequest;

typedef struct {
  const char *path;
  int reading_count; /* 2, or 3 with a column of errors */
  ShReading readings[SH_CURVE_COLUMNS];
  size_t count;
  ShPoint *points;
} ShMeasuredCurve;

/* The caller frees `points`, whatever the status. */
ShStatus sh_curve_read(const ShCurveRequest *request, const ShReporter *reporter,
                       ShMeasuredCurve *curve, ShError *error);

/* What `spinhydro fit --json` prints, and the points for a plot, thinned if they are very many. */
json_t *sh_fit_to_json(const ShFit *fit, const ShMeasuredCurve *curve);
json_t *sh_curve_to_json(const ShMeasuredCurve *curve);

#endif
