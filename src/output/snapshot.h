/* snapshot.NNNN.h5: a model's fields and mesh at one time. docs/output.md has the layout. */
#ifndef SH_OUTPUT_SNAPSHOT_H
#define SH_OUTPUT_SNAPSHOT_H

#include "model/model.h"

/* Collective. The file appears whole, or not at all. */
ShStatus sh_snapshot_write(const ShModel *model, const char *directory, int number, ShError *error);

bool sh_mesh_is_cylindrical(const ShMesh *mesh);

/* The dataset that holds the faces along `axis`. */
const char *sh_mesh_faces_name(const ShMesh *mesh, int axis);

#endif
