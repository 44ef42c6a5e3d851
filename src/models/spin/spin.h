/* Spin hydrodynamics: two isothermal fluids with a mutual drag. */
#ifndef SH_MODELS_SPIN_SPIN_H
#define SH_MODELS_SPIN_SPIN_H

#include "models/hydro/fluid.h"

enum { SH_SPIN_WORK = 11 }; /* rows of a bundle: see sweep_simd.c */

extern ShKernel SH_EVERY_ISA(sh_spin_sweep);

#endif
