/* The library as a guest in someone else's program. Each public function that reads or writes
 * numbers, or calls GSL or PETSc, does its work between these two calls. In between, this thread
 * has the C locale, and GSL and PETSc return their errors instead of printing or aborting. */
#ifndef SH_BASE_GUEST_H
#define SH_BASE_GUEST_H

#include <gsl/gsl_errno.h>
#include <locale.h>
#include <stdbool.h>

/* What the host had. */
typedef struct {
  locale_t locale;
  gsl_error_handler_t *gsl_handler;
  bool petsc_handler_replaced;
} ShHostSettings;

ShHostSettings sh_guest_enter(void);
void sh_guest_leave(ShHostSettings host);

#endif
