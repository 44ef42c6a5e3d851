/* The time integrator: Norsett's restricted Pade approximation of the exponential. With
 * W = 1 - (1 + gamma A)^-1, the generating function of the Laguerre polynomials gives
 *
 *   exp(-t A) y = sum over k of (L_k - L_(k-1))(t / gamma) W^k y.
 *
 * Cut after k = 8 this has order 8, and it is L-stable when t / gamma is the fourth root of L_8.
 * That t is a span. Its eight solves share one matrix, and give the solution at every time inside
 * it, so the times at which output is wanted have no effect on the result. */
#ifndef SH_MODELS_LINEAR_STEPPER_H
#define SH_MODELS_LINEAR_STEPPER_H

#include "models/linear/resolvent.h"

enum { SH_STEPPER_ORDER = 8, SH_STEPPER_TERMS };

/* With the first term, all that a checkpoint needs. */
typedef struct {
  double start, span;
  double taken;    /* spans before this one */
  double wait;     /* spans until the span may grow again */
  double patience; /* the wait after the next refused span */
} ShStepperClock;

typedef struct {
  ShResolvent resolvent;
  ShStepperClock clock;
  double misfit; /* this span's error over the tolerance */
  double first_norm, first_dipole;
  Vec terms[SH_PARTS][SH_STEPPER_TERMS]; /* W^k y, with y the state at clock.start */
  double moments[SH_MOMENTS][SH_STEPPER_TERMS];
  ShLinearState scratch;
} ShStepper;

/* `stepper` starts zeroed, and is released whether or not this succeeds. */
PetscErrorCode sh_stepper_create(const ShLinearSystem *system, ShStepper *stepper);
void sh_stepper_release(ShStepper *stepper);

ShLinearState sh_stepper_term(const ShStepper *stepper, int k);

/* Computes the first span, trying clock.span, from the state in the first term. */
ShStatus sh_stepper_begin(ShStepper *stepper, ShError *error);
/* Computes the span that the clock and the first term describe, as after a restart. */
ShStatus sh_stepper_resume(ShStepper *stepper, ShError *error);
/* Moves on to the next span. */
ShStatus sh_stepper_advance(ShStepper *stepper, ShError *error);

/* The weight of each term at a time inside the span, and the moments of M that follow. */
void sh_stepper_weights(const ShStepper *stepper, double time, double weights[SH_STEPPER_TERMS]);
double sh_stepper_moment(const ShStepper *stepper, int moment, double time);

#endif
