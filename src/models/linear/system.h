/* The three linear models, discretised. Each has the form
 *
 *   mass du/dt = -friction u + B^T s
 *        ds/dt = -relaxation s - stiffness B u,   or for diffusion   s = -stiffness B u
 *
 * with diagonal coefficients, so the force is the adjoint of the gradient, and the energy can only
 * fall. An implicit step eliminates s and leaves a positive definite matrix for u.
 *
 *                u                   s
 *   diffusion    potential (cells)   flux (faces)
 *   spin         potential (cells)   w (faces)
 *   ten_moment   w (faces)           potential, normal stresses (cells), shear stresses (edges)
 *
 * Slots that no free place fills have no mass or stiffness, and stay zero. */
#ifndef SH_MODELS_LINEAR_SYSTEM_H
#define SH_MODELS_LINEAR_SYSTEM_H

#include "base/collective.h"
#include "models/linear/medium.h"
#include "models/linear/mesh.h"
#include <petscdmda.h>

enum { SH_SOLVED, SH_ELIMINATED, SH_PARTS }; /* u and s */

typedef struct {
  Vec part[SH_PARTS];
} ShLinearState;

/* Integrals over the gas in equilibrium: of n, of p, and of n x^2 along each axis. */
enum { SH_TOTAL_ATOMS, SH_TOTAL_PRESSURE, SH_TOTAL_SQUARE, SH_TOTALS = SH_TOTAL_SQUARE + SH_AXES };

/* After the potential, `ten_moment` holds the normal stresses in this orthonormal basis, of two
 * shears and the compression. Then come the shear stresses of each pair of swept axes. */
extern const double sh_strain_basis[SH_AXES][SH_AXES];

static inline int sh_shear_component(int first, int second) {
  return SH_AXES + first + second;
}

typedef struct {
  MPI_Comm comm;
  ShLinearSetup setup;
  ShProfile profile;
  ShFoldedMesh mesh;
  int potential, flow; /* the parts that hold them: the potential is its part's first component */
  int components[SH_PARTS];
  DM dm[SH_PARTS];
  DMDALocalInfo box; /* this rank's indices */

  Mat gradient; /* B */
  Vec mass, friction, stiffness, relaxation;
  ShLinearState weight; /* of the norm in which errors are measured */

  /* Shaped like the potential's part: dot products with it give the integrals of M, z M, r^2 M. */
  Vec moment[3];
  double totals[SH_TOTALS];
} ShLinearSystem;

enum { SH_MOMENT_TOTAL, SH_MOMENT_DIPOLE, SH_MOMENT_SPREAD, SH_MOMENTS };

/* Ranks on each axis, with the least surface. False if the mesh cannot be split so. */
bool sh_system_split(const ShFoldedMesh *mesh, int ranks, int split[SH_AXES]);
int sh_system_components(const ShLinearSetup *setup, const ShFoldedMesh *mesh, int part);

/* Collective. `system` starts zeroed, and is released whether or not this succeeds. */
ShStatus sh_system_create(MPI_Comm comm, ShLinearSetup setup, ShLinearSystem *system,
                          ShError *error);
void sh_system_release(ShLinearSystem *system);

/* Fills the coefficients and B. */
ShStatus sh_system_assemble(ShLinearSystem *system, ShError *error);

/* This rank's indices, in the order of its vectors. */
int sh_system_owned(const ShLinearSystem *system);
ShPlace sh_system_cell(const ShLinearSystem *system, int owned);
/* The position of an index, this rank's or next to it, in a ghosted vector of one component. */
PetscInt sh_system_ghosted(const ShLinearSystem *system, ShPlace place);

PetscErrorCode sh_state_create(const ShLinearSystem *system, ShLinearState *state);
void sh_state_destroy(ShLinearState *state);

/* For diffusion, the flux that goes with the potential. The other models' s is left alone. */
PetscErrorCode sh_state_complete(const ShLinearSystem *system, ShLinearState state);

#endif
