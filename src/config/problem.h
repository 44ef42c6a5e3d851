/* What configuration ends in: everything that a model needs to know, in code units.
 *
 * A problem is made in two steps. sh_problem_create works out the physics. The chosen model and the
 * run's plan then fill the keys that were left to them, such as the grid. After that it is const.
 */
#ifndef SH_CONFIG_PROBLEM_H
#define SH_CONFIG_PROBLEM_H

#include "config/lab.h"
#include "config/tables.h"
#include "fit/decay.h"
#include "physics/cloud.h"
#include "physics/law_table.h"
#include "physics/start.h"

/* A copy made by assignment is good for as long as the original and the tables last. */
typedef struct {
  ShParams keys; /* every key with the value in use: what input.ini records */
  ShCloud cloud;
  ShStart start; /* its axis and half-width wait for sh_problem_resolve_start */
  ShLabScales lab;
  ShLawTable diffusion_table, viscosity_table; /* the cloud's laws may point here */
} ShProblem;

/* Converts the lab keys to code units, and refuses keys that contradict each other. `tables` were
 * loaded for these keys, and outlive the problem. `has_cross_section` says that the model can do
 * without a law for D. Free `*problem` whatever the status. */
ShStatus sh_problem_create(const ShParams *params, const ShTables *tables, bool has_cross_section,
                           const ShReporter *reporter, ShProblem **problem, ShError *error);

/* Fills init.amplitude and init.axis, and refuses a start that is not physical. A model
 * calls it once it has chosen its grid, if it has one. */
ShStatus sh_problem_resolve_start(ShProblem *problem, ShError *error);

/* Whether the grid has more than one cell along this axis. */
bool sh_problem_resolves_axis(const ShProblem *problem, int axis);

/* The window and the unit of the decay rate. */
ShDecayRule sh_problem_decay_rule(const ShProblem *problem);

/* The times over which a collective mode is fitted: fit.window, or 0 to 15 / omega. */
ShReals sh_problem_mode_window(const ShProblem *problem);

/* Adds "lab" to a summary: the scales, and its "time", "decay" and "mode" in the lab's units. Does
 * nothing without the lab keys. */
void sh_lab_summarize(const ShProblem *problem, json_t *summary);

#endif
