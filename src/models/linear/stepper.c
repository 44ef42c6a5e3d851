#include "models/linear/stepper.h"

#include <gsl/gsl_sf_laguerre.h>

/* A span over gamma: the root of L_8 at which the method is A-stable. */
static const double laguerre_root = 4.266700170287659;

/* Below this share of its start, the state is rounding error. */
static const double noise = 1e-11;

/* Errors in d_z add up in the phase of an undamped oscillation, and are the result that counts. */
static const double dipole_strictness = 100;

/* The spans after which slack() loosens the tolerance, if that is 1. */
static const double ringing_spans = 15;

static const double longest_span = 1e13;
enum { MOST_DOUBLINGS = 4, MOST_REFUSALS = 100 };

PetscErrorCode sh_stepper_create(const ShLinearSystem *system, ShStepper *stepper) {
  for (int part = 0; part < SH_PARTS; part++)
    for (int k = 0; k < SH_STEPPER_TERMS; k++)
      PetscCall(DMCreateGlobalVector(system->dm[part], &stepper->terms[part][k]));
  PetscCall(sh_state_create(system, &stepper->scratch));
  return sh_resolvent_create(system, &stepper->resolvent);
}

void sh_stepper_release(ShStepper *stepper) {
  for (int part = 0; part < SH_PARTS; part++)
    for (int k = 0; k < SH_STEPPER_TERMS; k++) (void)VecDestroy(&stepper->terms[part][k]);
  sh_state_destroy(&stepper->scratch);
  sh_resolvent_release(&stepper->resolvent);
}

ShLinearState sh_stepper_term(const ShStepper *stepper, int k) {
  return (ShLinearState){{stepper->terms[SH_SOLVED][k], stepper->terms[SH_ELIMINATED][k]}};
}

/* The weight of W^k y after a share of the span: L_k(x) - L_(k-1)(x) = -(x / k) L^(1)_(k-1)(x),
 * with x = t / gamma. */
static void weights_at(double share, double weights[SH_STEPPER_TERMS]) {
  const double x = share * laguerre_root;
  weights[0] = 1;
  for (int k = 1; k < SH_STEPPER_TERMS; k++) weights[k] = -x / k * gsl_sf_laguerre_n(k - 1, 1, x);
}

void sh_stepper_weights(const ShStepper *stepper, double time, double weights[SH_STEPPER_TERMS]) {
  const ShStepperClock *clock = &stepper->clock;
  weights_at((time - clock->start) / clock->span, weights);
}

double sh_stepper_moment(const ShStepper *stepper, int moment, double time) {
  double weights[SH_STEPPER_TERMS];
  double sum = 0;
  sh_stepper_weights(stepper, time, weights);
  for (int k = 0; k < SH_STEPPER_TERMS; k++) sum += weights[k] * stepper->moments[moment][k];
  return sum;
}

/* The norm in which errors are measured: sqrt(sum of weight y^2). */
static PetscErrorCode measure(const ShStepper *stepper, ShLinearState state, double *norm) {
  const ShResolvent *resolvent = &stepper->resolvent;
  double sum = 0;
  for (int part = 0; part < SH_PARTS; part++) {
    Vec weighted = resolvent->scratch.part[part];
    double square = 0;
    PetscCall(VecPointwiseMult(weighted, resolvent->system->weight.part[part], state.part[part]));
    PetscCall(VecDot(weighted, state.part[part], &square));
    sum += square;
  }
  *norm = sqrt(sum);
  return 0;
}

static PetscErrorCode take_moments(ShStepper *stepper) {
  const ShLinearSystem *system = stepper->resolvent.system;
  for (int moment = 0; moment < SH_MOMENTS; moment++)
    PetscCall(VecMDot(system->moment[moment], SH_STEPPER_TERMS, stepper->terms[system->potential],
                      stepper->moments[moment]));
  return 0;
}

/* Transverse waves ring through the whole decay of a long, dilute cloud, and the grid has them out
 * of phase long before its end. So once many spans have passed, the fields are followed ever more
 * loosely, though d_z is not. A smaller tolerance takes more spans to reach the same time. */
static double slack(const ShStepper *stepper) {
  const double tolerance = stepper->resolvent.system->setup.keys->tolerance;
  const double age = stepper->clock.taken * pow(tolerance, 1.0 / 7) / ringing_spans;
  return age > 1 && stepper->first_dipole != 0 ? pow(age, 4) : 1;
}

/* The error is taken to be Z W^7 y, the difference of the last two terms. That is the first term
 * that a method of order 6 would lack, and it vanishes for stiff modes, which the span removes. */
static PetscErrorCode estimate_misfit(ShStepper *stepper, double norm) {
  const int last = SH_STEPPER_ORDER;
  const double *dipoles = stepper->moments[SH_MOMENT_DIPOLE];
  double misfit = 0;
  for (int part = 0; part < SH_PARTS; part++)
    PetscCall(VecWAXPY(stepper->scratch.part[part], -1, stepper->terms[part][last],
                       stepper->terms[part][last - 1]));
  PetscCall(measure(stepper, stepper->scratch, &misfit));
  misfit /= slack(stepper) * (norm + 1e3 * noise * stepper->first_norm);
  /* An oscillating d_z passes through zero, but its change over the span then does not. */
  const double size = fabs(dipoles[0]) + laguerre_root * fabs(dipoles[1]) +
                      fabs(stepper->first_dipole) * norm / stepper->first_norm;
  const double dipole_misfit = dipole_strictness * fabs(dipoles[last - 1] - dipoles[last]) / size;
  if (size > 0 && dipole_misfit > misfit) misfit = dipole_misfit;
  stepper->misfit = misfit / stepper->resolvent.system->setup.keys->tolerance;
  return 0;
}

/* Nothing is left to decay, and ever longer spans would only make the matrix singular. */
static PetscErrorCode settle(ShStepper *stepper) {
  for (int part = 0; part < SH_PARTS; part++)
    for (int k = 0; k < SH_STEPPER_TERMS; k++) PetscCall(VecSet(stepper->terms[part][k], 0));
  stepper->misfit = 0;
  return take_moments(stepper);
}

/* Computes the terms W^k y from the first, by W y = y - (1 + gamma A)^-1 y, and then their error.
 */
static PetscErrorCode expand(ShStepper *stepper) {
  double norm = 0;
  PetscCall(measure(stepper, sh_stepper_term(stepper, 0), &norm));
  if (norm <= noise * stepper->first_norm) return settle(stepper);
  PetscCall(sh_resolvent_factor(&stepper->resolvent, stepper->clock.span / laguerre_root));
  for (int k = 1; k < SH_STEPPER_TERMS; k++) {
    PetscCall(sh_resolvent_apply(&stepper->resolvent, sh_stepper_term(stepper, k - 1),
                                 sh_stepper_term(stepper, k)));
    if (*stepper->resolvent.failure.message) return 0;
    for (int part = 0; part < SH_PARTS; part++)
      PetscCall(VecAYPX(stepper->terms[part][k], -1, stepper->terms[part][k - 1]));
  }
  PetscCall(take_moments(stepper));
  return estimate_misfit(stepper, norm);
}

/* Spans change by factors of two, and each refusal doubles the wait before the next try at a longer
 * one, because every change costs a factorisation. */
ShStatus sh_stepper_resume(ShStepper *stepper, ShError *error) {
  ShStepperClock *clock = &stepper->clock;
  for (int refusals = 0; refusals < MOST_REFUSALS; refusals++) {
    SH_PETSC(expand(stepper), error);
    const char *reason = stepper->resolvent.failure.message;
    if (*reason || !isfinite(stepper->misfit))
      return sh_fail(error, "the linear solver failed at t = %g, in a step of %g: %s", clock->start,
                     clock->span, *reason ? reason : "its numbers overflowed");
    if (stepper->misfit <= 1) return SH_OK;
    if (refusals == 0 && clock->start > 0) {
      clock->wait = clock->patience;
      clock->patience *= 2;
    }
    clock->span = ldexp(clock->span, -(int)ceil(log2(stepper->misfit) / SH_STEPPER_ORDER));
    if (clock->span < 1e-12 * clock->start) break;
  }
  return sh_fail(error, "no step meets linear.tolerance at t = %g: raise it", clock->start);
}

ShStatus sh_stepper_begin(ShStepper *stepper, ShError *error) {
  stepper->clock.patience = 2;
  SH_PETSC(measure(stepper, sh_stepper_term(stepper, 0), &stepper->first_norm), error);
  SH_PETSC(take_moments(stepper), error);
  stepper->first_dipole = stepper->moments[SH_MOMENT_DIPOLE][0];
  return sh_stepper_resume(stepper, error);
}

/* A doubling multiplies the error of one slow mode by 2^7, and that of a broad spectrum by less. */
static void lengthen(ShStepperClock *clock, double misfit) {
  if (clock->wait > 0) {
    clock->wait--;
    return;
  }
  const int doublings = (int)fmin(-log2(misfit) / 4, MOST_DOUBLINGS);
  clock->span = fmin(ldexp(clock->span, doublings), longest_span);
}

ShStatus sh_stepper_advance(ShStepper *stepper, ShError *error) {
  double weights[SH_STEPPER_TERMS];
  weights_at(1, weights);
  for (int part = 0; part < SH_PARTS; part++)
    SH_PETSC(
        VecMAXPY(stepper->terms[part][0], SH_STEPPER_ORDER, weights + 1, stepper->terms[part] + 1),
        error);
  stepper->clock.start += stepper->clock.span;
  stepper->clock.taken++;
  lengthen(&stepper->clock, stepper->misfit);
  return sh_stepper_resume(stepper, error);
}
