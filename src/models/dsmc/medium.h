/* How strongly the gas collides: by its bare cross section, or so that it has a given law for D. */
#ifndef SH_MODELS_DSMC_MEDIUM_H
#define SH_MODELS_DSMC_MEDIUM_H

#include "models/dsmc/rules.h"
#include "physics/transport.h"

/* In code units. */
typedef struct {
  double temperature, t_over_tf; /* at the start, where the density is 1 */
  bool fermi;
  bool cools;             /* the gas may get much colder than that, as it expands */
  double hbar_over_m;     /* any positive number will do if there is a law and no threshold */
  double threshold;       /* 2 hbar / (m |a|), which is 0 at unitarity */
  const ShTransport *law; /* or NULL for the bare cross section */
} ShMediumRecipe;

enum { SH_MEDIUM_ROWS = 32, SH_MEDIUM_COLUMNS = 128 };

/* What kinetic theory says of the uniform gas with the bare cross section. The first two are
 * multiplied by the degeneracy n lambda_T^3 / 2. */
typedef struct {
  double diffusion; /* D m / hbar */
  double lifetime;  /* tau k_B T / hbar */
  double closure;   /* the D of a gas that is blocked by ellipsoids, over the true one */
  double pair_rate; /* of ShLocalCollisions, times sqrt(T) over the strength */
} ShKineticPoint;

typedef struct {
  ShMediumRecipe recipe;
  double degeneracy; /* at density 1 and the temperature of the start */
  double strength;   /* the bare one */
  /* At even steps in ln T, and in ln(1 + degeneracy). One that does not matter has one entry. */
  int rows, columns;
  ShKineticPoint points[SH_MEDIUM_ROWS + 1][SH_MEDIUM_COLUMNS + 1];
} ShMediumTable;

/* The medium keeps a pointer to the table, and that to the recipe's law. */
void sh_medium_create(const ShMediumRecipe *recipe, ShMediumTable *table, ShMedium *medium);

/* `degeneracy` is 0 for a classical gas, and `detuning` is that of physics/brackets.h. */
ShKineticPoint sh_kinetic_point(double degeneracy, double detuning);

#endif
