/* From the gas in a pencil to its cells, and to the rule by which each block's pairs collide. */
#ifndef SH_MODELS_DSMC_RULES_H
#define SH_MODELS_DSMC_RULES_H

#include "models/dsmc/collide.h"

/* The collisions of a gas of some total density and temperature. */
typedef struct {
  double strength; /* of collide.h */
  double drag;     /* 1 / (n tau): the relative velocity of the spins decays at the rate 1 / tau */
  /* The rate at which a pair collides, over weight / V, in the mean over the pairs that carry the
   * drag. */
  double pair_rate;
} ShLocalCollisions;

/* The gas, in code units. */
typedef struct {
  double temperature; /* at the start */
  double threshold;   /* of collide.h */
  ShFermiGas fermi;
  ShLocalCollisions (*at)(const void *context, double density, double temperature);
  const void *context;
  /* The gas is classical and unitary, never much colder than at the start, and has one strength
   * everywhere. Then the blocks' velocities need not be measured. */
  bool uniform;
} ShMedium;

/* What the rules of all pencils share during a step. */
typedef struct {
  const ShMedium *medium;
  double weight;   /* the atoms that a particle stands for: their density times a volume */
  double time;     /* for which the pairs collide */
  double per_cell; /* particles in a cell, where a pencil is densest */
  double length;   /* a pencil's particles, over this, are its greatest number per length */
  double speed;    /* of ShCloudSize */
  ShLocalCollisions typical;
} ShRuleBook;

ShCellCut sh_rules_cut(const ShRuleBook *book, const ShBlockGrid *grid, double particles);

/* Fills sorted->rules. Unless the medium is uniform, sorted->sums must have been measured. */
void sh_rules_write(const ShRuleBook *book, ShSortedPencil *sorted, double particles);

#endif
