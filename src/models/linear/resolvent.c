#include "models/linear/resolvent.h"

/* Up to this many unknowns in a plane, PETSc's own factorisation on every rank is faster than a
 * distributed one. In three dimensions the dense blocks are larger, and MUMPS wins sooner. */
static const PetscInt small_plane = 100000, small_volume = 5000;

/* Flows without divergence are held by their inertia alone, which after a step of 1e7 sound
 * crossings of a cell is lost in rounding. This much more diagonal keeps their pivots positive. */
static const double pivot_guard = 1e-14;

/* A solution x of A x = b counts if |b - A x| <= loosest_residual |b| + rounding_residual |x|. The
 * second term is what rounding leaves of a direct solve, since A has a unit diagonal. */
static const double loosest_residual = 1e-8, rounding_residual = 1e-13;

bool sh_resolvent_shares_factor(double unknowns, int swept_axes) {
  PetscBool has_mumps = PETSC_FALSE;
  (void)PetscHasExternalPackage("mumps", &has_mumps);
  return has_mumps && unknowns > (swept_axes == SH_AXES ? small_volume : small_plane);
}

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
  PetscCall(VecGetSize(system->mass, &unknowns));
  PetscCall(KSPSetType(solver, KSPPREONLY));
  PetscCall(KSPGetPC(solver, &method));
  if (sh_resolvent_shares_factor((double)unknowns, system->mesh.swept_count))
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
  PetscCall(VecDuplicate(system->mass, &resolvent->residual));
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
  (void)VecDestroy(&resolvent->residual);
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

/* PETSc's own verdict is not enough. With a preconditioner alone, or with a loose tolerance or test
 * among the user's options, it calls anything converged. */
static PetscErrorCode judge(ShResolvent *resolvent, Vec source, Vec solution) {
  KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
  PetscCall(KSPGetConvergedReason(resolvent->solver, &reason));
  if (reason < 0) {
    sh_error_format(&resolvent->failure, "PETSc gives the reason %s", KSPConvergedReasons[reason]);
    return 0;
  }
  double residual = 0, given = 0, found = 0;
  PetscCall(MatResidual(resolvent->matrix, source, solution, resolvent->residual));
  PetscCall(VecNorm(resolvent->residual, NORM_2, &residual));
  PetscCall(VecNorm(source, NORM_2, &given));
  PetscCall(VecNorm(solution, NORM_2, &found));
  if (residual <= loosest_residual * given + rounding_residual * found) return 0;
  sh_error_format(
      &resolvent->failure,
      "it did not converge, with a relative residual of %.2g where %g is allowed; leave "
      "out PETSc's options, or give `-linear_ksp_type cg` with `-linear_ksp_rtol 1e-12`",
      residual / given, loosest_residual);
  return 0;
}

PetscErrorCode sh_resolvent_solve(ShResolvent *resolvent, Vec source, Vec solution) {
  if (*resolvent->failure.message) return VecSet(solution, INFINITY);
  PetscCall(VecPointwiseMult(source, source, resolvent->scale));
  PetscCall(KSPSolve(resolvent->solver, source, solution));
  PetscCall(judge(resolvent, source, solution));
  if (*resolvent->failure.message) return VecSet(solution, INFINITY);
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
