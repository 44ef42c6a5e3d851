#include "models/linear/resolvent.h"

/* Up to this many unknowns in a plane, PETSc's own factorisation on every rank is faster than a
 * distributed one. In three dimensions the dense blocks are larger, and MUMPS wins sooner. */
static const PetscInt small_plane = 100000, small_volume = 5000;

/* Flows without divergence are held by their inertia alone, which after a step of 1e7 sound
 * crossings of a cell is lost in rounding. This much more diagonal keeps their pivots positive. */
static const double pivot_guard = 1e-14;

static PetscErrorCode use_cholesky(PC method, MatSolverType package) {
  PetscCall(PCSetType(method, PCCHOLESKY));
  PetscCall(PCFactorSetMatSolverType(method, package));
  PetscCall(PCFactorSetZeroPivot(method, 0));
  if (strcmp(package, MATSOLVERPETSC) != 0) return 0;
  return PCFactorSetMatOrderingType(method, MATORDERINGND);
}

static PetscErrorCode choose_method(const ShLinearSystem *system, KSP solver) {
  PC method = NULL;
  PetscInt unknowns = 0;
  PetscBool has_mumps = PETSC_FALSE;
  PetscCall(VecGetSize(system->mass, &unknowns));
  PetscCall(PetscHasExternalPackage("mumps", &has_mumps));
  PetscCall(KSPSetType(solver, KSPPREONLY));
  PetscCall(KSPGetPC(solver, &method));
  if (has_mumps && unknowns > (system->mesh.swept_count == SH_AXES ? small_volume : small_plane))
    return use_cholesky(method, MATSOLVERMUMPS);
  if (sh_comm_size(system->comm) > 1) {
    KSP copy = NULL;
    PetscCall(PCSetType(method, PCREDUNDANT));
    PetscCall(PCRedundantGetKSP(method, &copy));
    PetscCall(KSPGetPC(copy, &method));
  }
  return use_cholesky(method, MATSOLVERPETSC);
}

PetscErrorCode sh_resolvent_create(const ShLinearSystem *system, ShResolvent *resolvent) {
  resolvent->system = system;
  PetscCall(MatTranspose(system->gradient, MAT_INITIAL_MATRIX, &resolvent->transposed));
  PetscCall(MatDuplicate(system->gradient, MAT_COPY_VALUES, &resolvent->weighted));
  PetscCall(VecDuplicate(system->mass, &resolvent->scale));
  PetscCall(VecDuplicate(system->stiffness, &resolvent->kept));
  PetscCall(VecDuplicate(system->stiffness, &resolvent->conductance));
  PetscCall(sh_state_create(system, &resolvent->scratch));
  PetscCall(KSPCreate(system->comm, &resolvent->solver));
  PetscCall(KSPSetOptionsPrefix(resolvent->solver, "linear_"));
  PetscCall(KSPSetTolerances(resolvent->solver, 1e-12, 0, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(choose_method(system, resolvent->solver));
  return KSPSetFromOptions(resolvent->solver);
}

void sh_resolvent_release(ShResolvent *resolvent) {
  (void)KSPDestroy(&resolvent->solver);
  (void)MatDestroy(&resolvent->matrix);
  (void)MatDestroy(&resolvent->transposed);
  (void)MatDestroy(&resolvent->weighted);
  (void)VecDestroy(&resolvent->scale);
  (void)VecDestroy(&resolvent->kept);
  (void)VecDestroy(&resolvent->conductance);
  sh_state_destroy(&resolvent->scratch);
}

static PetscErrorCode eliminate(ShResolvent *resolvent, double gamma) {
  const ShLinearSystem *system = resolvent->system;
  if (system->setup.diffusive) return VecCopy(system->stiffness, resolvent->conductance);
  PetscCall(VecSet(resolvent->kept, 1));
  PetscCall(VecAXPY(resolvent->kept, gamma, system->relaxation));
  PetscCall(VecReciprocal(resolvent->kept));
  PetscCall(VecPointwiseMult(resolvent->conductance, resolvent->kept, system->stiffness));
  return VecScale(resolvent->conductance, gamma);
}

/* Completes the diagonal and scales it to 1, since the density spans a hundred decades. An unknown
 * that nothing couples to gets a scale of 0, and so stays 0. */
static PetscErrorCode equilibrate(ShResolvent *resolvent, double gamma) {
  const ShLinearSystem *system = resolvent->system;
  Vec scale = resolvent->scale;
  Vec diagonal = resolvent->scratch.part[SH_SOLVED];
  PetscCall(MatGetDiagonal(resolvent->matrix, scale));
  PetscCall(VecAXPBYPCZ(scale, 1 / gamma, 1, 1, system->mass, system->friction));
  PetscCall(VecSqrtAbs(scale));
  PetscCall(VecReciprocal(scale));
  PetscCall(MatDiagonalScale(resolvent->matrix, scale, scale));
  PetscCall(VecSet(diagonal, system->setup.viscous ? 1 + pivot_guard : 1));
  return MatDiagonalSet(resolvent->matrix, diagonal, INSERT_VALUES);
}

PetscErrorCode sh_resolvent_factor(ShResolvent *resolvent, double gamma) {
  if (gamma == resolvent->gamma) return 0;
  PetscCall(eliminate(resolvent, gamma));
  PetscCall(MatCopy(resolvent->system->gradient, resolvent->weighted, SAME_NONZERO_PATTERN));
  PetscCall(MatDiagonalScale(resolvent->weighted, resolvent->conductance, NULL));
  /* A product that is reused rounds otherwise than a new one, and a restart must not tell. */
  if (!resolvent->matrix)
    PetscCall(MatMatMult(resolvent->transposed, resolvent->weighted, MAT_INITIAL_MATRIX,
                         PETSC_DEFAULT, &resolvent->matrix));
  PetscCall(MatMatMult(resolvent->transposed, resolvent->weighted, MAT_REUSE_MATRIX, PETSC_DEFAULT,
                       &resolvent->matrix));
  PetscCall(equilibrate(resolvent, gamma));
  PetscCall(MatSetOption(resolvent->matrix, MAT_SPD, PETSC_TRUE));
  PetscCall(KSPSetOperators(resolvent->solver, resolvent->matrix, resolvent->matrix));
  resolvent->gamma = gamma;
  resolvent->factorisations++;
  return KSPSetUp(resolvent->solver);
}

PetscErrorCode sh_resolvent_solve(ShResolvent *resolvent, Vec source, Vec solution) {
  KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
  PetscCall(VecPointwiseMult(source, source, resolvent->scale));
  PetscCall(KSPSolve(resolvent->solver, source, solution));
  PetscCall(KSPGetConvergedReason(resolvent->solver, &reason));
  if (reason < 0) PetscCall(VecSet(solution, INFINITY));
  resolvent->solves++;
  return VecPointwiseMult(solution, solution, resolvent->scale);
}

PetscErrorCode sh_resolvent_apply(ShResolvent *resolvent, ShLinearState from, ShLinearState to) {
  const ShLinearSystem *system = resolvent->system;
  Vec source = resolvent->scratch.part[SH_SOLVED];
  Vec change = resolvent->scratch.part[SH_ELIMINATED];
  Vec eliminated = to.part[SH_ELIMINATED];
  PetscCall(VecPointwiseMult(eliminated, resolvent->kept, from.part[SH_ELIMINATED]));
  PetscCall(VecPointwiseMult(source, system->mass, from.part[SH_SOLVED]));
  PetscCall(VecScale(source, 1 / resolvent->gamma));
  PetscCall(MatMultAdd(resolvent->transposed, eliminated, source, source));
  PetscCall(sh_resolvent_solve(resolvent, source, to.part[SH_SOLVED]));
  PetscCall(MatMult(resolvent->weighted, to.part[SH_SOLVED], change));
  return VecAXPY(eliminated, -1, change);
}
