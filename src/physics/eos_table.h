/* The measured parts of an equation of state. Only physics/eos.c needs this. */
#ifndef SH_PHYSICS_EOS_TABLE_H
#define SH_PHYSICS_EOS_TABLE_H

#include "base/error.h"
#include "numerics/samples.h"
#include <math.h>
#include <stdbool.h>

/* n lambda_T^3 / 2 of any gas, times (T/T_F)^(3/2). */
#define SH_EOS_DEGENERACY (4 / (3 * sqrt(M_PI)))

/* The unitary gas: a measured table, with the virial series above it. */
typedef struct {
  gsl_spline *log_density; /* against beta_mu, through the table and its join to the series */
  double *pressure;        /* p lambda_T^3 / (2 T) at the knots */
  double coldest;          /* the table's lowest T/T_F */
  double mismatch;         /* ln of the table's density over the series', at its hot end */
} ShEosTable;

/* From beta_mu against a rising T/T_F. Release the table whatever the status. */
ShStatus sh_eos_table_create(ShSamples states, ShEosTable *table, ShError *error);
void sh_eos_table_release(ShEosTable *table);

/* n lambda_T^3 / 2, and its integral over beta_mu, p lambda_T^3 / (2 T). */
double sh_eos_table_density(const ShEosTable *table, double beta_mu);
double sh_eos_table_pressure(const ShEosTable *table, double beta_mu);

/* chi / chi_free at any T/T_F, from a spline through measured values. */
double sh_susceptibility_ratio(const gsl_spline *ratio, double t_over_tf);

#endif
