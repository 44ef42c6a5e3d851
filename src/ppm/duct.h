/* Along a sweep, the geometry and the trap act together like a duct, whose area is
 *
 *   A(x) = (rho or 1) exp(-V(x) / T).
 *
 * The kernels evolve q = n / n_eq in that duct. Equilibrium is then a constant q, and stays so to
 * the last bit. They see only ratios of A, which neither underflow nor lose digits in the corona.
 * Lengths are in x0, and densities in units of the central one. */
#ifndef SH_PPM_DUCT_H
#define SH_PPM_DUCT_H

#include <stdbool.h>
#include <stddef.h>

/* While no face sweeps half a cell, no cell can turn inside out or lose all its gas. */
#define SH_SWEEP_LIMIT 0.49

typedef enum {
  SH_WALL_REFLECT,
  SH_WALL_PERIODIC,
  SH_WALL_OUTFLOW,
  SH_WALL_MIRROR /* a plane of symmetry, across which the two spins trade places */
} ShWall;

/* One axis of the grid. */
typedef struct {
  int cells;
  double low, spacing; /* where the first cell begins, and the width of each, in x0 */
  bool radial;         /* the axis is a cylinder's rho */
  double confinement;  /* V / T = confinement x^2, in 1 / x0^2 */
  ShWall walls[2];     /* below and above */
} ShDuctShape;

/* One cell, and its lower face. W is the cell's integral of A, and its means are weighted by A. */
typedef struct {
  double interpolation[3];    /* the weights of sh_interpolate, which are exact for cubics */
  double lean;                /* centroid - centre, as a share of the spacing */
  double tilt[2];             /* the weights of sh_parabola_tilt */
  double area_low, area_high; /* A / W at the two faces, in 1 / x0 */
  double density;             /* this axis's factor of n_eq, averaged over the cell */
  double curvature;           /* the geometry's part of d(ln A)/dx: 1 / rho, or 0 */
  double pull;                /* the trap's part: the cell's mean of (dV/dx) / T, in 1 / x0 */
  double pull_slope;          /* (d^2 V / dx^2) / T, in 1 / x0^2 */
  double pull_spread;         /* pull_slope times the variance of x in the cell, over the spacing */

  double face_slope;     /* d(ln A)/dx, in 1 / x0; 0 at a wall and on the axis */
  double face_curvature; /* the geometry's part of that */
  double face_pull;      /* (dV/dx) / T, in 1 / x0; 0 at a wall */
  double face_sag;       /* -(spacing^2 / 12) (face_pull face_slope + pull_slope) */
  double face_reach;     /* the larger A / W of the two cells that meet here, in 1 / x0 */
  double face_limit;     /* the longest shift that keeps them whole, in x0; 0 at a closed wall */
  double face_gradient;  /* 1 / the distance between their centroids, in 1 / x0 */
  double face_density;   /* this axis's factor of n_eq */

  double acoustic;       /* sound of speed c is stable while c dt acoustic < 1, in 1 / x0 */
  double centre, weight; /* x and W, in x0; a ring's W includes its 2 pi rho, and is in x0^2 */
} ShDuct;

/* Kernels see the members that come before `acoustic`. */
enum { SH_DUCT_ROWS = offsetof(ShDuct, acoustic) / sizeof(double) };

/* Cell `index`, which may lie beyond a wall. It depends on nothing else, such as who owns it. */
ShDuct sh_duct_cell(const ShDuctShape *shape, int index);

/* A(x + offset) / A(x), for weighting points within a cell. */
double sh_duct_area_ratio(const ShDuctShape *shape, double x, double offset);

#endif
