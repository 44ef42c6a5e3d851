/* From measured decay rates to the diffusion constant. See docs/inference.md.
 * D is in hbar/m and rates are in 1/s. What cannot be had is NaN. */
#ifndef SH_INFER_INFER_H
#define SH_INFER_INFER_H

#include "infer/forward.h"
#include "infer/measurements.h"
#include <jansson.h>

enum { SH_BETA, SH_BETA_T, SH_COEFFICIENTS };

/* What follows from one setting of the lab keys, before anything is solved. */
typedef struct {
  double t_over_tf, temperature_nk, lambda, omega_z;
  double kinetic_factor;                /* D(0) = beta + beta_t * this */
  double coefficients[SH_COEFFICIENTS]; /* the input's */
  double input_diffusion;               /* the input's D(0) */
  double kinetic_share;                 /* of the input's law: 0 if constant, 1 if it goes as 1/n */
  double rate_unit;                     /* D(0) / l_z^2, per unit of D(0) */
  double collision_time;                /* tau(0) omega_perp, per unit of D(0) */
  double drag_unit;                     /* Gamma_sd / E_F(0) = this / rate */
  bool standard; /* classical, dipole start, default window: as in the known errors' runs */
} ShConditions;

typedef enum {
  SH_ROW_FOUND,
  SH_ROW_NO_DECAY, /* the rate is not positive */
  SH_ROW_TOO_FAST,
  SH_ROW_TOO_SLOW,
} ShRowStatus;

typedef struct {
  ShRowStatus status;
  double diffusion, diffusion_error; /* at the centre */
  double sensitivity;                /* d ln rate / d ln D */
  double window_ms[2];
  double rate_limit; /* the nearest rate that the model has, if it lacks the row's */
  double fitted_rate, fitted_diffusion; /* under the law fitted over all rows */
} ShRowResult;

typedef struct {
  int held; /* SH_BETA, SH_BETA_T or -1 */
  double value[SH_COEFFICIENTS], covariance[SH_COEFFICIENTS][SH_COEFFICIENTS];
  int rows, degrees_of_freedom;
  double chi_squared, chi_squared_p; /* if the rows have errors */
  double scatter;                    /* the rows' relative error, as their misfit shows it */
} ShLawFit;

typedef struct {
  MPI_Comm comm;
  const ShParams *input;
  const ShMeasurements *measurements;
  const ShReporter *reporter;
  ShTables *tables;         /* loaded for `input` */
  bool for_comparison;      /* keys that only other models take are left out, and not refused */
  const ShModelKind *model; /* a linear one */
  ShForward *forwards;      /* by setting */
  ShConditions *conditions; /* by setting */
  ShRowResult *rows;
  ShLawFit law;
} ShInference;

/* Collective. Takes the members up to `model`, and fills the others on every rank, with the same
 * bits for any number of ranks. Release `inference` whatever the status. */
ShStatus sh_infer(ShInference *inference, ShError *error);
void sh_inference_release(ShInference *inference);

/* How far the model is from the Boltzmann equation. */
typedef struct {
  double rate_ratio;      /* the model's rate over Boltzmann's, at the same D */
  double diffusion_ratio; /* the model's D over Boltzmann's, at the same rate */
  bool measured;          /* the row is like the runs that show it; else the nearest stand in */
} ShRowModelError;

/* The same over all rows, as the ends of a range. */
typedef struct {
  double rate_ratio[2], diffusion_ratio[2];
  bool covers_rows;
} ShModelError;

ShRowModelError sh_model_error_of_row(const ShInference *inference, int index);
ShModelError sh_model_error(const ShInference *inference);

json_t *sh_inference_to_json(const ShInference *inference);

#endif
