/* Whether a job continues the run that an earlier one saved. `saved` is a resolved input as read
 * back from its text. */
#ifndef SH_RUN_CONTINUITY_H
#define SH_RUN_CONTINUITY_H

#include "run/plan.h"

/* A line "NAME: checksum" for each piece of physics that the input only names: a table, or a law
 * from a program that links the library. The caller frees `*lines`. */
ShStatus sh_continuity_checksums(const ShProblem *problem, const ShTables *tables, char **lines,
                                 ShError *error);

/* The only one that is collective. The input.ini of a run that has been moved names its tables
 * where they used to be. This looks for each missing one in the folders that hold `directory`. */
void sh_continuity_find_tables(MPI_Comm comm, const char *directory, const ShReporter *reporter,
                               ShParams *params);

/* Refuses, by name, each line of the two that differs. */
ShStatus sh_continuity_check_tables(const char *saved, const char *now, ShError *error);

/* Some automatic values follow time.end. This gives `params` the saved ones, so that a new end
 * keeps the spacing of the output. `fresh` was made from `params`. */
void sh_continuity_inherit(ShParams *params, const ShParams *saved, const ShPlan *fresh);

/* Refuses a changed grid or physics by name. `*resample` is set if the only such change is that the
 * plan needs later or finer samples than a sampling model has saved. */
ShStatus sh_continuity_check(const ShParams *saved, const ShPlan *plan, bool *resample,
                             ShError *error);

/* Whether the plan asks for more than the run that finished with `summary`. */
bool sh_continuity_extends(const ShParams *saved, const ShPlan *plan, const json_t *summary);

#endif
