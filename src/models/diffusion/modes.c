#include "models/diffusion/modes.h"

#include "models/linear/view.h"
#include <slepceps.h>

extern const ShModelKind sh_diffusion_model;

/* Fewer cells than this on an axis are not yet converging at second order. */
enum { FEWEST_CELLS = 6 };

/* The most that |A x - x / rate| rate may be, whatever tolerance SLEPc is given. */
static const double loosest_residual = 1e-5;

/* K u = rate M u, with K = B^T stiffness B. The mass M vanishes in the vacuum, so SLEPc is given
 * the symmetric M^(1/2) K^-1 M^(1/2), whose largest eigenvalue is 1 / rate. */
typedef struct {
  ShResolvent *resolvent;
  Vec root_mass, source, vector;
  Mat matrix;
  EPS solver;
} Eigenproblem;

static PetscErrorCode steady_potential(Eigenproblem *problem, Vec scaled, Vec potential) {
  PetscCall(VecPointwiseMult(problem->source, problem->root_mass, scaled));
  return sh_resolvent_solve(problem->resolvent, problem->source, potential);
}

static PetscErrorCode multiply(Mat matrix, Vec from, Vec to) {
  Eigenproblem *problem = NULL;
  PetscCall(MatShellGetContext(matrix, &problem));
  PetscCall(steady_potential(problem, from, to));
  return VecPointwiseMult(to, to, problem->root_mass);
}

static PetscErrorCode pose(Eigenproblem *problem) {
  const ShLinearSystem *system = problem->resolvent->system;
  const PetscInt owned = sh_system_owned(system);
  PetscCall(sh_resolvent_factor(problem->resolvent, INFINITY));
  PetscCall(VecDuplicate(system->mass, &problem->source));
  PetscCall(VecDuplicate(system->mass, &problem->vector));
  PetscCall(VecDuplicate(system->mass, &problem->root_mass));
  PetscCall(VecCopy(system->mass, problem->root_mass));
  PetscCall(VecSqrtAbs(problem->root_mass));
  PetscCall(MatCreateShell(system->comm, owned, owned, PETSC_DETERMINE, PETSC_DETERMINE, problem,
                           &problem->matrix));
  return MatShellSetOperation(problem->matrix, MATOP_MULT, (void (*)(void))multiply);
}

/* The slowest mode has no node in z > 0, so a level potential is a start that overlaps it. */
static PetscErrorCode iterate(Eigenproblem *problem, Vec potential, double *rate) {
  PetscInt converged = 0;
  double lifetime = NAN, residual = INFINITY;
  PetscCall(EPSCreate(problem->resolvent->system->comm, &problem->solver));
  PetscCall(EPSSetOptionsPrefix(problem->solver, "modes_"));
  PetscCall(EPSSetOperators(problem->solver, problem->matrix, NULL));
  PetscCall(EPSSetProblemType(problem->solver, EPS_HEP));
  PetscCall(EPSSetInitialSpace(problem->solver, 1, &problem->root_mass));
  PetscCall(EPSSetFromOptions(problem->solver));
  PetscCall(EPSSetWhichEigenpairs(problem->solver, EPS_LARGEST_MAGNITUDE));
  PetscCall(EPSSolve(problem->solver));
  PetscCall(EPSGetConverged(problem->solver, &converged));
  if (converged > 0) {
    PetscCall(EPSGetEigenpair(problem->solver, 0, &lifetime, NULL, problem->vector, NULL));
    PetscCall(EPSComputeError(problem->solver, 0, EPS_ERROR_RELATIVE, &residual));
    PetscCall(steady_potential(problem, problem->vector, potential));
  }
  *rate = residual <= loosest_residual ? 1 / lifetime : NAN;
  return 0;
}

static ShStatus solve_eigenproblem(ShLinearModel *model, double *rate, ShError *error) {
  Eigenproblem problem = {.resolvent = &model->stepper.resolvent};
  PetscErrorCode code = pose(&problem);
  if (!code) code = iterate(&problem, model->stepper.terms[SH_SOLVED][0], rate);
  (void)EPSDestroy(&problem.solver);
  (void)MatDestroy(&problem.matrix);
  (void)VecDestroy(&problem.root_mass);
  (void)VecDestroy(&problem.source);
  (void)VecDestroy(&problem.vector);
  const char *reason = problem.resolvent->failure.message;
  if (*reason) return sh_fail(error, "the linear solver failed: %s", reason);
  if (code) return sh_error_from_petsc(error, (int)code, "the search for the mode"), SH_FAILED;
  if (*rate > 0 && isfinite(*rate)) return SH_OK;
  return sh_fail(error, "the search for the mode did not converge: tighten `-modes_eps_tol` if you "
                        "gave it, or see its reason with `-- -modes_eps_converged_reason`");
}

/* Scales the largest polarisation to 1, and makes the mode the model's snapshot. */
static PetscErrorCode normalise(ShLinearModel *model) {
  const ShLinearSystem *system = &model->system;
  const ShLinearState state = sh_stepper_term(&model->stepper, 0);
  double peak = 0;
  double dipole = 0;
  PetscCall(sh_linear_refresh(model));
  ShLinearView view = sh_view_open(model);
  for (int owned = 0; owned < sh_system_owned(system); owned++)
    peak = fmax(peak, fabs(sh_view_polarisation(&view, owned)));
  sh_view_close(&view);
  MPI_Allreduce(MPI_IN_PLACE, &peak, 1, MPI_DOUBLE, MPI_MAX, system->comm);
  PetscCall(VecDot(state.part[SH_SOLVED], system->moment[SH_MOMENT_DIPOLE], &dipole));
  PetscCall(VecScale(state.part[SH_SOLVED], copysign(1 / peak, dipole)));
  PetscCall(sh_state_complete(system, state));
  sh_linear_describe_fields(model, true);
  return sh_linear_refresh(model);
}

static ShStatus solve_on_grid(MPI_Comm comm, const ShProblem *problem, ShMode *mode,
                              ShError *error) {
  mode->kind = sh_diffusion_model;
  mode->kind.create = sh_linear_assemble;
  SH_TRY(
      sh_model_create((ShModelSetup){&mode->kind, comm, problem}, (ShModel **)&mode->model, error));
  SH_TRY(solve_eigenproblem(mode->model, &mode->grid_rate, error));
  mode->rate = mode->grid_rate;
  mode->rate_error = NAN;
  SH_PETSC(normalise(mode->model), error);
  return sh_variational_minimise(&mode->model->system, &mode->bound, error);
}

ShStatus sh_mode_set_keys(ShParams *params, ShError *error) {
  static char *const keys[] = {"model.kind=diffusion", "init.kind=dipole", "init.amplitude=auto",
                               "init.axis=auto"};
  return sh_params_override(params, SH_COUNT(keys), keys, error);
}

static bool can_halve(const ShInts *cells) {
  for (int key = 0; key < cells->count; key++)
    if (cells->item[key] > 1 && cells->item[key] / 2 < FEWEST_CELLS) return false;
  return true;
}

static double axial_cells(const ShMode *mode) {
  return mode->model->system.mesh.axis[SH_Z].whole_cells;
}

/* The bound's excess is extrapolated, and not the bound, which so stays above the rate. */
static void extrapolate(ShMode *mode, const ShMode *coarse) {
  const double ratio = axial_cells(mode) / axial_cells(coarse);
  const double excess =
      sh_extrapolate(mode->bound.rate - mode->rate, coarse->bound.rate - coarse->rate, ratio);
  mode->rate = sh_extrapolate(mode->rate, coarse->rate, ratio);
  mode->rate_error = fabs(mode->rate - mode->grid_rate);
  mode->bound.rate = mode->rate + fmax(excess, 0);
}

/* A halved grid that cannot be split over the ranks is so small that each can solve all of it. */
static ShStatus correct_by_halved_grid(MPI_Comm comm, ShProblem halved, ShMode *mode,
                                       ShError *error) {
  ShInts *cells = &halved.keys.grid.cells;
  for (int item = 0; item < cells->count; item++) cells->item[item] = (cells->item[item] + 1) / 2;
  const bool splits =
      sh_linear_resolve(&sh_diffusion_model, &halved, sh_comm_size(comm), error) == SH_OK;
  ShMode coarse = {0};
  const ShStatus status = solve_on_grid(splits ? comm : MPI_COMM_SELF, &halved, &coarse, error);
  if (status == SH_OK) extrapolate(mode, &coarse);
  sh_mode_release(&coarse);
  return sh_agree(comm, status, error);
}

ShStatus sh_mode_find(MPI_Comm comm, ShProblem *problem, const ShReporter *reporter, ShMode *mode,
                      ShError *error) {
  *mode = (ShMode){0};
  if (sh_cloud_diffusion(&problem->cloud, 1) == 0)
    return sh_bad_input(error, "with D = 0 nothing decays: raise gas.beta or gas.beta_t");
  SH_TRY(sh_linear_resolve(&sh_diffusion_model, problem, sh_comm_size(comm), error));
  ShCost cost = sh_linear_cost(&sh_diffusion_model, problem, 0);
  SH_TRY(sh_cost_check(comm, &cost, error));
  SH_TRY(solve_on_grid(comm, problem, mode, error));
  sh_linear_review(&mode->model->system, reporter);
  return can_halve(&problem->keys.grid.cells) ? correct_by_halved_grid(comm, *problem, mode, error)
                                              : SH_OK;
}

void sh_mode_release(ShMode *mode) {
  sh_model_destroy((ShModel *)mode->model);
  mode->model = NULL;
}
