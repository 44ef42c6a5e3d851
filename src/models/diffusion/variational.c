#include "models/diffusion/variational.h"

#include <gsl/gsl_multimin.h>

/* The unknowns are `length` over d_rho and over d_z, so an infinite width is an ordinary point. */
enum { RADIAL, AXIAL, WIDTHS };
enum { MOST_ITERATIONS = 300 };
static const double width_tolerance = 1e-4;

/* A width that lowers the bound by less than this share is reported as infinite. */
static const double negligible = 1e-5;

typedef struct {
  const ShLinearSystem *system;
  double length;
  ShLinearState state, product;
  PetscErrorCode code;
} Trial;

static PetscErrorCode fill_potential(const Trial *trial, const double inverse[WIDTHS]) {
  const ShLinearSystem *system = trial->system;
  double *values = NULL;
  PetscCall(VecGetArray(trial->state.part[SH_SOLVED], &values));
  for (int owned = 0; owned < sh_system_owned(system); owned++) {
    const ShPlace cell = sh_system_cell(system, owned);
    if (!sh_place_is_free(&system->mesh, cell)) continue;
    double point[SH_AXES];
    double square = 0;
    sh_place_point(&system->mesh, cell, point);
    for (int a = 0; a < SH_AXES; a++) {
      const double scaled = point[a] * inverse[a == SH_Z ? AXIAL : RADIAL] / trial->length;
      square += scaled * scaled;
    }
    values[owned] = point[SH_Z] / (1 + square * sqrt(square));
  }
  return VecRestoreArray(trial->state.part[SH_SOLVED], &values);
}

static PetscErrorCode evaluate(const Trial *trial, const double inverse[WIDTHS], double *rate) {
  const ShLinearSystem *system = trial->system;
  const Vec weights[SH_PARTS] = {system->mass, system->stiffness};
  const Vec *parts = trial->state.part;
  double sums[SH_PARTS];
  PetscCall(fill_potential(trial, inverse));
  PetscCall(MatMult(system->gradient, parts[SH_SOLVED], parts[SH_ELIMINATED]));
  for (int part = 0; part < SH_PARTS; part++) {
    PetscCall(VecPointwiseMult(trial->product.part[part], weights[part], parts[part]));
    PetscCall(VecDot(trial->product.part[part], parts[part], &sums[part]));
  }
  *rate = sums[SH_ELIMINATED] / sums[SH_SOLVED];
  return 0;
}

/* GSL aborts on a value that is not finite, so a failure is kept for later. */
static double quotient(Trial *trial, const double inverse[WIDTHS]) {
  double rate = NAN;
  if (!trial->code) trial->code = evaluate(trial, inverse, &rate);
  return isfinite(rate) ? rate : DBL_MAX;
}

static double objective(const gsl_vector *inverse, void *trial) {
  return quotient(trial, (double[]){gsl_vector_get(inverse, 0), gsl_vector_get(inverse, 1)});
}

/* The best widths run from a tenth of the cloud's length to infinity. */
static void scan(Trial *trial, double inverse[WIDTHS]) {
  static const double values[] = {0.1, 0.5, 2, 8};
  double least = INFINITY;
  for (int i = 0; i < SH_COUNT(values); i++)
    for (int j = 0; j < SH_COUNT(values); j++) {
      const double rate = quotient(trial, (double[]){values[i], values[j]});
      if (rate >= least) continue;
      least = rate;
      inverse[RADIAL] = values[i];
      inverse[AXIAL] = values[j];
    }
}

/* Every rank sees the same quotients, and so takes the same path. */
static void descend(Trial *trial, double inverse[WIDTHS]) {
  double steps[WIDTHS] = {inverse[RADIAL] / 2, inverse[AXIAL] / 2};
  gsl_vector_view start = gsl_vector_view_array(inverse, WIDTHS);
  gsl_vector_view step = gsl_vector_view_array(steps, WIDTHS);
  gsl_multimin_function function = {objective, WIDTHS, trial};
  gsl_multimin_fminimizer *simplex =
      gsl_multimin_fminimizer_alloc(gsl_multimin_fminimizer_nmsimplex2, WIDTHS);
  (void)gsl_multimin_fminimizer_set(simplex, &function, &start.vector, &step.vector);
  for (int i = 0; i < MOST_ITERATIONS && simplex->size > width_tolerance; i++)
    if (gsl_multimin_fminimizer_iterate(simplex) != GSL_SUCCESS) break;
  (void)gsl_vector_memcpy(&start.vector, simplex->x);
  gsl_multimin_fminimizer_free(simplex);
}

static ShVariational search(Trial *trial) {
  double inverse[WIDTHS] = {1, 1};
  scan(trial, inverse);
  descend(trial, inverse);
  const double least = quotient(trial, inverse);
  for (int width = 0; width < WIDTHS; width++) {
    const double found = inverse[width];
    inverse[width] = 0;
    if (quotient(trial, inverse) > least * (1 + negligible)) inverse[width] = found;
  }
  return (ShVariational){.rate = quotient(trial, inverse),
                         .d_rho = trial->length / fabs(inverse[RADIAL]),
                         .d_z = trial->length / fabs(inverse[AXIAL])};
}

ShStatus sh_variational_minimise(const ShLinearSystem *system, ShVariational *best,
                                 ShError *error) {
  const ShFoldedAxis *axial = &system->mesh.axis[SH_Z];
  Trial trial = {.system = system,
                 .length = fmin(sh_cloud_radius(system->profile.cloud, SH_Z),
                                sh_folded_face(axial, axial->cells))};
  trial.code = sh_state_create(system, &trial.state);
  if (!trial.code) trial.code = sh_state_create(system, &trial.product);
  *best = search(&trial);
  sh_state_destroy(&trial.state);
  sh_state_destroy(&trial.product);
  SH_PETSC(trial.code, error);
  return SH_OK;
}
