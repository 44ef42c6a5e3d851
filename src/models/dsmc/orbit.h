/* The flight of the particles between collisions, and their way to the pencils that they reach. */
#ifndef SH_MODELS_DSMC_ORBIT_H
#define SH_MODELS_DSMC_ORBIT_H

#include "models/dsmc/cells.h"
#include "models/dsmc/particles.h"
#include "simd/isa.h"
#include <math.h>

/* What holds the gas, in code units. It is one of:
 *
 *   a box, if half_width is not 0
 *   a harmonic trap, V = sum of omega_i^2 x_i^2 / 2, if the depth is infinite; omega_i may be 0
 *   a focused Gaussian beam along z, with the same frequencies at its bottom:
 *     V = depth (1 - I),   I = exp(-(omega_x^2 x^2 + omega_y^2 y^2) / (2 depth s)) / s,
 *     s = 1 + omega_z^2 z^2 / (2 depth)
 */
typedef struct {
  double omega[SH_AXES];
  double depth;
  double half_width[SH_AXES];
  bool periodic[SH_AXES]; /* or else the box's walls reflect */
} ShVessel;

/* An atom has escaped from a beam once the intensity I is below this. */
#define SH_BEAM_EDGE 0.02

static inline bool sh_vessel_is_box(const ShVessel *vessel) {
  return vessel->half_width[SH_X] > 0;
}

static inline double sh_vessel_potential(const ShVessel *vessel, const double x[SH_AXES]) {
  double along[SH_AXES];
  for (int a = 0; a < SH_AXES; a++)
    along[a] = vessel->omega[a] * vessel->omega[a] * x[a] * x[a] / 2;
  const double across = along[SH_X] + along[SH_Y], depth = vessel->depth;
  if (isinf(depth)) return across + along[SH_Z];
  const double s = 1 + along[SH_Z] / depth;
  return (along[SH_Z] - depth * expm1(-across / (depth * s))) / s;
}

/* A harmonic orbit over some time t, on each axis:
 *   x' = x + (reach v - versine x),   v' = v - (pull x + versine v)
 * with versine = 1 - cos(omega t), reach = sin(omega t) / omega and pull = omega sin(omega t). In
 * this form the rounding of the three numbers does not make the energy drift. */
typedef struct {
  double versine[SH_AXES], reach[SH_AXES], pull[SH_AXES];
} ShArc;

static inline ShArc sh_arc(const ShVessel *vessel, double time) {
  ShArc arc;
  for (int a = 0; a < SH_AXES; a++) {
    const double omega = vessel->omega[a], half_sine = sin(omega * time / 2);
    arc.versine[a] = 2 * half_sine * half_sine;
    arc.reach[a] = omega > 0 ? sin(omega * time) / omega : time;
    arc.pull[a] = omega * sin(omega * time);
  }
  return arc;
}

/* One step's flight. */
typedef struct {
  const ShVessel *vessel;
  double time;
  ShArc whole, half;
  const ShBlockGrid *grid; /* on which the particles land */
  ShPageList *lists;       /* the arrivals on that grid: SH_SPINS for each pencil */
  ShPagePool *pool;
} ShFlight;

/* Sums over particles, for the history. E is a particle's energy. */
typedef struct {
  double potential, energy_squared, xz;
} ShEnergySums;

typedef struct {
  /* Flies the particles of a list. Those that do not land in pencil `home` are moved to the
   * flight's lists for this spin. Returns the census of those that have not escaped. Meanwhile it
   * asks the memory for the positions in the pages from `upcoming` on. */
  ShCensus (*fly)(const ShFlight *flight, ShPageList *list, int spin, int home,
                  const ShPage *upcoming);
  /* Moves them all to the flight's lists, without flying, and in their order. */
  void (*rehouse)(const ShFlight *flight, ShPageList *list, int spin);
  ShEnergySums (*energies)(const ShVessel *vessel, const ShPageList *list);
} ShOrbitKernels;

typedef ShOrbitKernels ShOrbitKernelsGetter(void);
extern ShOrbitKernelsGetter SH_EVERY_ISA(sh_orbit_kernels);

#endif
