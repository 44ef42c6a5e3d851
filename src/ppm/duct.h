/* Along a sweep, the geometry and the trap act together as a duct of area
 *
 *   A(x) = (rho or 1) exp(-V(x) / T).
 *
 * The kernels evolve q = n / n_eq in it, so equilibrium is a constant and stays so to the last bit.
 * They see only ratios of A, which neither underflow nor lose digits far out in the corona. */
#ifndef SH_PPM_DUCT_H
#define SH_PPM_DUCT_H

#include <stdbool.h>

/* While no face sweeps half a cell, no cell can turn inside out or lose all its gas. */
#define SH_SWEEP_LIMIT 0.49

typedef enum {
  SH_WALL_REFLECT,
  SH_WALL_PERIODIC,
  SH_WALL_OUTFLOW,
  SH_WALL_MIRROR /* a plane of symmetry, across which the two spins trade places */
} ShWall;

typedef struct {
  int cells;
  double low, spacing;
  bool radial;
  double confinement; /* V / T = confinement x^2 */
  ShWall walls[2];
} ShDuctShape;

/* One cell, and its lower face. W is the cell's integral of A, and means are weighted by A. */
typedef struct {
  /* The value at the upper face, less the cell's mean, from the three nearest differences of means.
   * Exact for cubics. */
  double interpolation[3];
  double lean;                /* centroid - centre, in cells */
  double area_low, area_high; /* A / W at the two faces */
  double density;             /* n_eq along this axis, averaged over the cell's volume */
  double acoustic;            /* sound is stable while c dt acoustic < 1 */
  double face_open;           /* 0 at a reflecting wall, else 1 */
  double face_slope;          /* d ln A / dx; 0 at a wall and on the axis */
  double face_reach;          /* the larger A / W of the two cells that meet here */
  double face_limit;          /* the longest shift that keeps those cells whole */
  double face_gradient;       /* 1 / the distance between their centroids */
  double face_density;        /* n_eq */
  double curvature;           /* the part of the cell's d ln A / dx that is geometry: 1 / rho */
  double face_curvature;      /* the same part of face_slope */
  double pull_slope;          /* -d^2 ln A / dx^2 of the trap alone */
  double centre, weight;      /* x and W */
  bool on_axis;               /* the lower face is rho = 0 */
} ShDuct;

/* Cell `index`, which may lie beyond a wall. It depends on nothing else, such as who owns it. */
ShDuct sh_duct_cell(const ShDuctShape *shape, int index);

/* A(x + offset) / A(x), for weighting points within a cell. */
double sh_duct_area_ratio(const ShDuctShape *shape, double x, double offset);

#endif
