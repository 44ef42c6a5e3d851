#include "models/linear/system.h"

/* The most entries in a row of B: a divergence in three dimensions. */
enum { ROW_ENTRIES = 6 };

bool sh_system_split(const ShFoldedMesh *mesh, int ranks, int split[SH_AXES]) {
  double least = INFINITY;
  for (int x = 1; x <= ranks; x++)
    for (int y = 1; ranks % x == 0 && y <= ranks / x; y++) {
      const int trial[SH_AXES] = {x, y, ranks / x / y};
      double surface = x * y * trial[SH_Z] == ranks ? 0 : INFINITY;
      for (int a = 0; a < SH_AXES; a++)
        surface +=
            trial[a] > mesh->axis[a].indices ? INFINITY : (trial[a] - 1.0) / mesh->axis[a].indices;
      if (!(surface < least)) continue;
      least = surface;
      for (int a = 0; a < SH_AXES; a++) split[a] = trial[a];
    }
  return isfinite(least);
}

int sh_system_components(const ShLinearSetup *setup, const ShFoldedMesh *mesh, int part) {
  const int axes = mesh->swept_count;
  if (!setup->viscous) return part == SH_SOLVED ? 1 : axes;
  return part == SH_SOLVED ? axes : 1 + SH_AXES + axes * (axes - 1) / 2;
}

/* One DMDA for u and one for s, split over the ranks in the same way. */
static PetscErrorCode create_layouts(ShLinearSystem *system) {
  const ShFoldedAxis *axis = system->mesh.axis;
  int split[SH_AXES] = {1, 1, 1};
  (void)sh_system_split(&system->mesh, sh_comm_size(system->comm), split);
  for (int part = 0; part < SH_PARTS; part++) {
    system->components[part] = sh_system_components(&system->setup, &system->mesh, part);
    PetscCall(DMDACreate3d(system->comm, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE,
                           DMDA_STENCIL_BOX, axis[SH_X].indices, axis[SH_Y].indices,
                           axis[SH_Z].indices, split[SH_X], split[SH_Y], split[SH_Z],
                           system->components[part], 1, NULL, NULL, NULL, &system->dm[part]));
    PetscCall(DMSetUp(system->dm[part]));
  }
  return DMDAGetLocalInfo(system->dm[SH_SOLVED], &system->box);
}

static PetscErrorCode create_gradient(ShLinearSystem *system) {
  const PetscInt owned = sh_system_owned(system);
  ISLocalToGlobalMapping maps[SH_PARTS];
  for (int part = 0; part < SH_PARTS; part++)
    PetscCall(DMGetLocalToGlobalMapping(system->dm[part], &maps[part]));
  PetscCall(MatCreateAIJ(system->comm, owned * system->components[SH_ELIMINATED],
                         owned * system->components[SH_SOLVED], PETSC_DETERMINE, PETSC_DETERMINE,
                         ROW_ENTRIES, NULL, ROW_ENTRIES / 2, NULL, &system->gradient));
  return MatSetLocalToGlobalMapping(system->gradient, maps[SH_ELIMINATED], maps[SH_SOLVED]);
}

static PetscErrorCode create_coefficients(ShLinearSystem *system) {
  PetscCall(DMCreateGlobalVector(system->dm[SH_SOLVED], &system->mass));
  PetscCall(DMCreateGlobalVector(system->dm[SH_SOLVED], &system->friction));
  PetscCall(DMCreateGlobalVector(system->dm[SH_ELIMINATED], &system->stiffness));
  PetscCall(DMCreateGlobalVector(system->dm[SH_ELIMINATED], &system->relaxation));
  for (int moment = 0; moment < SH_MOMENTS; moment++)
    PetscCall(DMCreateGlobalVector(system->dm[system->potential], &system->moment[moment]));
  return sh_state_create(system, &system->weight);
}

ShStatus sh_system_create(MPI_Comm comm, ShLinearSetup setup, ShLinearSystem *system,
                          ShError *error) {
  system->comm = comm;
  system->setup = setup;
  system->profile = sh_profile_of(&setup.problem->cloud);
  system->potential = system->setup.viscous ? SH_ELIMINATED : SH_SOLVED;
  system->flow = system->setup.viscous ? SH_SOLVED : SH_ELIMINATED;
  SH_TRY(sh_agree(comm, sh_folded_create(&setup, &system->mesh, error), error));
  SH_PETSC(create_layouts(system), error);
  SH_PETSC(create_gradient(system), error);
  SH_PETSC(create_coefficients(system), error);
  return sh_system_assemble(system, error);
}

void sh_system_release(ShLinearSystem *system) {
  (void)MatDestroy(&system->gradient);
  (void)VecDestroy(&system->mass);
  (void)VecDestroy(&system->friction);
  (void)VecDestroy(&system->stiffness);
  (void)VecDestroy(&system->relaxation);
  sh_state_destroy(&system->weight);
  for (int moment = 0; moment < SH_MOMENTS; moment++) (void)VecDestroy(&system->moment[moment]);
  for (int part = 0; part < SH_PARTS; part++) (void)DMDestroy(&system->dm[part]);
  sh_folded_release(&system->mesh);
}

int sh_system_owned(const ShLinearSystem *system) {
  return (int)(system->box.xm * system->box.ym * system->box.zm);
}

ShPlace sh_system_cell(const ShLinearSystem *system, int owned) {
  const DMDALocalInfo *box = &system->box;
  return (ShPlace){{(int)(box->xs + owned % box->xm), (int)(box->ys + owned / box->xm % box->ym),
                    (int)(box->zs + owned / box->xm / box->ym)}};
}

PetscInt sh_system_ghosted(const ShLinearSystem *system, ShPlace place) {
  const DMDALocalInfo *box = &system->box;
  const int *index = place.index;
  return ((index[SH_Z] - box->gzs) * box->gym + index[SH_Y] - box->gys) * box->gxm + index[SH_X] -
         box->gxs;
}

PetscErrorCode sh_state_create(const ShLinearSystem *system, ShLinearState *state) {
  for (int part = 0; part < SH_PARTS; part++)
    PetscCall(DMCreateGlobalVector(system->dm[part], &state->part[part]));
  return 0;
}

void sh_state_destroy(ShLinearState *state) {
  for (int part = 0; part < SH_PARTS; part++) (void)VecDestroy(&state->part[part]);
}

PetscErrorCode sh_state_complete(const ShLinearSystem *system, ShLinearState state) {
  if (!system->setup.diffusive) return 0;
  Vec flux = state.part[SH_ELIMINATED];
  PetscCall(MatMult(system->gradient, state.part[SH_SOLVED], flux));
  PetscCall(VecPointwiseMult(flux, flux, system->stiffness));
  return VecScale(flux, -1);
}
