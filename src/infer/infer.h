/* From measurements to the diffusion constant or the viscosity. docs/inference.md gives the method.
 * The "coefficient" is D m / hbar, or eta / (hbar n), at the centre. Rates are in 1/s, errors are
 * one standard deviation, and what cannot be had is NaN. */
#ifndef SH_INFER_INFER_H
#define SH_INFER_INFER_H

#include "infer/cloud_case.h"
#include "infer/curve_match.h"

/* The lab keys that can have an error, each as lab.KEY_error. */
enum { SH_UNCERTAIN_KEYS = 8 };
extern const char *const sh_uncertain_keys[SH_UNCERTAIN_KEYS];

/* An error is the same in all rows, if it is a key, or each row's own, if it is a column. */
enum { SH_COMMON, SH_OWN, SH_ERROR_KINDS };

/* How far a result moves when each key is off by its error. */
typedef struct {
  double of[SH_UNCERTAIN_KEYS][SH_ERROR_KINDS];
} ShBudget;

/* Those moves, added in quadrature. */
double sh_budget_total(const ShBudget *budget);

typedef enum {
  SH_ROW_FOUND,
  SH_ROW_NO_DECAY, /* the rate is not positive */
  SH_ROW_TOO_FAST,
  SH_ROW_TOO_SLOW,
} ShRowStatus;

/* A coefficient that explains a row, and what the model does with it. */
typedef struct {
  double value;
  double slope; /* d score / d ln value: one over the relative error (see infer/row.h) */
  double rate, sensitivity; /* the model's decay rate or damping, and d ln rate / d ln value */
  double frequency_hz, window_ms[2];
  double squares; /* of a curve's residuals, over the noise */
} ShRowSolution;

/* It holds no pointers, so that it can be sent between ranks. */
typedef struct {
  ShRowStatus status;
  ShRowSolution best, other; /* the second where the data leave two viscosities */
  double rate_limit;         /* the nearest rate that the model has, if it lacks the row's */
  double sensitive_t_over_tf;
  ShBudget budget;
  double own_variance;                /* of the score, from the row's own errors of the lab keys */
  double rate_ratio, diffusion_ratio; /* the model's, over those of the reference model */
  double fitted_value, fitted_rate;   /* under the law that is fitted over all rows */
  char model_warning[sizeof((ShPrediction){0}.warning)];

  /* Of a curve. */
  ShCurveMatch match;
  double noise;  /* of a shot, from the scatter; 1 if the shots have errors */
  double chance; /* of residuals so large, or so orderly */
  double swing;  /* the largest size of the model's curve, without its offset */
} ShRowResult;

/* A curve's arrays, which lie in one block that starts at `direction`. */
typedef struct {
  double *direction;        /* by shot: see infer/row.h */
  double *at_shots, *drawn; /* the model's y, at each shot and at even times from 0 to the last */
  size_t drawn_count;
} ShRowCurve;

typedef struct {
  int held; /* a term, or -1 */
  double value[SH_TERMS], covariance[SH_TERMS][SH_TERMS];
  ShBudget budget[SH_TERMS];
  int rows, degrees_of_freedom;
  double chi_squared, chi_squared_p; /* if the rows have errors */
  double scatter;                    /* the rows' relative error, as their misfit shows it */
} ShTermsFit;

/* The fitted law at one local T/T_F. */
enum { SH_LAW_POINTS = 81 };
typedef struct {
  double t_over_tf, value, error, systematic, kinetic;
} ShLawPoint;

/* What the caller asks for. All of it outlives the inference. */
typedef struct {
  MPI_Comm comm;
  const ShParams *input;
  ShTables *tables; /* loaded for `input` */
  const ShObservations *data;
  ShCurveFreedom freedom;
  const ShModelKind *model;     /* a linear one */
  const ShModelKind *reference; /* the one that the others' errors are stated against */
  bool for_comparison;          /* keys that only other models take are left out, and not refused */
  const ShReporter *reporter;
} ShInferRequest;

typedef struct {
  ShInferRequest request;
  bool of_viscosity;
  ShCase *cases; /* by setting; setting i is solved on rank i, counted round */
  ShRowResult *rows;
  ShRowCurve *curves;
  ShTermsFit terms;
  ShLawPoint law[SH_LAW_POINTS]; /* the free law if that is asked for, and else the two terms */
  struct {
    double began, last_shown;
    long long predictions, expected;
  } progress;
} ShInference;

/* Collective. Fills `inference` on every rank, with the same bits for any number of ranks. It must
 * stay where it is, and be released whatever the status. */
ShStatus sh_infer(ShInferRequest request, ShInference *inference, ShError *error);
void sh_inference_release(ShInference *inference);

/* The statistical error of a solution's value. */
double sh_solution_error(const ShInference *inference, const ShRowSolution *solution);

/* "diffusion" or "viscosity"; "D" or "eta/n"; and "beta", "beta_t", "alpha" or "alpha_t". */
const char *sh_inference_quantity(const ShInference *inference);
const char *sh_inference_symbol(const ShInference *inference);
const char *sh_inference_term(const ShInference *inference, int term);

/* The ends of the range of the rows' errors against the reference model. */
typedef struct {
  double rate_ratio[2], diffusion_ratio[2];
  bool covers_rows;
} ShModelError;
ShModelError sh_inference_model_error(const ShInference *inference);

json_t *sh_inference_to_json(const ShInference *inference);

#endif
