/* A table of a transport coefficient against the local T/T_F, as a law of n and T. It serves for
 * D m / hbar and for eta / (hbar n), which both become an area over a time. See docs/input.md. */
#ifndef SH_PHYSICS_LAW_TABLE_H
#define SH_PHYSICS_LAW_TABLE_H

#include "base/error.h"
#include "numerics/samples.h"

enum { SH_LAW_OCTAVES = 64, SH_LAW_OCTAVE_BITS = 6 };

/* What ties the table to the code's units. */
typedef struct {
  double t_over_tf;   /* where n = 1 */
  double temperature; /* in code units, like the next */
  double hbar_over_m;
} ShCentre;

/* The coefficient against u = (T/T_F over the table's first)^(3/2), which is proportional to
 * T^(3/2) / n. The nodes are evenly spaced within each octave of u, so the bits of u are the index,
 * and a lookup needs no search, logarithm or power. Holds no pointers. */
typedef struct {
  double scale;                   /* u = scale T^(3/2) / n */
  double last_u, constant, slope; /* past the table, the value is constant + slope u */
  double nodes[(SH_LAW_OCTAVES << SH_LAW_OCTAVE_BITS) + 1];
} ShLawTable;

/* `points` has positive values in hbar / m, at two or more T/T_F from 1e-4 to 1e8, in any order.
 * The values at one T/T_F are averaged. */
ShStatus sh_law_table_fill(ShSamples points, ShCentre centre, ShLawTable *table, ShError *error);

/* A ShDiffusionLaw, whose context is a ShLawTable. */
double sh_law_table_at(double density, double temperature, void *context);

#endif
