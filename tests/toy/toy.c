/* The smallest model: the spin dipole as a damped oscillator,
 *
 *   d'' + d' / tau + omega_z^2 d = 0,   with tau = D(0) / T.
 *
 * That is exact for a constant D and a polarisation that is linear in z. This file and its line in
 * models/list.def are all there is. The command line, the history, the fitted rate, checkpoints and
 * restart come from the program. */
#include "model/model.h"

typedef struct {
  double step;
} Keys;

static const ShKey rows[] = {
    SH_MODEL_KEY(Keys, toy, step, REAL, "0.01", SH_ABOVE(0, 1), FIXED, "the time step")};
static const ShKeyGroup keys = {rows, SH_COUNT(rows), sizeof(Keys)};

enum { DIPOLE, SLOPE, UNKNOWNS };

typedef struct {
  ShModel model;
  double state[UNKNOWNS];
} Toy;

static double step_of(const ShProblem *problem) {
  return ((const Keys *)sh_params_group(&problem->keys, &keys))->step;
}

static ShStatus resolve(const ShModelKind *kind, ShProblem *problem, int ranks, ShError *error) {
  (void)kind, (void)ranks;
  if (step_of(problem) * problem->cloud.trap.frequency[SH_Z] > 0.1)
    return sh_bad_input(error, "toy.step is too long for this trap");
  return sh_problem_resolve_start(problem, error);
}

static ShCost cost(const ShModelKind *kind, const ShProblem *problem, double end_time) {
  return (ShCost){.bytes = (double)kind->size, .steps = end_time / step_of(problem)};
}

/* d_z = 2 <P z> = l_z P(l_z), since <z^2> = l_z^2 / 2. */
static ShStatus create(ShModel *model, ShError *error) {
  static const char *const names[UNKNOWNS] = {"d_z", "slope"};
  (void)error;
  Toy *toy = (Toy *)model;
  const double radius = sh_cloud_radius(&model->problem->cloud, SH_Z);
  toy->state[DIPOLE] =
      radius * sh_start_at(&model->problem->start, (double[]){0, 0, radius}).polarisation;
  model->column_count = UNKNOWNS;
  model->column_names = names;
  model->state[model->state_count++] = sh_array_replicated("oscillator", UNKNOWNS, 0, toy->state);
  return SH_OK;
}

/* Half a drift, a kick with its friction by the trapezoidal rule, and half a drift. */
static ShStatus step(ShModel *model, double limit, ShError *error) {
  (void)error;
  const ShCloud *cloud = &model->problem->cloud;
  double *state = ((Toy *)model)->state;
  const double time = fmin(model->time + step_of(model->problem), limit), dt = time - model->time;
  const double friction = dt / 2 * cloud->temperature / sh_cloud_diffusion(cloud, 1);
  state[DIPOLE] += dt / 2 * state[SLOPE];
  const double kick = dt * pow(cloud->trap.frequency[SH_Z], 2) * state[DIPOLE];
  state[SLOPE] = ((1 - friction) * state[SLOPE] - kick) / (1 + friction);
  state[DIPOLE] += dt / 2 * state[SLOPE];
  model->time = time;
  model->steps++;
  sh_model_agree_flags(model);
  return SH_OK;
}

static ShStatus observe(ShModel *model, double *columns, ShError *error) {
  (void)error;
  for (int column = 0; column < UNKNOWNS; column++) columns[column] = ((Toy *)model)->state[column];
  return SH_OK;
}

const ShModelKind sh_toy_model = {.name = "toy",
                                  .about = "a damped oscillator",
                                  .can = SH_CAN_ANY_LAW | SH_CAN_SLOSH | SH_CAN_TRIAXIAL,
                                  .starts = SH_STARTS_DIPOLE,
                                  .keys = {&keys},
                                  .size = sizeof(Toy),
                                  .resolve = resolve,
                                  .cost = cost,
                                  .create = create,
                                  .step = step,
                                  .observe = observe};
