#include "physics/transport.h"

#include <math.h>

double sh_transport_diffusion(const ShTransport *transport, double density, double temperature) {
  if (transport->law) return transport->law(density, temperature, transport->context);
  if (transport->beta_t == 0) return transport->beta; /* also where n has underflowed */
  return transport->beta + transport->beta_t * temperature * sqrt(temperature) / density;
}
