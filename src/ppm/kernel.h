/* A model's sweep, as the grid sees it. */
#ifndef SH_PPM_KERNEL_H
#define SH_PPM_KERNEL_H

enum { SH_FIELDS_MAX = 12 }; /* of one spin */

/* Neighbouring grid lines, one in each vector lane. Only *_simd.c sources see inside it. */
typedef struct ShBundle ShBundle;

/* Advances a bundle by one step, in place. */
typedef void ShKernel(ShBundle *bundle);

/* A step lets no face sweep more than the Courant number times this share of a cell. */
#define SH_SWEEP_TARGET 0.45

#endif
