/* What the linear solver is asked to solve: the equations, the problem and its own keys. */
#ifndef SH_MODELS_LINEAR_SETUP_H
#define SH_MODELS_LINEAR_SETUP_H

#include "model/model.h"

/* What sets the linear models apart: the `details` of their ShModelKind. See system.h. */
typedef struct {
  bool diffusive; /* the spin current has no inertia, and follows Fick's law */
  bool viscous;   /* the spin current feels a stress */
  /* The radius, in x0, of a round wall through which nothing flows. NULL if there is none. */
  double (*wall)(const ShProblem *problem);
} ShClosure;

typedef struct {
  double tolerance, refinement;
  ShReals stretch;
} ShLinearKeys;
extern const ShKeyGroup sh_linear_keys;

typedef struct {
  const ShProblem *problem;
  ShLinearKeys *keys; /* within the problem, so const once that is */
  bool diffusive, viscous;
  double wall; /* infinite if there is none */
} ShLinearSetup;

static inline ShLinearSetup sh_linear_setup(const ShModelKind *kind, const ShProblem *problem) {
  const ShClosure *closure = kind->details;
  return (ShLinearSetup){problem, sh_params_group(&problem->keys, &sh_linear_keys),
                         closure->diffusive, closure->viscous,
                         closure->wall ? closure->wall(problem) : INFINITY};
}

#endif
