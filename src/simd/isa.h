/* The instruction sets that the *_simd.c sources are compiled for, and the choice between them. */
#ifndef SH_SIMD_ISA_H
#define SH_SIMD_ISA_H

#include "base/error.h"

typedef enum { SH_ISA_PORTABLE, SH_ISA_AVX2, SH_ISA_AVX512, SH_ISA_COUNT } ShIsa;

/* The widest vector, in doubles. Cells and work arrays are aligned to it. */
enum { SH_LANES_MAX = 8 };

#define SH_PASTE_NOW(name, isa) name##_##isa
#define SH_PASTE(name, isa) SH_PASTE_NOW(name, isa)

/* In a *_simd.c source: this instruction set's version of a function. */
#define SH_SIMD(name) SH_PASTE(name, SH_ISA)

/* Elsewhere: every version, for a declaration or for a table indexed by ShIsa. */
#ifdef __x86_64__
#define SH_EVERY_ISA(name) name##_portable, name##_avx2, name##_avx512
#else
#define SH_EVERY_ISA(name) name##_portable
#endif

/* The widest that this processor runs, unless the variable SPINHYDRO_ISA names another. */
ShStatus sh_isa_choose(ShIsa *isa, ShError *error);
const char *sh_isa_name(ShIsa isa);

#endif
