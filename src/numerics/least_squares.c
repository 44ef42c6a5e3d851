#include "numerics/least_squares.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_multifit_nlinear.h>
#include <math.h>

enum { ITERATIONS_MAX = 60 };

/* Stands for a residual that is out of reach, so that the step is refused and shortened. */
static const double out_of_reach = 1e100;

typedef struct {
  const ShLeastSquares *problem;
  gsl_multifit_nlinear_workspace *solver;
  gsl_vector *latest;          /* the residuals that GSL last asked for */
  gsl_vector *moved, *changed; /* room for unknowns, and for residuals */
  ShStatus status;
  ShError *error;
} Work;

static int evaluate(const gsl_vector *x, void *context, gsl_vector *residuals) {
  Work *work = context;
  if (work->status == SH_OK)
    work->status =
        work->problem->evaluate(work->problem->context, x->data, residuals->data, work->error);
  for (size_t i = 0; i < residuals->size; i++)
    if (!isfinite(residuals->data[i])) residuals->data[i] = out_of_reach;
  return work->status == SH_OK ? GSL_SUCCESS : GSL_FAILURE;
}

static int evaluate_and_keep(const gsl_vector *x, void *context, gsl_vector *residuals) {
  const int outcome = evaluate(x, context, residuals);
  (void)gsl_vector_memcpy(((Work *)context)->latest, residuals);
  return outcome;
}

/* GSL asks for these right after the residuals at the same point. */
static int differentiate(const gsl_vector *x, void *context, gsl_matrix *jacobian) {
  Work *work = context;
  for (size_t k = 0; k < x->size; k++) {
    const double step = work->problem->difference(work->problem->context, x->data, k);
    (void)gsl_vector_memcpy(work->moved, x);
    work->moved->data[k] += step;
    if (evaluate(work->moved, work, work->changed)) return GSL_FAILURE;
    (void)gsl_vector_sub(work->changed, work->latest);
    (void)gsl_vector_scale(work->changed, 1 / step);
    (void)gsl_matrix_set_col(jacobian, k, work->changed);
  }
  return GSL_SUCCESS;
}

/* Gauss and Newton's step from the present point is -(J^T J)^-1 J^T f. Leaves its opposite in
 * `moved`, and J times that in `changed`, whose length it returns. */
static double foresee_step(Work *work, gsl_matrix *covariance) {
  const gsl_multifit_nlinear_workspace *solver = work->solver;
  (void)gsl_multifit_nlinear_covar(solver->J, 0, covariance);
  (void)gsl_blas_dgemv(CblasNoTrans, 1, covariance, solver->g, 0, work->moved);
  (void)gsl_blas_dgemv(CblasNoTrans, 1, solver->J, work->moved, 0, work->changed);
  return gsl_blas_dnrm2(work->changed);
}

/* A last step within the tolerance needs no evaluation. If no step gains anything, this is the
 * minimum as far as rough evaluations can show it. */
static bool descend(Work *work, gsl_matrix *covariance) {
  for (int iteration = 0; iteration < ITERATIONS_MAX && work->status == SH_OK; iteration++) {
    if (foresee_step(work, covariance) < work->problem->tolerance) {
      (void)gsl_vector_sub(work->solver->x, work->moved);
      (void)gsl_vector_sub(work->solver->f, work->changed);
      return true;
    }
    const int outcome = gsl_multifit_nlinear_iterate(work->solver);
    if (outcome != GSL_SUCCESS) return outcome == GSL_ENOPROG;
  }
  return false;
}

ShStatus sh_least_squares(const ShLeastSquares *problem, const double *start,
                          ShLeastSquaresFit *fit, ShError *error) {
  const size_t n = problem->residuals, p = problem->unknowns;
  const gsl_multifit_nlinear_parameters method = gsl_multifit_nlinear_default_parameters();
  *fit = (ShLeastSquaresFit){false, gsl_vector_calloc(p), gsl_vector_calloc(n),
                             gsl_matrix_calloc(n, p), gsl_matrix_calloc(p, p)};
  /* Until the end, the fit's vectors are room to work in. */
  Work work = {problem,
               gsl_multifit_nlinear_alloc(gsl_multifit_nlinear_trust, &method, n, p),
               gsl_vector_alloc(n),
               fit->x,
               fit->residuals,
               SH_OK,
               error};
  gsl_multifit_nlinear_fdf functions = {evaluate_and_keep, differentiate, NULL, n, p, &work};
  const gsl_vector_const_view first = gsl_vector_const_view_array(start, p);
  if (!work.solver || !work.latest || !fit->x || !fit->residuals || !fit->jacobian ||
      !fit->covariance) {
    work.status = sh_fail(error, "out of memory for a fit");
  } else if (gsl_multifit_nlinear_init(&first.vector, &functions, work.solver) == GSL_SUCCESS) {
    fit->converged =
        descend(&work, fit->covariance) && gsl_vector_max(work.solver->f) < out_of_reach / 2;
    (void)gsl_vector_memcpy(fit->x, work.solver->x);
    (void)gsl_vector_memcpy(fit->residuals, work.solver->f);
    (void)gsl_matrix_memcpy(fit->jacobian, work.solver->J);
  }
  gsl_multifit_nlinear_free(work.solver);
  gsl_vector_free(work.latest);
  return work.status;
}

void sh_least_squares_release(ShLeastSquaresFit *fit) {
  gsl_vector_free(fit->x);
  gsl_vector_free(fit->residuals);
  gsl_matrix_free(fit->jacobian);
  gsl_matrix_free(fit->covariance);
  *fit = (ShLeastSquaresFit){0};
}
