/* Which columns of a table are a curve's x, y and error. */
#ifndef SH_FIT_CURVE_COLUMNS_H
#define SH_FIT_CURVE_COLUMNS_H

#include "text/table.h"

enum { SH_CURVE_X, SH_CURVE_Y, SH_CURVE_ERROR, SH_CURVE_COLUMNS };

/* `names` are the user's --x, --y and --error, and any may be NULL. x and y are then chosen where
 * the header leaves no doubt, and the errors are those named for y or written with it. The error's
 * column is -1 if there is none or its name is "none", and y's own if the cells hold the errors. */
ShStatus sh_curve_choose_columns(const ShTable *table, const char *const names[SH_CURVE_COLUMNS],
                                 const ShReporter *reporter, int chosen[SH_CURVE_COLUMNS],
                                 ShError *error);

#endif
