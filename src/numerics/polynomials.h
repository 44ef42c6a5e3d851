/* Polynomials that are orthonormal under a given weight, the Gauss rules that follow from them, and
 * interpolation through Chebyshev's points. */
#ifndef SH_NUMERICS_POLYNOMIALS_H
#define SH_NUMERICS_POLYNOMIALS_H

enum { SH_POLYNOMIALS_MAX = 48 };

/* p_0 to p_(count-1), by their recurrence:
 *
 *     p_0 = 1 / b_0,     b_(k+1) p_(k+1) = (x - a_k) p_k - b_k p_(k-1)                         */
typedef struct {
  int count;
  double a[SH_POLYNOMIALS_MAX], b[SH_POLYNOMIALS_MAX];
  double inverse_b[SH_POLYNOMIALS_MAX];
} ShPolynomials;

/* Those with sum_i weights[i] p_j(x[i]) p_k(x[i]) = delta_jk. It takes at least `count` points. */
void sh_polynomials_orthonormal(int count, int points, const double *x, const double *weights,
                                ShPolynomials *polynomials);

/* scale p_k(x), for every k. */
static inline void sh_polynomials_at(const ShPolynomials *p, double x, double scale,
                                     double *values) {
  double previous = 0;
  double current = scale * p->inverse_b[0];
  values[0] = current;
  for (int k = 1; k < p->count; k++) {
    values[k] = ((x - p->a[k - 1]) * current - p->b[k - 1] * previous) * p->inverse_b[k];
    previous = current;
    current = values[k];
  }
}

/* The derivatives at x, from the values there. */
void sh_polynomials_slopes(const ShPolynomials *p, double x, const double *values, double *slopes);

/* The `count` points, in rising order, and the weights that integrate every polynomial of degree
 * below 2 count as the polynomials' own weight does. */
void sh_polynomials_gauss_rule(const ShPolynomials *p, double *x, double *weights);

/* Point `index` of Chebyshev's `count` points in (0, 1). */
double sh_chebyshev_point(int count, int index);

/* The polynomial through values f_i at those points is sum_i weights[i] f_i at x. */
void sh_chebyshev_weights(int count, double x, double *weights);

#endif
