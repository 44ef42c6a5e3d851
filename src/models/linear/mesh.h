/* The staggered mesh of the linear models. Every start is even in x and y, and even or odd in z, so
 * only the positive half of each axis is kept: the mesh is folded. Index i stands for cell i and
 * for the face below it, so an axis has one index more than it has cells. */
#ifndef SH_MODELS_LINEAR_MESH_H
#define SH_MODELS_LINEAR_MESH_H

#include "models/linear/setup.h"

typedef enum {
  SH_END_WALL, /* nothing flows through it: a wall, the cylinder's axis, or an even mirror */
  SH_END_NODE, /* the potential is odd about it */
  SH_END_OPEN  /* waves leave through it */
} ShEnd;

typedef struct {
  int whole_cells, cells, indices;
  bool swept, radial;
  bool odd;       /* the potential is */
  bool straddles; /* an odd number of cells: cell 0 is the half of one, centred on the mirror */
  ShEnd lower, upper;
  double *whole_faces;
} ShFoldedAxis;

typedef struct {
  ShFoldedAxis axis[SH_AXES];
  int swept_count, swept[SH_AXES];
  double wall; /* radius of a round wall that cuts Cartesian cells, or infinity */
} ShFoldedMesh;

/* A cell, a face or an edge: along the axes in `faces`, a set of bits, it lies on a face. */
typedef struct {
  int index[SH_AXES];
  unsigned faces;
} ShPlace;

/* Everything but the positions, which needs no memory. The problem has its grid resolved. */
ShFoldedMesh sh_folded_outline(const ShLinearSetup *setup);
ShStatus sh_folded_create(const ShLinearSetup *setup, ShFoldedMesh *mesh, ShError *error);
void sh_folded_release(ShFoldedMesh *mesh);

double sh_folded_face(const ShFoldedAxis *axis, int index);
double sh_folded_centre(const ShFoldedAxis *axis, int index);

ShPlace sh_place_moved(ShPlace place, int axis, int offset);
ShPlace sh_place_toggled(ShPlace place, int axis); /* from a cell to its lower face, and back */

/* False for the last index of an axis, which has only a face. */
bool sh_place_is_cell(const ShFoldedMesh *mesh, ShPlace place);
/* Whether the place carries an unknown: it exists, and no wall or symmetry holds it at zero. */
bool sh_place_is_free(const ShFoldedMesh *mesh, ShPlace place);
bool sh_place_is_open(const ShFoldedMesh *mesh, ShPlace place, int axis);

void sh_place_point(const ShFoldedMesh *mesh, ShPlace place, double point[SH_AXES]);

/* Along one axis: a cell's width, or the distance between the centres on both sides of a face. */
double sh_place_length(const ShFoldedMesh *mesh, ShPlace place, int axis);

/* The volume around a place, and the area of a face, with their mirror images. */
double sh_place_volume(const ShFoldedMesh *mesh, ShPlace place);
double sh_place_area(const ShFoldedMesh *mesh, ShPlace face, int axis);

#endif
