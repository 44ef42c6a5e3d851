/* Raising and passing on errors and warnings. No MPI here: see base/collective.h. */
#ifndef SH_BASE_ERROR_H
#define SH_BASE_ERROR_H

#include <spinhydro/error.h>

enum { SH_PATH_MAX = 4096 }; /* bytes in the longest path, with its closing zero */

#define SH_PRINTF(text, first) __attribute__((format(printf, text, first)))
#define SH_COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

void sh_error_format(ShError *error, const char *format, ...) SH_PRINTF(2, 3);

/* `return sh_bad_input(error, "gas.beta = %g is negative", beta);` These are macros so that static
 * analysis sees the status. */
#define sh_bad_input(error, ...) (sh_error_format(error, __VA_ARGS__), SH_BAD_INPUT)
#define sh_fail(error, ...) (sh_error_format(error, __VA_ARGS__), SH_FAILED)

#define SH_TRY(call)                                                                               \
  do {                                                                                             \
    const ShStatus sh_tried = (call);                                                              \
    if (sh_tried != SH_OK) return sh_tried;                                                        \
  } while (0)

void sh_warn(const ShReporter *reporter, const char *format, ...) SH_PRINTF(2, 3);
void sh_note(const ShReporter *reporter, const char *format, ...) SH_PRINTF(2, 3);

#endif
