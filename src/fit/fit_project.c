/* Variable projection (Golub and Pereyra): amplitudes and offset are solved for exactly, so that
 * Levenberg-Marquardt searches only over the rate and the frequency. */
#include "fit/fit_parts.h"
#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_multifit_nlinear.h>
#include <math.h>
#include <stdlib.h>

struct ShProjector {
  const ShSamples *samples;
  gsl_matrix *basis;
  gsl_vector *tau, *target, *residual, *slope, *projected;
  gsl_multifit_nlinear_workspace *search;
  ShSolution last; /* what `basis` and `residual` now hold */
};

ShProjector *sh_projector_create(const ShSamples *samples) {
  ShProjector *self = calloc(1, sizeof *self);
  if (!self) return NULL;
  const size_t count = samples->count, linear = (size_t)sh_fit_linear_count(samples->model);
  const gsl_multifit_nlinear_parameters defaults = gsl_multifit_nlinear_default_parameters();
  *self = (ShProjector){samples,
                        gsl_matrix_alloc(count, linear),
                        gsl_vector_alloc(linear),
                        gsl_vector_alloc(count),
                        gsl_vector_alloc(count),
                        gsl_vector_alloc(count),
                        gsl_vector_alloc(count),
                        gsl_multifit_nlinear_alloc(gsl_multifit_nlinear_trust, &defaults, count,
                                                   (size_t)sh_fit_shape_count(samples->model)),
                        {.shape.rate = NAN}};
  if (!self->basis || !self->tau || !self->target || !self->residual || !self->slope ||
      !self->projected || !self->search) {
    sh_projector_destroy(self);
    return NULL;
  }
  for (size_t i = 0; i < count; i++)
    self->target->data[i] = samples->sample[i].weight * samples->sample[i].y;
  return self;
}

void sh_projector_destroy(ShProjector *projector) {
  if (!projector) return;
  gsl_matrix_free(projector->basis);
  gsl_vector_free(projector->tau);
  gsl_vector_free(projector->target);
  gsl_vector_free(projector->residual);
  gsl_vector_free(projector->slope);
  gsl_vector_free(projector->projected);
  gsl_multifit_nlinear_free(projector->search);
  free(projector);
}

static void fill_basis(ShProjector *self, ShShape shape) {
  const size_t linear = self->basis->size2;
  for (size_t i = 0; i < self->samples->count; i++) {
    const ShSample at = self->samples->sample[i];
    const double envelope = at.weight * exp(-shape.rate * (at.u - sh_fit_peak(shape.rate)));
    double *row = gsl_matrix_ptr(self->basis, i, 0);
    row[0] = envelope * cos(shape.omega * at.u);
    if (linear > 1) row[1] = at.weight;
    if (linear > 2) row[2] = envelope * sin(shape.omega * at.u);
  }
}

ShSolution sh_projector_solve(ShProjector *projector, ShShape shape) {
  ShSolution *last = &projector->last;
  if (shape.rate == last->shape.rate && shape.omega == last->shape.omega) return *last;
  *last = (ShSolution){shape};
  gsl_vector_view linear = gsl_vector_view_array(last->linear, projector->basis->size2);
  fill_basis(projector, shape);
  gsl_linalg_QR_decomp(projector->basis, projector->tau);
  gsl_linalg_QR_lssolve(projector->basis, projector->tau, projector->target, &linear.vector,
                        projector->residual);
  /* A singular basis explains nothing, which sends the search back. */
  if (!isfinite(gsl_blas_dasum(&linear.vector) + gsl_blas_dasum(projector->residual))) {
    gsl_vector_set_zero(&linear.vector);
    gsl_vector_memcpy(projector->residual, projector->target);
  }
  gsl_blas_ddot(projector->residual, projector->residual, &last->shape.misfit);
  return *last;
}

static ShShape shape_of(const gsl_vector *x) {
  return (ShShape){gsl_vector_get(x, 0), x->size > 1 ? gsl_vector_get(x, 1) : 0};
}

static int residual_at(const gsl_vector *x, void *context, gsl_vector *residual) {
  ShProjector *self = context;
  (void)sh_projector_solve(self, shape_of(x));
  return gsl_vector_memcpy(residual, self->residual);
}

/* Minus the model's derivative by the rate or the frequency, at fixed linear parameters. */
static void fill_slope(ShProjector *self, const ShSolution *at, bool by_omega) {
  const double rate = at->shape.rate, *linear = at->linear;
  for (size_t i = 0; i < self->samples->count; i++) {
    const double u = self->samples->sample[i].u, s = u - sh_fit_peak(rate);
    const double cosine = cos(at->shape.omega * u), sine = sin(at->shape.omega * u);
    self->slope->data[i] = self->samples->sample[i].weight * exp(-rate * s) *
                           (by_omega ? u * (linear[0] * sine - linear[2] * cosine)
                                     : s * (linear[0] * cosine + linear[2] * sine));
  }
}

/* Kaufman's Jacobian, which gives the exact gradient of the misfit. */
static int jacobian_at(const gsl_vector *x, void *context, gsl_matrix *jacobian) {
  ShProjector *self = context;
  const ShSolution at = sh_projector_solve(self, shape_of(x));
  double storage[3];
  gsl_vector_view unused = gsl_vector_view_array(storage, self->basis->size2);
  for (size_t k = 0; k < x->size; k++) {
    fill_slope(self, &at, k == 1);
    gsl_linalg_QR_lssolve(self->basis, self->tau, self->slope, &unused.vector, self->projected);
    gsl_matrix_set_col(jacobian, k, self->projected);
  }
  return GSL_SUCCESS;
}

ShSolution sh_projector_descend(ShProjector *projector, ShShape start) {
  enum { ITERATIONS_MAX = 200 };
  const ShSamples *samples = projector->samples;
  gsl_multifit_nlinear_fdf problem = {.f = residual_at,
                                      .df = jacobian_at,
                                      .n = samples->count,
                                      .p = (size_t)sh_fit_shape_count(samples->model),
                                      .params = projector};
  double first[2] = {start.rate, start.omega};
  const gsl_vector_view x = gsl_vector_view_array(first, problem.p);
  ShSolution best = sh_projector_solve(projector, start);
  gsl_multifit_nlinear_init(&x.vector, &problem, projector->search);
  for (int i = 0; i < ITERATIONS_MAX; i++) {
    if (gsl_multifit_nlinear_iterate(projector->search) != GSL_SUCCESS) break;
    const ShShape moved = shape_of(gsl_multifit_nlinear_position(projector->search));
    const ShSolution next = sh_projector_solve(projector, moved);
    const double gain = 1 - next.shape.misfit / best.shape.misfit;
    if (gain > 0) best = next;
    /* A move of one standard error gains 1 / count. */
    if (!(gain * (double)samples->count > 1e-8)) break;
  }
  if (best.shape.omega >= 0) return best;
  return sh_projector_solve(projector, (ShShape){best.shape.rate, -best.shape.omega});
}
