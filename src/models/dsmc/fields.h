/* The moments of the particles, on the grid of the snapshots. That grid has no part in the motion
 * or the collisions, except that in a box its extent is the walls'. */
#ifndef SH_MODELS_DSMC_FIELDS_H
#define SH_MODELS_DSMC_FIELDS_H

#include "model/model.h"
#include "models/dsmc/gas.h"

/* Fills the grid's keys. */
ShStatus sh_fields_resolve(ShProblem *problem, ShError *error);
double sh_fields_bytes(const ShProblem *problem); /* on every rank */

typedef struct {
  double *faces;
  int64_t *sums; /* of each cell and spin, in fixed point */
  const ShMesh *mesh;
  double density_each; /* of one particle in a unit of the grid's volume */
  double speed;        /* the unit of the sums */
} ShMomentFields;

/* Describes the model's mesh and fields. `density_each` is as above. Not collective. */
ShStatus sh_fields_create(ShModel *model, double density_each, ShMomentFields *fields,
                          ShError *error);
void sh_fields_release(ShMomentFields *fields);

/* Collective. Brings the fields up to date. */
void sh_fields_take(ShMomentFields *fields, ShParticleGas *gas);

#endif
