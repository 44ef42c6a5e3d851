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
  int reading_count; /* 2, or 3 with a column of errors */
  ShReading readings[SH_CURVE_COLUMNS];
  size_t count;
  ShPoint *points;
  size_t rejected_count;
  const ShPoint *rejected; /* failed shots, in the order of their lines; in the block of `points` */
  bool averaged;           /* the points are the means of repeated shots */
} ShMeasuredCurve;

/* The caller frees `points`, whatever the status. */
ShStatus sh_curve_read(const ShCurveRequest *request, const ShReporter *reporter,
                       ShMeasuredCurve *curve, ShError *error);

/* The unit of x, or NaN if it is no time. */
double sh_curve_unit_in_seconds(const ShMeasuredCurve *curve);

typedef struct {
  ShFitModel model;
  bool robust;  /* leave out failed shots */
  bool repeats; /* fit the mean at each x, with an error from the scatter of its shots */
} ShFitOptions;

/* Leaves in `curve` the points that were fitted. If the fit is poor, the warning names the option
 * that was found to mend it. */
ShStatus sh_curve_fit(ShMeasuredCurve *curve, ShFitOptions options, const ShReporter *reporter,
                      ShFit *fit, ShError *error);

/* What `spinhydro fit --json` prints, and the points for a plot, thinned if they are very many. */
json_t *sh_fit_to_json(const ShFit *fit, const ShMeasuredCurve *curve);
json_t *sh_curve_to_json(const ShMeasuredCurve *curve);

#endif
