#include "models/spin/drag.h"
#include <criterion/criterion.h>

static ShDrag drag_of(ShTransport transport, double density, double temperature, double dt) {
  const ShStiffness x = sh_stiffness(&transport, temperature, dt);
  return sh_drag(&x, transport.law, sh_all(density), sh_all(1));
}

Test(drag, follows_the_exponential_to_third_order) {
  for (int halvings = 2; halvings < 8; halvings++) {
    const double x = ldexp(1, -halvings);
    const ShDrag drag = drag_of((ShTransport){.beta = 2}, 1, 2, x); /* tau = 1 */
    cr_expect_float_eq(drag.keep[0], exp(-x), pow(x, 4) / 24);
    cr_expect_float_eq(drag.respond[0], -expm1(-x) / x, pow(x, 3) / 24);
  }
}

/* A face's frictionless velocity holds half a step of the acceleration. */
Test(drag, a_stiff_face_obeys_ficks_law) {
  for (int decades = 3; decades < 14; decades++) {
    const double tau = pow(10, -decades);
    const ShDrag drag = drag_of((ShTransport){.beta = tau}, 1, 1, 1);
    cr_expect_float_eq((drag.respond[0] / 2 + drag.drift[0]) / tau, 1, 2 * tau + 1e-14);
  }
}

Test(drag, is_finite_at_its_limits) {
  const ShDrag free = drag_of((ShTransport){.beta = INFINITY}, 1, 1, 0.1);
  const ShDrag vacuum = drag_of((ShTransport){.beta_t = 0.05}, 0, 1, 0.1);
  const ShDrag locked = drag_of((ShTransport){0}, 1, 1, 0.1);
  cr_expect(free.keep[0] == 1 && free.respond[0] == 1 && free.drift[0] == 0);
  cr_expect_float_eq(vacuum.keep[0], 1, 1e-15);
  cr_expect(locked.keep[0] == 0 && locked.respond[0] == 0 && locked.drift[0] == 0);
}

static double built_in(double density, double temperature, void *transport) {
  return sh_transport_diffusion(transport, density, temperature);
}

Test(drag, a_users_law_gives_what_the_same_keys_give) {
  ShTransport keys = {.beta = 0.03, .beta_t = 0.02};
  for (int decades = 0; decades < 8; decades++) {
    const double density = pow(10, -decades);
    const ShDrag expected = drag_of(keys, density, 1.7, 0.1);
    const ShDrag drag =
        drag_of((ShTransport){.law = built_in, .context = &keys}, density, 1.7, 0.1);
    cr_expect_float_eq(drag.keep[0], expected.keep[0], 1e-14);
    cr_expect_float_eq(drag.drift[0], expected.drift[0], 1e-14);
  }
}
