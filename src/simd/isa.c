#include "simd/isa.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

const char *sh_isa_name(ShIsa isa) {
  static const char *const names[SH_ISA_COUNT] = {"portable", "avx2", "avx512"};
  return names[isa];
}

static bool runs_here(ShIsa isa) {
#ifdef __x86_64__
  if (isa == SH_ISA_AVX2) return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (isa == SH_ISA_AVX512)
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl");
#endif
  return isa == SH_ISA_PORTABLE;
}

ShStatus sh_isa_choose(ShIsa *isa, ShError *error) {
  const char *wish = getenv("SPINHYDRO_ISA");
  const bool any = !wish || !*wish;
  for (int candidate = SH_ISA_COUNT - 1; candidate >= 0; candidate--) {
    *isa = (ShIsa)candidate;
    if (runs_here(*isa) && (any || strcmp(wish, sh_isa_name(*isa)) == 0)) return SH_OK;
  }
  return sh_bad_input(error,
                      "SPINHYDRO_ISA = %s: choose one of portable, avx2 and avx512 that this "
                      "processor has",
                      wish);
}
