/* Variable projection (Golub and Pereyra): amplitudes and offset are solved for exactly, so that
 * Levenberg-Marquardt searches only over the rates and the frequencies. */
#include "fit/fit_parts.h"
#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_multifit_nlinear.h>
#include <math.h>
#include <stdlib.h>

struct ShProjector {
  const ShFitSamples *samples;
  gsl_matrix *basis;
  gsl_vector *tau, *target, *residual, *slope, *projected;
  gsl_multifit_nlinear_workspace *search;
  ShFitSolution last; /* what `basis` and `residual` now hold */
};

ShProjector *sh_projector_create(const ShFitSamples *samples) {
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
                        {.shape.rate = {NAN}}};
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

/* The envelope of a term, and minus its derivative by the rate. */
static double envelope_at(const ShFitSamples *samples, double rate, double u, double *fall) {
  if (sh_fit_forms[samples->model].rises) {
    *fall = -(u - samples->zero) * exp(-rate * (u - samples->zero));
    return -expm1(-rate * (u - samples->zero));
  }
  const double s = u - sh_fit_peak(rate), envelope = exp(-rate * s);
  *fall = s * envelope;
  return envelope;
}

/* Each term's cosine and sine, and then the baseline. */
static void fill_basis(ShProjector *self, const ShShape *shape) {
  const ShFitForm *form = &sh_fit_forms[self->samples->model];
  for (size_t i = 0; i < self->samples->count; i++) {
    const ShFitSample at = self->samples->sample[i];
    double *entry = gsl_matrix_ptr(self->basis, i, 0), unused;
    for (int k = 0; k < form->terms; k++) {
      const double envelope = at.weight * envelope_at(self->samples, shape->rate[k], at.u, &unused);
      *entry++ = form->oscillates ? envelope * cos(shape->omega[k] * at.u) : envelope;
      if (form->oscillates) *entry++ = envelope * sin(shape->omega[k] * at.u);
    }
    if (form->baseline > 0) *entry++ = at.weight;
    if (form->baseline > 1) *entry = at.weight * at.u;
  }
}

static bool is_same_shape(const ShShape *one, const ShShape *other) {
  for (int k = 0; k < SH_FIT_TERMS_MAX; k++)
    if (one->rate[k] != other->rate[k] || one->omega[k] != other->omega[k]) return false;
  return true;
}

ShFitSolution sh_projector_solve(ShProjector *projector, ShShape shape) {
  const ShFitForm *form = &sh_fit_forms[projector->samples->model];
  ShFitSolution *last = &projector->last;
  if (is_same_shape(&shape, &last->shape)) return *last;
  *last = (ShFitSolution){shape};
  double storage[SH_FIT_LINEAR_MAX] = {0};
  gsl_vector_view linear = gsl_vector_view_array(storage, projector->basis->size2);
  fill_basis(projector, &shape);
  gsl_linalg_QR_decomp(projector->basis, projector->tau);
  gsl_linalg_QR_lssolve(projector->basis, projector->tau, projector->target, &linear.vector,
                        projector->residual);
  /* A singular basis explains nothing, which sends the search back. */
  if (!isfinite(gsl_blas_dasum(&linear.vector) + gsl_blas_dasum(projector->residual))) {
    gsl_vector_set_zero(&linear.vector);
    gsl_vector_memcpy(projector->residual, projector->target);
  }
  gsl_blas_ddot(projector->residual, projector->residual, &last->shape.misfit);
  size_t next = 0;
  for (int k = 0; k < form->terms; k++) {
    last->cosine[k] = gsl_vector_get(&linear.vector, next++);
    if (form->oscillates) last->sine[k] = gsl_vector_get(&linear.vector, next++);
  }
  for (int k = 0; k < form->baseline; k++) last->line[k] = gsl_vector_get(&linear.vector, next++);
  return *last;
}

double sh_projector_residual(const ShProjector *projector, size_t index) {
  return projector->residual->data[index] / projector->samples->sample[index].weight;
}

/* The search moves the rates, and after them the frequencies. */
static double *coordinate(ShShape *shape, const ShProjector *self, size_t index) {
  const size_t terms = (size_t)sh_fit_forms[self->samples->model].terms;
  return index < terms ? &shape->rate[index] : &shape->omega[index - terms];
}

static ShShape shape_of(const ShProjector *self, const gsl_vector *x) {
  ShShape shape = {0};
  for (size_t i = 0; i < x->size; i++) *coordinate(&shape, self, i) = gsl_vector_get(x, i);
  return shape;
}

static int residual_at(const gsl_vector *x, void *context, gsl_vector *residual) {
  ShProjector *self = context;
  (void)sh_projector_solve(self, shape_of(self, x));
  return gsl_vector_memcpy(residual, self->residual);
}

/* Minus the model's derivative by a term's rate or frequency, at fixed linear parameters. */
static void fill_slope(ShProjector *self, const ShFitSolution *at, int term, bool by_omega) {
  const double omega = at->shape.omega[term], a = at->cosine[term], b = at->sine[term];
  for (size_t i = 0; i < self->samples->count; i++) {
    const double u = self->samples->sample[i].u, cosine = cos(omega * u), sine = sin(omega * u);
    double fall;
    const double envelope = envelope_at(self->samples, at->shape.rate[term], u, &fall);
    self->slope->data[i] =
        self->samples->sample[i].weight *
        (by_omega ? envelope * u * (a * sine - b * cosine) : fall * (a * cosine + b * sine));
  }
}

/* Kaufman's Jacobian, which gives the exact gradient of the misfit. */
static int jacobian_at(const gsl_vector *x, void *context, gsl_matrix *jacobian) {
  ShProjector *self = context;
  const ShFitSolution at = sh_projector_solve(self, shape_of(self, x));
  const int terms = sh_fit_forms[self->samples->model].terms;
  double storage[SH_FIT_LINEAR_MAX];
  gsl_vector_view unused = gsl_vector_view_array(storage, self->basis->size2);
  for (int k = 0; k < (int)x->size; k++) {
    fill_slope(self, &at, k % terms, k >= terms);
    gsl_linalg_QR_lssolve(self->basis, self->tau, self->slope, &unused.vector, self->projected);
    gsl_matrix_set_col(jacobian, (size_t)k, self->projected);
  }
  return GSL_SUCCESS;
}

static ShShape put_in_order(const ShFitForm *form, ShShape shape) {
  for (int k = 0; k < form->terms; k++) {
    const double rate = shape.rate[k], omega = fabs(shape.omega[k]);
    int place = k;
    for (; place > 0 &&
           (form->oscillates ? shape.omega[place - 1] < omega : shape.rate[place - 1] > rate);
         place--) {
      shape.rate[place] = shape.rate[place - 1];
      shape.omega[place] = shape.omega[place - 1];
    }
    shape.rate[place] = rate;
    shape.omega[place] = omega;
  }
  return shape;
}

ShFitSolution sh_projector_descend(ShProjector *projector, ShShape start, double precision) {
  enum { ITERATIONS_MAX = 200 };
  const ShFitSamples *samples = projector->samples;
  gsl_multifit_nlinear_fdf problem = {.f = residual_at,
                                      .df = jacobian_at,
                                      .n = samples->count,
                                      .p = (size_t)sh_fit_shape_count(samples->model),
                                      .params = projector};
  double first[SH_FIT_SHAPE_MAX];
  for (size_t i = 0; i < problem.p; i++) first[i] = *coordinate(&start, projector, i);
  const gsl_vector_view x = gsl_vector_view_array(first, problem.p);
  ShShape best = sh_projector_solve(projector, start).shape;
  gsl_multifit_nlinear_init(&x.vector, &problem, projector->search);
  for (int i = 0; i < ITERATIONS_MAX; i++) {
    if (gsl_multifit_nlinear_iterate(projector->search) != GSL_SUCCESS) break;
    const ShShape moved = shape_of(projector, gsl_multifit_nlinear_position(projector->search));
    const ShShape next = sh_projector_solve(projector, moved).shape;
    const double gain = 1 - next.misfit / best.misfit;
    if (gain > 0) best = next;
    /* A move of one standard error gains 1 / count. */
    if (!(gain * (double)samples->count > precision * precision)) break;
  }
  return sh_projector_solve(projector, put_in_order(&sh_fit_forms[samples->model], best));
}
