/* The cloud's laws for D and for eta. Each is, in this order of choice, a program's function, a
 * table, two terms, or kinetic theory. */
#ifndef SH_CONFIG_LAWS_H
#define SH_CONFIG_LAWS_H

#include "config/problem.h"

/* The rest of the problem is resolved. */
ShStatus sh_laws_resolve(ShProblem *problem, const ShTables *tables, bool has_cross_section,
                         const ShReporter *reporter, ShError *error);

/* What the bare collisions give in this cloud, as a law of D or of eta / n that lives in `table`.
 * The problem is in lab units. */
ShStatus sh_laws_kinetic_theory(const ShProblem *problem, bool of_viscosity, ShLawTable *table,
                                ShError *error);

#endif
