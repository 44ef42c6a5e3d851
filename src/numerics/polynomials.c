#include "numerics/polynomials.h"

#include <gsl/gsl_eigen.h>
#include <gsl/gsl_sort.h>
#include <math.h>

/* Stieltjes's procedure: each polynomial's norm and mean give the recurrence for the next. */
void sh_polynomials_orthonormal(int count, int points, const double *x, const double *weights,
                                ShPolynomials *polynomials) {
  double previous[points]; /* both times sqrt(weight) */
  double current[points];
  for (int i = 0; i < points; i++) {
    previous[i] = 0;
    current[i] = sqrt(weights[i]);
  }
  polynomials->count = count;
  for (int k = 0; k < count; k++) {
    double square = 0;
    double moment = 0;
    for (int i = 0; i < points; i++) {
      square += current[i] * current[i];
      moment += x[i] * current[i] * current[i];
    }
    const double a = polynomials->a[k] = moment / square;
    const double b = polynomials->b[k] = sqrt(square);
    const double inverse_b = polynomials->inverse_b[k] = 1 / b;
    for (int i = 0; i < points; i++) {
      const double normalised = current[i] * inverse_b;
      current[i] = (x[i] - a) * normalised - b * previous[i];
      previous[i] = normalised;
    }
  }
}

void sh_polynomials_slopes(const ShPolynomials *p, double x, const double *values, double *slopes) {
  slopes[0] = 0;
  for (int k = 1; k < p->count; k++) {
    const double before = k > 1 ? p->b[k - 1] * slopes[k - 2] : 0;
    slopes[k] = (values[k - 1] + (x - p->a[k - 1]) * slopes[k - 1] - before) * p->inverse_b[k];
  }
}

/* The points are the eigenvalues of the recurrence's tridiagonal matrix (Golub and Welsch, 1969).
 * The weights are 1 / sum_k p_k^2, which keeps its digits where it is tiny. */
void sh_polynomials_gauss_rule(const ShPolynomials *p, double *x, double *weights) {
  const int count = p->count;
  double entries[count * count];
  gsl_matrix_view matrix = gsl_matrix_view_array(entries, count, count);
  gsl_matrix_set_zero(&matrix.matrix);
  for (int k = 0; k < count; k++) {
    entries[k * count + k] = p->a[k];
    if (k > 0) entries[k * count + k - 1] = entries[(k - 1) * count + k] = p->b[k];
  }
  double diagonal[SH_POLYNOMIALS_MAX];
  double off_diagonal[SH_POLYNOMIALS_MAX];
  gsl_eigen_symm_workspace work = {.size = count, .d = diagonal, .sd = off_diagonal};
  gsl_vector_view eigenvalues = gsl_vector_view_array(x, count);
  gsl_eigen_symm(&matrix.matrix, &eigenvalues.vector, &work);
  gsl_sort(x, 1, count);
  for (int i = 0; i < count; i++) {
    double values[SH_POLYNOMIALS_MAX];
    sh_polynomials_at(p, x[i], 1, values);
    double sum = 0;
    for (int k = 0; k < count; k++) sum += values[k] * values[k];
    weights[i] = 1 / sum;
  }
}

double sh_chebyshev_point(int count, int index) {
  return (1 - cos(M_PI * (index + 0.5) / count)) / 2;
}

/* Lagrange's products. */
void sh_chebyshev_weights(int count, double x, double *weights) {
  double points[count];
  for (int i = 0; i < count; i++) points[i] = sh_chebyshev_point(count, i);
  for (int i = 0; i < count; i++) {
    double above = 1;
    double below = 1;
    for (int j = 0; j < count; j++) {
      if (j == i) continue;
      above *= x - points[j];
      below *= points[i] - points[j];
    }
    weights[i] = above / below;
  }
}
