/* The law of two terms, constant + kinetic (m T)^(3/2) / n: beta and beta_t, or alpha and alpha_t.
 */
#include "infer/law.h"
#include "numerics/chi_squared.h"
#include "physics/units.h"
#include <gsl/gsl_blas.h>

static const double difference_share = 0.02; /* of the value at the centre, for a derivative */

/* Rows whose T/T_F differ by less than this factor cannot tell the two terms apart. */
static const double least_range = 1.02;

/* Two fits whose chi^2 differ by less than this are both possible. */
static const double rival_chi_squared = 4;

typedef struct {
  ShLawFamily family;
  int term[SH_TERMS]; /* that each unknown stands for */
} Terms;

/* A held term is each row's own. The constant may be negative, as noise about 0 needs. The kinetic
 * term may not, since the law would then be negative in the corona, so its sign is dropped. */
static ShTrialLaw law_of(ShLawFamily *family, int setting, const double *x) {
  const double *input = family->inference->cases[setting].at.terms;
  ShTrialLaw law = {.terms = {input[SH_CONSTANT_TERM], input[SH_KINETIC_TERM]}};
  for (size_t k = 0; k < family->unknowns; k++) law.terms[((Terms *)family)->term[k]] = x[k];
  law.terms[SH_KINETIC_TERM] = fabs(law.terms[SH_KINETIC_TERM]);
  return law;
}

/* The rate is steep in a small kinetic term, so that step shrinks with it. */
static double difference(ShLawFamily *family, const double *x, size_t k) {
  const bool constant = ((Terms *)family)->term[k] == SH_CONSTANT_TERM;
  double least = INFINITY;
  for (int i = 0; i < family->inference->request.data->count; i++) {
    const ShRow row = sh_inference_row(family->inference, i);
    const ShTrialLaw law = law_of(family, row.data->measured.setting, x);
    const double central = sh_case_law_at(row.cloud, &law, row.cloud->at.t_over_tf),
                 whole = central / row.cloud->at.kinetic_factor;
    if (row.result->status == SH_ROW_FOUND)
      least = fmin(least, constant ? central : fmin(fmax(fabs(x[k]), whole / 100), whole));
  }
  return difference_share * (constant ? least : copysign(least, x[k]));
}

/* What each term alone would need to be, roughly, from the rows' own values. Where a row has two,
 * `side` picks the lower, their mean or the upper, as -1, 0 or 1. */
static void guess_terms(const ShInference *inference, int side, double alone[SH_TERMS]) {
  double sums[SH_TERMS] = {0};
  for (int i = 0; i < inference->request.data->count; i++) {
    const ShRow row = sh_inference_row(inference, i);
    if (row.result->status != SH_ROW_FOUND) continue;
    const double best = row.result->best.value, other = row.result->other.value;
    const double value =
        pow(fmin(best, other), (1 - side) / 2.0) * pow(fmax(best, other), (1 + side) / 2.0);
    const double pace = sh_rough_reduced_rate(row.cloud->at.kinetic_share);
    const bool of_d = !inference->of_viscosity;
    sums[SH_CONSTANT_TERM] += log(value * (of_d ? pace / sh_rough_reduced_rate(0) : 1));
    sums[SH_KINETIC_TERM] +=
        log(value * (of_d ? pace / sh_rough_reduced_rate(1) : 1) / row.cloud->at.kinetic_factor);
  }
  for (int term = 0; term < SH_TERMS; term++) alone[term] = exp(sums[term] / inference->terms.rows);
}

/* Starts from the best of some mixtures of the two terms. A term beside a held one may need far
 * less than it would alone. */
static ShStatus fit_from_guess(Terms *terms, int side, ShLeastSquaresFit *fit, ShError *error) {
  static const double shares[] = {1, 0.6, 0.2};
  double alone[SH_TERMS], start[SH_TERMS] = {0}, least = INFINITY;
  guess_terms(terms->family.inference, side, alone);
  for (int i = 0; i < SH_COUNT(shares); i++) {
    const bool both = terms->family.unknowns == SH_TERMS;
    const double x[] = {alone[terms->term[0]] * (both ? 1 - shares[i] : shares[i]),
                        alone[SH_KINETIC_TERM] * shares[i]};
    double misfit = NAN;
    SH_TRY(sh_law_misfit(&terms->family, x, &misfit, error));
    if (misfit >= least || (isnan(misfit) && isfinite(least))) continue;
    least = isnan(misfit) ? INFINITY : misfit;
    start[0] = x[0], start[1] = x[1];
  }
  return sh_law_fit(&terms->family, start, fit, error);
}

static double squares_of(const ShLeastSquaresFit *fit) {
  return fit->converged ? pow(gsl_blas_dnrm2(fit->residuals), 2) : INFINITY;
}

static void warn_of_rival(const Terms *terms, const ShLeastSquaresFit *best,
                          const ShLeastSquaresFit *rival) {
  const ShInference *inference = terms->family.inference;
  const size_t last = terms->family.unknowns - 1;
  const double unit =
      inference->request.data->has_errors || inference->request.data->kind == SH_MEASURED_CURVES
          ? 1
          : fmax(squares_of(best), 1e-4);
  const double value = fabs(rival->x->data[last]);
  if (squares_of(rival) - squares_of(best) < rival_chi_squared * unit &&
      fabs(log(value / fabs(best->x->data[last]))) > 0.3)
    sh_warn(
        inference->request.reporter,
        "a law with %s = %.3g fits the rows about as well: give the column frequency_hz to decide",
        sh_inference_term(inference, terms->term[last]), value);
}

/* Where rows have two viscosities, the fit starts from either side, and from between. Of two fits
 * that are equally good, the one with the lower viscosity stays. */
static ShStatus find_best(Terms *terms, ShLeastSquaresFit *best, ShError *error) {
  const ShInference *inference = terms->family.inference;
  bool ambiguous = false;
  for (int i = 0; i < inference->request.data->count; i++)
    ambiguous |= !isnan(inference->rows[i].other.value);
  SH_TRY(fit_from_guess(terms, -1, best, error));
  for (int side = 1; ambiguous && side >= 0; side--) {
    ShLeastSquaresFit rival = {0};
    const ShStatus status = fit_from_guess(terms, side, &rival, error);
    if (status == SH_OK && squares_of(&rival) < 0.99 * squares_of(best) - 1e-6) {
      const ShLeastSquaresFit beaten = *best;
      *best = rival;
      rival = beaten;
    }
    if (status == SH_OK && rival.converged) warn_of_rival(terms, best, &rival);
    sh_least_squares_release(&rival);
    SH_TRY(status);
  }
  return SH_OK;
}

/* `scale` turns the fit's statistical errors into the rows'. */
static void record(Terms *terms, const double *x, const ShLawErrors *errors, double scale) {
  ShInference *inference = terms->family.inference;
  ShTermsFit *result = &inference->terms;
  const size_t unknowns = terms->family.unknowns;
  double sign[SH_TERMS] = {0};
  for (size_t k = 0; k < unknowns; k++)
    sign[k] = terms->term[k] == SH_KINETIC_TERM && x[k] < 0 ? -1 : 1;
  for (size_t k = 0; k < unknowns; k++) {
    double gradient[SH_TERMS] = {0};
    gradient[k] = sign[k];
    result->value[terms->term[k]] = sign[k] * x[k];
    (void)sh_law_error(errors, unknowns, gradient, &result->budget[terms->term[k]]);
    for (size_t l = 0; l < unknowns; l++)
      result->covariance[terms->term[k]][terms->term[l]] =
          sign[k] * sign[l] * scale * scale * errors->statistical[k][l];
  }
  for (ShLawPoint *point = inference->law; point < inference->law + SH_LAW_POINTS; point++) {
    const double factor[SH_TERMS] = {1, sh_units_kinetic_factor(point->t_over_tf)};
    double gradient[SH_TERMS] = {0};
    ShBudget budget;
    for (size_t k = 0; k < unknowns; k++) gradient[k] = sign[k] * factor[terms->term[k]];
    point->value =
        result->value[SH_CONSTANT_TERM] + result->value[SH_KINETIC_TERM] * factor[SH_KINETIC_TERM];
    point->error = scale * sh_law_error(errors, unknowns, gradient, &budget);
    point->systematic = sh_budget_total(&budget);
  }
}

static ShStatus adopt(Terms *terms, const ShLeastSquaresFit *fit, ShError *error) {
  ShInference *inference = terms->family.inference;
  ShTermsFit *result = &inference->terms;
  const bool stated =
      inference->request.data->has_errors || inference->request.data->kind == SH_MEASURED_CURVES;
  const int freedom = result->degrees_of_freedom = result->rows - (int)terms->family.unknowns;
  if (stated) result->chi_squared = squares_of(fit);
  if (stated && freedom > 0)
    result->chi_squared_p = sh_chi_squared_chance(squares_of(fit), freedom);
  if (!stated && freedom > 0) result->scatter = sqrt(squares_of(fit) / freedom);
  ShLawErrors errors;
  SH_TRY(sh_law_adopt(&terms->family, fit, &errors, error));
  record(terms, fit->x->data, &errors, stated ? 1 : result->scatter);
  return SH_OK;
}

static ShTermsFit unknown_terms(const ShInference *inference) {
  const int hold = inference->request.input->infer.hold;
  const int held = hold == SH_HOLD_NEITHER                         ? -1
                   : hold == SH_HOLD_BETA || hold == SH_HOLD_ALPHA ? SH_CONSTANT_TERM
                                                                   : SH_KINETIC_TERM;
  ShTermsFit terms = {
      held,          {NAN, NAN}, {{NAN, NAN}, {NAN, NAN}}, .chi_squared = NAN, .chi_squared_p = NAN,
      .scatter = NAN};
  if (held < 0) return terms;
  terms.value[held] = inference->cases[0].at.terms[held];
  for (int i = 0; i < inference->request.data->setting_count; i++)
    if (fabs(inference->cases[i].at.terms[held] - terms.value[held]) > 1e-3 * terms.value[held])
      terms.value[held] = NAN;
  terms.covariance[held][held] = terms.covariance[0][1] = terms.covariance[1][0] = 0;
  return terms;
}

ShStatus sh_law_fit_terms(ShInference *inference, ShError *error) {
  const char *constant = sh_inference_term(inference, SH_CONSTANT_TERM),
             *kinetic = sh_inference_term(inference, SH_KINETIC_TERM);
  double coldest = 0, hottest = 0;
  inference->terms = unknown_terms(inference);
  inference->terms.rows = sh_law_rows(inference, &coldest, &hottest);
  if (inference->terms.rows == 0) return SH_OK;
  if (inference->terms.held < 0 && hottest < least_range * coldest) {
    sh_note(inference->request.reporter,
            "%s and %s together need rows at two T/T_F or more; infer.hold=%s fits %s alone",
            constant, kinetic, constant, kinetic);
    return SH_OK;
  }
  Terms terms = {{inference, 0, law_of, difference, .scatter = 1}};
  for (int term = 0; term < SH_TERMS; term++)
    if (term != inference->terms.held) terms.term[terms.family.unknowns++] = term;
  ShLeastSquaresFit fit = {0};
  ShStatus status = find_best(&terms, &fit, error);
  if (status == SH_OK && fit.converged)
    status = adopt(&terms, &fit, error);
  else if (status == SH_OK)
    sh_warn(inference->request.reporter,
            "%s: the fit of %s and %s did not converge; try holding one, with infer.hold",
            inference->request.model->name, constant, kinetic);
  sh_least_squares_release(&fit);
  return status;
}
