#include "base/guest.h"

#include "base/host.h"
#include <petscsys.h>

/* If newlocale fails, uselocale changes nothing. */
ShHostSettings sh_guest_enter(void) {
  const ShHostSettings host = {uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0)),
                               gsl_set_error_handler_off(),
                               PetscInitializeCalled && !sh_host.handles_petsc_errors};
  if (host.petsc_handler_replaced) (void)PetscPushErrorHandler(PetscReturnErrorHandler, NULL);
  return host;
}

void sh_guest_leave(ShHostSettings host) {
  if (host.petsc_handler_replaced) (void)PetscPopErrorHandler();
  (void)gsl_set_error_handler(host.gsl_handler);
  const locale_t ours = uselocale(host.locale);
  if (ours != host.locale) freelocale(ours);
}
