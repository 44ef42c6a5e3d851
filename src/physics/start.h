/* The states at t = 0. Each is a function of position, and a row of physics/starts.def that says
 * what kind of disturbance it is. The rest of the program goes by that row, never by the name. */
#ifndef SH_PHYSICS_START_H
#define SH_PHYSICS_START_H

#include "base/error.h"
#include "physics/trap.h"

/* A model says which of these it can follow. They are bits, so that it can name several. */
typedef enum {
  SH_STARTS_DIPOLE = 1,  /* the spins are pulled apart along z: P is odd in z, and d_z decays */
  SH_STARTS_AT_REST = 2, /* any other disturbance of the spins alone, or none */
  SH_STARTS_MODE = 4,    /* both spins get a velocity that is linear in the position */
  SH_STARTS_WAVE = 8,    /* a wave or a shock along init.axis */
  SH_STARTS_RELEASE = 16 /* the trap is switched off */
} ShStartFamily;

/* The departure from equilibrium at a point: n_sigma = (n_eq / 2) (1 + density +- polarisation). */
typedef struct {
  double density, polarisation;
  double velocity[SH_AXES]; /* of both spins */
} ShDisturbance;

typedef struct ShStart ShStart;

typedef struct {
  const char *name; /* the word of init.kind */
  ShDisturbance (*at)(const ShStart *start, const double point[SH_AXES]);
  ShStartFamily family;
  double amplitude;       /* the default of init.amplitude */
  const char *observable; /* the column of the history that a run follows and fits, or NULL */
  /* Refuses an amplitude that would make a density negative. May be NULL. */
  ShStatus (*check)(const ShStart *start, ShError *error);
  bool needs_trap;
  /* Each spin is moved as a whole, by init.z0. `density` and `polarisation` are then the parts of
   * ln(2 n_sigma / n_eq) in a classical gas. */
  bool rigid;
  bool magnetised;         /* P is even in z, so there are more atoms of one spin */
  bool transverse;         /* a wave that moves the gas across its own direction */
  bool periodic;           /* a wave with init.mode wavelengths across the box */
  double crossings;        /* of a wave: how often sound crosses half the box in a default run */
  int slow_axis;           /* of a mode: the axis whose trap frequency sets its pace */
  unsigned cartesian_axes; /* without axial symmetry: bit a is set if axis a must be resolved */
} ShStartKind;

struct ShStart {
  const ShStartKind *kind;
  double amplitude, z0; /* init.amplitude and init.z0 */
  double temperature;
  ShTrap shape; /* the trap's frequencies, which give a dipole its size in a box too */

  /* For waves. */
  int axis;
  double wavelengths, half_width; /* across the box, and of the box along `axis` */
  bool cylindrical, between_walls;
};

extern const ShStartKind sh_start_kinds[];
extern const int sh_start_kind_count;

static inline ShDisturbance sh_start_at(const ShStart *start, const double point[SH_AXES]) {
  return start->kind->at(start, point);
}

/* q = n_sigma / (n_eq / 2), which is 1 in equilibrium. */
double sh_start_density_ratio(const ShStart *start, const ShDisturbance *disturbance, int spin);

/* Whether there is a spin dipole, whose decay can be fitted. */
bool sh_start_has_dipole(const ShStart *start);

/* The axis along which a transverse wave moves the gas. */
int sh_start_flow_axis(const ShStart *start);

#endif
