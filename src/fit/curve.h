/* A measured curve, y against x, chosen from a table. */
#ifndef SH_FIT_CURVE_H
#define SH_FIT_CURVE_H

#include "fit/fit.h"
#include "text/table.h"
#include <jansson.h>

enum { SH_CURVE_X, SH_CURVE_Y, SH_CURVE_ERROR, SH_CURVE_COLUMNS };
enum { SH_CURVE_NAME_MAX = 128 };

typedef struct {
  const char *path;
  const char
      *columns[SH_CURVE_COLUMNS]; /* names or positions; NULL to choose x or y, or for none */
  double window[2];               /* the x to keep, ends included */
} ShCurveRequest;

typedef struct {
  char names[SH_CURVE_COLUMNS][SH_CURVE_NAME_MAX]; /* as the file spells them; "" for none */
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
