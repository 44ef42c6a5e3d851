#include "models/kinetic/solution.h"

#include "models/kinetic/elimination.h"
#include <gsl/gsl_eigen.h>
#include <gsl/gsl_linalg.h>
#include <math.h>
#include <string.h>

/* Arnoldi's matrix H, with (shift + K + C)^-1 V = V H within the vectors V. */
typedef struct {
  double start_norm;
  double *hessenberg;
  int stride;
} Reduction;

/* The shift is best a little above the rates of interest. A collective mode is near its trap
 * frequency. The spin's decay rate is a few times omega_z^2 tau, with the cloud's mean collision
 * rate for 1 / tau, and at most about omega_z. */
static double choose_shift(const ShBasis *basis, const ShExperiment *experiment,
                           const double *rates) {
  const double *omega = experiment->omega;
  if (basis->channel == SH_CHANNEL_DENSITY) {
    if (experiment->signal == SH_MOMENT_ZZ) return 2 * omega[SH_Z];
    return 2 * fmax(omega[SH_X], experiment->signal == SH_MOMENT_XZ ? omega[SH_Z] : 0);
  }
  double mean_rate = 0;
  for (int i = 0; i < basis->shells.count; i++)
    mean_rate += basis->shells.shell[i].atoms * rates[i];
  return omega[SH_Z] / (1 + mean_rate / (10 * omega[SH_Z]));
}

/* Scales a vector to unit length, and returns the length that it had. */
static double normalise(const ShDense *dense, ShRows vector) {
  double square = 0;
  dense->products(vector, vector, (int)vector.stride, &square);
  const double scale = square > 0 ? 1 / sqrt(square) : 0;
  for (int i = 0; i < vector.stride; i++) vector.data[i] *= scale;
  return sqrt(square);
}

/* From the first vector. It ends early if the vectors already hold the exact solution. */
static void run_arnoldi(const ShElimination *elimination, const Reduction *reduction,
                        ShRows *vectors) {
  const ShDense *dense = elimination->basis->dense;
  const int length = (int)vectors->stride;
  double overlaps[reduction->stride];
  for (vectors->count = 1;; vectors->count++) {
    const int k = vectors->count - 1;
    const ShRows next = {vectors->data + (k + 1) * vectors->stride, 1, length};
    memcpy(next.data, next.data - length, length * sizeof *next.data);
    sh_elimination_solve(elimination, next.data);
    for (int pass = 0; pass < 2; pass++) {
      dense->products(*vectors, next, length, overlaps);
      for (int j = 0; j <= k; j++) {
        reduction->hessenberg[j * reduction->stride + k] += overlaps[j];
        overlaps[j] = -overlaps[j];
      }
      dense->combine(overlaps, 0, 1, *vectors, length, next);
    }
    const double remainder = normalise(dense, next);
    if (k + 1 == reduction->stride || !(remainder > 1e-10 * reduction->hessenberg[0])) return;
    reduction->hessenberg[(k + 1) * reduction->stride + k] = remainder;
  }
}

static ShStatus reduce(const ShExperiment *experiment, Reduction *reduction, ShSolution *solution,
                       ShError *error) {
  const ShBasis *basis = solution->basis;
  ShRows *vectors = &solution->vectors;
  vectors->stride = basis->length;
  double *rates = NULL;
  SH_ARENA_TAKE(&solution->arena, rates, basis->shells.count, error);
  SH_ARENA_TAKE(&solution->arena, vectors->data, (reduction->stride + 1) * vectors->stride, error);
  SH_ARENA_TAKE(&solution->arena, reduction->hessenberg, reduction->stride * reduction->stride,
                error);
  SH_TRY(sh_experiment_rates(experiment, basis, rates, error));
  solution->shift = fmax(choose_shift(basis, experiment, rates), experiment->haste);
  sh_experiment_start(experiment, basis, vectors->data);
  reduction->start_norm = normalise(basis->dense, (ShRows){vectors->data, 1, vectors->stride});
  if (reduction->start_norm == 0) return SH_OK;
  ShElimination elimination;
  const ShStatus status =
      sh_elimination_create(basis, experiment->omega, rates, solution->shift, &elimination, error);
  if (status == SH_OK) run_arnoldi(&elimination, reduction, vectors);
  sh_elimination_release(&elimination);
  if (status == SH_OK && !isfinite(reduction->hessenberg[0]))
    return sh_fail(error, "collisions are too frequent beside the trap for model.kind = kinetic to "
                          "keep any digits: use model.kind = diffusion, or a larger D");
  return status;
}

static ShStatus find_eigenvectors(const Reduction *reduction, int count, double complex *values,
                                  double complex *vectors, ShError *error) {
  gsl_matrix_view matrix =
      gsl_matrix_view_array_with_tda(reduction->hessenberg, count, count, reduction->stride);
  gsl_vector_complex_view value_view = gsl_vector_complex_view_array((double *)values, count);
  gsl_matrix_complex_view view = gsl_matrix_complex_view_array((double *)vectors, count, count);
  gsl_eigen_nonsymmv_workspace *work = gsl_eigen_nonsymmv_alloc(count);
  if (!work) return sh_fail(error, "out of memory");
  const int code = gsl_eigen_nonsymmv(&matrix.matrix, &value_view.vector, &view.matrix, work);
  gsl_eigen_nonsymmv_free(work);
  return code ? sh_fail(error, "the kinetic model's eigenvalues did not converge") : SH_OK;
}

/* The start is the first of Arnoldi's vectors. Its weights in the eigenvectors come from a real
 * system: a conjugate pair y, y* stands next to each other, and gives the columns Re y and Im y. */
static ShStatus expand_start(int count, const double complex *values, const double complex *vectors,
                             ShArena *arena, double *weights, ShError *error) {
  double *columns = NULL;
  size_t *order = NULL;
  SH_ARENA_TAKE(arena, columns, count * count, error);
  SH_ARENA_TAKE(arena, order, count, error);
  for (int i = 0; i < count; i++)
    for (int k = 0; k < count; k++) {
      columns[i * count + k] = creal(vectors[i * count + k]);
      if (cimag(values[k]) == 0) continue;
      columns[i * count + k + 1] = cimag(vectors[i * count + k]);
      k++;
    }
  gsl_matrix_view matrix = gsl_matrix_view_array(columns, count, count);
  gsl_vector_view unknown = gsl_vector_view_array(weights, count);
  gsl_permutation permutation = {count, order};
  int sign = 0;
  gsl_linalg_LU_decomp(&matrix.matrix, &permutation, &sign);
  if (gsl_linalg_LU_sgndet(&matrix.matrix, sign) == 0)
    return sh_fail(error, "the kinetic model's eigenvectors are not independent");
  weights[0] = 1;
  gsl_linalg_LU_svx(&matrix.matrix, &permutation, &unknown.vector);
  return SH_OK;
}

/* An eigenvalue h of H belongs to the rate 1 / h - shift. */
static ShStatus find_terms(const Reduction *reduction, ShSolution *solution, ShError *error) {
  const int count = solution->vectors.count;
  double complex *values = NULL;
  double complex *vectors = NULL;
  double *weights = NULL;
  SH_ARENA_TAKE(&solution->arena, values, count, error);
  SH_ARENA_TAKE(&solution->arena, vectors, count * count, error);
  SH_ARENA_TAKE(&solution->arena, weights, count + 1, error);
  SH_ARENA_TAKE(&solution->arena, solution->terms, count, error);
  SH_TRY(find_eigenvectors(reduction, count, values, vectors, error));
  SH_TRY(expand_start(count, values, vectors, &solution->arena, weights, error));
  for (int k = 0; k < count; k++) {
    const bool paired = cimag(values[k]) != 0;
    const double complex weight = paired ? weights[k] - I * weights[k + 1] : weights[k];
    ShTerm *term = &solution->terms[solution->term_count++];
    term->rate = 1 / values[k] - solution->shift;
    /* What is conserved has the rate 0, which rounding may leave just below. */
    if (creal(term->rate) < 0) term->rate = I * cimag(term->rate);
    SH_ARENA_TAKE(&solution->arena, term->shape, count, error);
    for (int i = 0; i < count; i++)
      term->shape[i] = reduction->start_norm * weight * vectors[i * count + k];
    k += paired;
  }
  return SH_OK;
}

static ShStatus find_amplitudes(ShSolution *solution, ShError *error) {
  const ShBasis *basis = solution->basis;
  const int count = solution->vectors.count;
  double *vector = NULL;
  double *overlaps = NULL;
  SH_ARENA_TAKE(&solution->arena, vector, basis->length, error);
  SH_ARENA_TAKE(&solution->arena, overlaps, count, error);
  for (int moment = 0; moment < SH_MOMENT_COUNT; moment++) {
    if ((moment == SH_MOMENT_Z) != (basis->channel == SH_CHANNEL_SPIN)) continue;
    memset(vector, 0, basis->length * sizeof *vector);
    sh_moment_vector((ShMoment)moment, basis, vector);
    basis->dense->products(solution->vectors, (ShRows){vector, 1}, basis->length, overlaps);
    for (ShTerm *term = solution->terms; term < solution->terms + solution->term_count; term++)
      for (int i = 0; i < count; i++) term->amplitudes[moment] += overlaps[i] * term->shape[i];
  }
  return SH_OK;
}

ShStatus sh_solution_create(const ShBasis *basis, const ShExperiment *experiment, int vectors,
                            ShSolution *solution, ShError *error) {
  *solution = (ShSolution){.basis = basis};
  Reduction reduction = {.stride = vectors < basis->unknowns ? vectors : basis->unknowns};
  SH_TRY(reduce(experiment, &reduction, solution, error));
  if (solution->vectors.count == 0) return SH_OK;
  SH_TRY(find_terms(&reduction, solution, error));
  return find_amplitudes(solution, error);
}

void sh_solution_release(ShSolution *solution) {
  sh_arena_release(&solution->arena);
}

/* e^(-rate t), without the cost of a term that is long gone. */
static double complex evolution(const ShTerm *term, double time) {
  return creal(term->rate) * time > 40 ? 0 : cexp(-term->rate * time);
}

static double real_product(double complex a, double complex b) {
  return creal(a) * creal(b) - cimag(a) * cimag(b);
}

void sh_solution_moments(const ShSolution *solution, double time, double moments[SH_MOMENT_COUNT]) {
  memset(moments, 0, SH_MOMENT_COUNT * sizeof *moments);
  for (int k = 0; k < solution->term_count; k++) {
    const double complex factor = evolution(&solution->terms[k], time);
    for (int moment = 0; moment < SH_MOMENT_COUNT; moment++)
      moments[moment] += real_product(solution->terms[k].amplitudes[moment], factor);
  }
}

void sh_solution_sample(const ShSolution *solution, ShMoment moment, double interval, int count,
                        double *values) {
  memset(values, 0, count * sizeof *values);
  for (int k = 0; k < solution->term_count; k++) {
    const ShTerm *term = &solution->terms[k];
    const double complex step = evolution(term, interval);
    double complex value = term->amplitudes[moment];
    for (int i = 0; i < count && (i - 1) * interval * creal(term->rate) < 40; i++) {
      values[i] += creal(value);
      value *= step;
    }
  }
}

static double dipole_at(const ShSolution *solution, double time) {
  double dipole = 0;
  for (int k = 0; k < solution->term_count; k++)
    dipole += real_product(solution->terms[k].amplitudes[SH_MOMENT_Z],
                           evolution(&solution->terms[k], time));
  return dipole;
}

/* The search begins well before the fall, and its strides are too short to skip half a swing. */
double sh_solution_fall_time(const ShSolution *solution, double share) {
  const double start = dipole_at(solution, 0);
  double late = 0.1 / solution->shift;
  for (int i = 0; i < 200 && dipole_at(solution, late) / start > share; i++) late *= 1.5;
  double early = 0;
  for (int i = 0; i < 30; i++) {
    const double middle = (early + late) / 2;
    *(dipole_at(solution, middle) / start > share ? &early : &late) = middle;
  }
  return late;
}

void sh_solution_state(const ShSolution *solution, double time, double *state) {
  const ShBasis *basis = solution->basis;
  memset(state, 0, basis->length * sizeof *state);
  if (solution->vectors.count == 0) return;
  double weights[solution->vectors.count];
  memset(weights, 0, sizeof weights);
  for (int k = 0; k < solution->term_count; k++) {
    const double complex factor = evolution(&solution->terms[k], time);
    for (int i = 0; i < solution->vectors.count; i++)
      weights[i] += real_product(solution->terms[k].shape[i], factor);
  }
  basis->dense->combine(weights, 0, 1, solution->vectors, basis->length, (ShRows){state, 1});
}
