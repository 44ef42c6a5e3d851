/* A law over all rows. Its parts decay at different reduced rates, and every row feels a range of
 * T/T_F, so a line through the rows' own values would be wrong: the fit goes through the forward
 * model, to the rows' scores. Everything here is collective. */
#ifndef SH_INFER_LAW_H
#define SH_INFER_LAW_H

#include "infer/setting.h"
#include "numerics/least_squares.h"

enum { SH_LAW_UNKNOWNS_MAX = 24 };

/* A family of laws, with unknowns x. */
typedef struct ShLawFamily {
  ShInference *inference;
  size_t unknowns;
  ShTrialLaw (*law)(struct ShLawFamily *family, int setting, const double *x);
  double (*difference)(struct ShLawFamily *family, const double *x, size_t k); /* for derivatives */
  /* What is believed beforehand, as one more residual for each unknown. May be NULL. */
  void (*prior)(const struct ShLawFamily *family, const double *x, double *residuals);
  double scatter; /* the error of a score, if the rows have none */
} ShLawFamily;

/* The residuals are one for each row, 0 if it has no coefficient, and then the prior's. */
ShStatus sh_law_fit(ShLawFamily *family, const double *start, ShLeastSquaresFit *fit,
                    ShError *error);

/* The sum of the squares of the rows' residuals. NaN if some row cannot be predicted. */
ShStatus sh_law_misfit(ShLawFamily *family, const double *x, double *misfit, ShError *error);

/* The errors of the unknowns. */
typedef struct {
  double statistical[SH_LAW_UNKNOWNS_MAX][SH_LAW_UNKNOWNS_MAX]; /* a covariance, like the next */
  double own[SH_UNCERTAIN_KEYS][SH_LAW_UNKNOWNS_MAX][SH_LAW_UNKNOWNS_MAX];
  double common[SH_UNCERTAIN_KEYS][SH_LAW_UNKNOWNS_MAX]; /* their moves, with signs */
} ShLawErrors;

/* Takes a fit as the result: fills each row's fitted value and rate, and the errors. */
ShStatus sh_law_adopt(ShLawFamily *family, const ShLeastSquaresFit *fit, ShLawErrors *errors,
                      ShError *error);

/* The statistical error, and the budget, of a number with these derivatives by the unknowns. Not
 * collective. */
double sh_law_error(const ShLawErrors *errors, size_t unknowns, const double *gradient,
                    ShBudget *budget);

/* The range of T/T_F of the rows that have a coefficient, and their number. Not collective. */
int sh_law_rows(const ShInference *inference, double *coldest, double *hottest);

/* law_terms.c and law_free.c: each fills `inference->law`, whose T/T_F and kinetic theory are set.
 */
ShStatus sh_law_fit_terms(ShInference *inference, ShError *error);
ShStatus sh_law_fit_free(ShInference *inference, ShError *error);

#endif
