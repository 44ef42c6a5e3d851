/* A user's table of D m/hbar against the local T/T_F, as a law D(n, T). See docs/units.md. */
#ifndef SH_PHYSICS_DIFFUSION_TABLE_H
#define SH_PHYSICS_DIFFUSION_TABLE_H

#include "base/error.h"

enum { SH_DIFFUSION_OCTAVES = 64, SH_DIFFUSION_OCTAVE_BITS = 6 };

/* What ties the table to the code's units. */
typedef struct {
  double t_over_tf;   /* where n = 1 */
  double temperature; /* in code units, like the next */
  double hbar_over_m;
} ShCentre;

/* D against u = (T/T_F over the table's first)^(3/2), which is proportional to T^(3/2) / n. The
 * nodes are evenly spaced within each octave of u, so the bits of u are the index, and a lookup
 * needs no search, logarithm or power. Holds no pointers. */
typedef struct {
  double scale;                   /* u = scale T^(3/2) / n */
  double last_u, constant, slope; /* past the table, D = constant + slope u */
  double nodes[(SH_DIFFUSION_OCTAVES << SH_DIFFUSION_OCTAVE_BITS) + 1];
} ShDiffusionTable;

/* Warns if the cloud reaches past either end of the table. */
ShStatus sh_diffusion_table_read(const char *path, ShCentre centre, const ShReporter *reporter,
                                 ShDiffusionTable *table, ShError *error);

/* A ShDiffusionLaw, whose context is a ShDiffusionTable. */
double sh_diffusion_table_law(double density, double temperature, void *context);

#endif
