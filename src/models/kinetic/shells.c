#include "models/kinetic/shells.h"

#include "models/kinetic/dense.h"
#include "physics/fermi_sea.h"
#include <gsl/gsl_sf_fermi_dirac.h>
#include <math.h>

enum { SPEEDS_MAX = SH_VELOCITY_DEGREE_MAX / 2 + 1 };

/* The free gas with the real gas's density, at one depth V / T. */
typedef struct {
  double degeneracy; /* 0 in a classical gas */
  double beta_mu;    /* stops falling once the gas is classical */
  double level;      /* goes on */
} FreeGas;

static FreeGas free_gas_at(const ShKineticGas *gas, double depth) {
  const double density = sh_eos_at(gas->eos, gas->beta_mu - depth).density;
  const double degeneracy = gas->classical ? 0 : density;
  const double beta_mu = sh_fermi_sea_beta_mu(degeneracy);
  return (FreeGas){degeneracy, beta_mu, degeneracy > 1e-15 ? beta_mu : log(density)};
}

ShCollidingGas sh_kinetic_gas_centre(const ShKineticGas *gas) {
  return (ShCollidingGas){free_gas_at(gas, 0).degeneracy, gas->detuning};
}

/* The stiffness is a difference across the shell, which averages over a measured table's noise. */
static ShShell shell_at(const ShKineticGas *gas, const FreeGas *free, double radius, double width,
                        double *inner_level) {
  const ShEosPoint real = sh_eos_at(gas->eos, gas->beta_mu - radius * radius / 2);
  const double free_density = gsl_sf_fermi_dirac_half(free->beta_mu);
  const double outer_level = free_gas_at(gas, pow(radius + width / 2, 2) / 2).level;
  ShShell shell = {.radius = radius,
                   .density = real.density,
                   .atoms = real.density * radius * radius,
                   .level = free->level,
                   .capacity = gsl_sf_fermi_dirac_mhalf(free->beta_mu) / free_density,
                   .pressure = gsl_sf_fermi_dirac_3half(free->beta_mu) / free_density,
                   .stiffness = (*inner_level - outer_level) / (radius * width)};
  shell.landau =
      gas->channel == SH_CHANNEL_SPIN ? real.susceptibility / shell.capacity : shell.stiffness;
  *inner_level = outer_level;
  return shell;
}

/* A function's coefficient of the orthonormal term j is the sum over the speeds of its samples
 * times sqrt(weight) v^l p_j. The factor F^T turns those coefficients into the rows. */
static void fill_collision_rows(ShShells *shells, int i, const ShBracket *factor,
                                const double *energies, const double *weights) {
  const int speeds = shells->samples / shells->count;
  double tilted[SPEEDS_MAX] = {0};
  for (int a = 0; a < speeds; a++) tilted[a] = weights[a] * pow(2 * energies[a], factor->l);
  ShPolynomials polynomials;
  sh_polynomials_orthonormal(factor->terms, speeds, energies, tilted, &polynomials);
  for (int a = 0; a < speeds; a++) {
    double terms[SH_POLYNOMIALS_MAX];
    sh_polynomials_at(&polynomials, energies[a], sqrt(tilted[a]), terms);
    double *rows = shells->collision[factor->l] + a * shells->count + i;
    for (int j = 0; j < polynomials.count; j++)
      for (int k = 0; k <= j; k++) rows[k * shells->samples] += factor->rates[j][k] * terms[j];
  }
}

static void fill_samples(ShShells *shells, int i, const FreeGas *free,
                         const ShCollisionTable *table) {
  const int speeds = shells->samples / shells->count;
  ShPolynomials polynomials;
  sh_fermi_sea_polynomials(free->beta_mu, 0, speeds, &polynomials);
  double energies[SPEEDS_MAX];
  double weights[SPEEDS_MAX];
  sh_polynomials_gauss_rule(&polynomials, energies, weights);
  const ShShell *shell = &shells->shell[i];
  for (int a = 0; a < speeds; a++) {
    weights[a] *= polynomials.inverse_b[0] * polynomials.inverse_b[0];
    shells->speed[a * shells->count + i] = sqrt(2 * energies[a]);
    shells->root_weight[a * shells->count + i] = sqrt(weights[a] * shell->capacity * shell->atoms);
  }
  ShBracket factors[SH_VELOCITY_DEGREE_MAX + 1];
  sh_collision_table_at(table, free->degeneracy, shells->degree, factors);
  for (int l = 0; l <= shells->degree; l++)
    fill_collision_rows(shells, i, &factors[l], energies, weights);
}

/* Makes the density, the atoms and the level relative. */
static void normalise(const ShKineticGas *gas, ShShells *shells) {
  const double central_density = sh_eos_at(gas->eos, gas->beta_mu).density;
  const double central_level = free_gas_at(gas, 0).level;
  double atoms = 0;
  for (int i = 0; i < shells->count; i++) atoms += shells->shell[i].atoms;
  shells->volume = 4 * M_PI * shells->width * atoms / central_density;
  for (int i = 0; i < shells->count; i++) {
    shells->shell[i].density /= central_density;
    shells->shell[i].atoms /= atoms;
    shells->shell[i].level -= central_level;
  }
}

/* The midpoint rule converges exponentially once it resolves the polynomials' wiggles, and the edge
 * of a Fermi sea. A measured table or a user's law is less smooth, hence the least count. */
ShStatus sh_shells_create(const ShKineticGas *gas, const ShCollisionTable *table, int total_degree,
                          int velocity_degree, ShArena *arena, ShShells *shells, ShError *error) {
  const double sea = gas->classical ? 0 : fmax(gas->beta_mu, 0);
  const double edge = sqrt(2 * (sea + 2 * total_degree + 20));
  const double wavenumber = 5 + 2 * sqrt(2 * total_degree) + 3 * sqrt(2 * sea);
  const int count = sh_tile_padded((int)fmax(edge * wavenumber / (2 * M_PI), 48));
  *shells = (ShShells){
      .count = count, .degree = velocity_degree, .samples = count * (velocity_degree / 2 + 1)};
  FreeGas *free = NULL;
  SH_ARENA_TAKE(arena, free, count, error);
  SH_ARENA_TAKE(arena, shells->shell, count, error);
  SH_ARENA_TAKE(arena, shells->speed, shells->samples, error);
  SH_ARENA_TAKE(arena, shells->root_weight, shells->samples, error);
  for (int l = 0; l <= velocity_degree; l++)
    SH_ARENA_TAKE(arena, shells->collision[l], ((velocity_degree - l) / 2 + 1) * shells->samples,
                  error);
  const double width = shells->width = edge / count;
  double inner_level = free_gas_at(gas, 0).level;
  for (int i = 0; i < count; i++) {
    const double radius = (i + 0.5) * width;
    free[i] = free_gas_at(gas, radius * radius / 2);
    shells->shell[i] = shell_at(gas, &free[i], radius, width, &inner_level);
  }
  normalise(gas, shells);
  for (int i = 0; i < count; i++) fill_samples(shells, i, &free[i], table);
  return SH_OK;
}
