/* Ten moments: each spin carries a temperature tensor. docs/physics.md has the equations. */
#ifndef SH_MODELS_TEN_MOMENT_TEN_MOMENT_H
#define SH_MODELS_TEN_MOMENT_TEN_MOMENT_H

#include "models/hydro/fluid.h"

/* A spin's own fields: T_xx, T_yy, T_zz, then T_xz, T_xy, T_yz. A cylinder has rho for x and the
 * azimuth for y, and stops after T_xz. */
enum { SH_TENSOR_XZ = SH_AXES, SH_TENSOR_XY, SH_TENSOR_YZ };

/* The same in the frame of a sweep: T_00, T_11, T_22, T_01, T_02, T_12. So T_jk off the diagonal is
 * component SH_NORMAL_SHEAR + j + k. On a cylinder, T_22 is the azimuth's, or hoop, temperature. */
enum { SH_NORMAL, SH_HOOP = 2, SH_NORMAL_SHEAR = 2, SH_CROSS_SHEAR = 5, SH_COMPONENTS };

enum { SH_TEN_MOMENT_WORK = 54 }; /* rows of a bundle: see passes.h */

/* From a Courant number of 0.9 on, sound can grow where the duct's area changes. */
#define SH_TEN_MOMENT_COURANT 0.8

extern ShKernel SH_EVERY_ISA(sh_ten_moment_sweep);

#endif
