/* The law for the spin diffusion constant, and the drag that it implies: tau = D / T. */
#ifndef SH_PHYSICS_TRANSPORT_H
#define SH_PHYSICS_TRANSPORT_H

#include <spinhydro/params.h>

typedef struct {
  double beta, beta_t; /* D = beta + beta_t T^(3/2) / n, unless there is a law */
  ShDiffusionLaw law;  /* a user's function or table, or NULL */
  void *context;
} ShTransport;

/* D at total density n. Infinite in a collisionless gas. */
double sh_transport_diffusion(const ShTransport *transport, double density, double temperature);

#endif
