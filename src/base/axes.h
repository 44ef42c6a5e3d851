/* The indices of the three axes and of the two spins. On a cylindrical grid, SH_X is the radius rho
 * and SH_Y is the azimuth, along which nothing changes. */
#ifndef SH_BASE_AXES_H
#define SH_BASE_AXES_H

enum { SH_X, SH_Y, SH_Z, SH_AXES };
enum { SH_UP, SH_DOWN, SH_SPINS };

#endif
