#include "models/linear/linear.h"

#include "base/events.h"
#include <stdlib.h>

/* The run samples d_z after each step, so a step is a piece of a span, over which d_z changes by no
 * more than this share of its start, or which covers this share of fit.window. */
static const double sampling = 1.0 / 512;

void sh_linear_release(ShModel *base) {
  ShLinearModel *model = (ShLinearModel *)base;
  for (int part = 0; part < SH_PARTS; part++)
    for (int k = 0; k < SH_STEPPER_TERMS; k++) (void)VecDestroy(&model->ghosted[part][k]);
  free(model->cells);
  sh_stepper_release(&model->stepper);
  sh_system_release(&model->system);
}

static ShStatus tabulate_cells(ShLinearModel *model, ShError *error) {
  const ShLinearSystem *system = &model->system;
  model->cells = calloc((size_t)sh_system_owned(system), sizeof *model->cells);
  if (!model->cells) return sh_fail(error, "out of memory");
  for (int owned = 0; owned < sh_system_owned(system); owned++) {
    const ShPlace place = sh_system_cell(system, owned);
    if (!sh_place_is_cell(&system->mesh, place)) continue;
    double point[SH_AXES];
    sh_place_point(&system->mesh, place, point);
    model->cells[owned] = (ShLinearCell){place, sh_medium_at(system->profile, point),
                                         sh_place_volume(&system->mesh, place)};
  }
  return SH_OK;
}

ShStatus sh_linear_assemble(ShModel *base, ShError *error) {
  ShLinearModel *model = (ShLinearModel *)base;
  SH_TRY(sh_system_create(base->comm, sh_linear_setup(base->kind, base->problem), &model->system,
                          error));
  SH_PETSC(sh_stepper_create(&model->system, &model->stepper), error);
  base->cells = base->advanced_cells = 1;
  for (int a = 0; a < SH_AXES; a++) {
    base->cells *= model->system.mesh.axis[a].whole_cells;
    base->advanced_cells *= model->system.mesh.axis[a].cells;
  }
  model->stepper.clock.span = 1;
  sh_linear_describe_fields(model, false);
  sh_linear_describe_state(model);
  sh_linear_name_columns(model);
  for (int part = 0; part < SH_PARTS; part++)
    for (int k = 0; k < SH_STEPPER_TERMS; k++)
      SH_PETSC(DMCreateLocalVector(model->system.dm[part], &model->ghosted[part][k]), error);
  return sh_agree(base->comm, tabulate_cells(model, error), error);
}

PetscErrorCode sh_linear_refresh(ShLinearModel *model) {
  for (int part = 0; part < SH_PARTS; part++)
    for (int k = 0; k < SH_STEPPER_TERMS; k++)
      PetscCall(DMGlobalToLocal(model->system.dm[part], model->stepper.terms[part][k],
                                INSERT_VALUES, model->ghosted[part][k]));
  return 0;
}

/* The start's potential, less `level`. */
static PetscErrorCode fill_potential(ShLinearModel *model) {
  const ShLinearSystem *system = &model->system;
  const size_t stride = (size_t)system->components[system->potential];
  Vec potential = model->stepper.terms[system->potential][0];
  double *values = NULL;
  PetscCall(VecGetArray(potential, &values));
  for (int owned = 0; owned < sh_system_owned(system); owned++) {
    const ShPlace cell = sh_system_cell(system, owned);
    if (!sh_place_is_free(&system->mesh, cell)) continue;
    double point[SH_AXES];
    sh_place_point(&system->mesh, cell, point);
    values[(size_t)owned * stride] =
        sh_medium_start(system->profile, &model->base.problem->start, point) - model->level;
  }
  return VecRestoreArray(potential, &values);
}

static bool conserves_spin(const ShLinearSystem *system) {
  for (int a = 0; a < SH_AXES; a++)
    if (system->mesh.axis[a].odd || system->mesh.axis[a].upper != SH_END_WALL) return false;
  return true;
}

static PetscErrorCode set_start(ShLinearModel *model) {
  const ShLinearSystem *system = &model->system;
  const ShLinearState start = sh_stepper_term(&model->stepper, 0);
  PetscCall(fill_potential(model));
  if (conserves_spin(system)) {
    double total = 0;
    for (int moment = 0; moment < SH_MOMENTS; moment++)
      PetscCall(VecSum(system->moment[moment], &model->level_moments[moment]));
    PetscCall(VecDot(system->moment[SH_MOMENT_TOTAL], start.part[system->potential], &total));
    model->level = total / model->level_moments[SH_MOMENT_TOTAL];
    PetscCall(fill_potential(model));
  }
  return sh_state_complete(system, start);
}

/* Inside the first span, what is too fast for it has not settled yet. So that span is short: it
 * resolves the build-up of the current, or a thousandth of the time to diffuse across the cloud. */
static double first_span(const ShLinearSystem *system) {
  const ShLinearMedium centre = sh_medium_at_depth(system->profile, 0);
  const double span = system->setup.diffusive ? 1e-3 / centre.diffusion : 2 / centre.drag;
  return fmin(fmax(span, 1e-9), system->setup.diffusive ? 1e6 : 1);
}

static void note_if_large(const ShProblem *problem, const ShReporter *reporter) {
  const double point[SH_AXES] = {0, 0, sh_cloud_radius(&problem->cloud, SH_Z)};
  if (problem->start.kind->rigid && fabs(sh_start_at(&problem->start, point).polarisation) > 0.3)
    sh_note(reporter,
            "init.z0 = %g is not small beside the cloud: this is the response to a small shift, "
            "scaled up, and its snapshots may have negative densities",
            problem->keys.init.z0);
}

/* Runs one of the stepper's moves, which change its terms. */
static ShStatus move(ShLinearModel *model, ShStatus (*action)(ShStepper *, ShError *),
                     ShError *error) {
  sh_event_begin(SH_EVENT_SWEEP);
  const ShStatus status = action(&model->stepper, error);
  sh_event_end(SH_EVENT_SWEEP);
  SH_TRY(status);
  sh_event_begin(SH_EVENT_GHOSTS);
  const PetscErrorCode code = sh_linear_refresh(model);
  sh_event_end(SH_EVENT_GHOSTS);
  SH_PETSC(code, error);
  return SH_OK;
}

ShStatus sh_linear_create(ShModel *base, ShError *error) {
  ShLinearModel *model = (ShLinearModel *)base;
  SH_TRY(sh_linear_assemble(base, error));
  note_if_large(base->problem, base->reporter);
  sh_linear_review(&model->system, base->reporter);
  SH_PETSC(set_start(model), error);
  model->stepper.clock.span = first_span(&model->system);
  return move(model, sh_stepper_begin, error);
}

static double span_end(const ShStepper *stepper) {
  return stepper->clock.start + stepper->clock.span;
}

/* W y is about gamma dy/dt. */
static double piece_length(const ShLinearModel *model) {
  const ShStepper *stepper = &model->stepper;
  const ShReals *window = &model->base.problem->keys.fit.window;
  const double *dipoles = stepper->moments[SH_MOMENT_DIPOLE];
  const double change = (fabs(dipoles[1]) + fabs(dipoles[2])) / fabs(stepper->first_dipole);
  const double length =
      fmin(stepper->clock.span / 4,
           fmax(sampling * stepper->resolvent.gamma / change,
                stepper->first_dipole == 0 ? INFINITY : 1e-4 * stepper->clock.span));
  if (window->count != 2 || model->base.time >= window->item[1]) return length;
  const double spacing = sampling * (window->item[1] - window->item[0]);
  return fmin(length, fmax(window->item[0] - model->base.time, spacing));
}

ShStatus sh_linear_step(ShModel *base, double limit, ShError *error) {
  ShLinearModel *model = (ShLinearModel *)base;
  if (base->time >= span_end(&model->stepper)) SH_TRY(move(model, sh_stepper_advance, error));
  const double next = fmax(base->time + piece_length(model), nextafter(base->time, INFINITY));
  base->time = fmin(fmin(next, span_end(&model->stepper)), limit);
  base->steps++;
  sh_model_agree_flags(base);
  return SH_OK;
}

ShStatus sh_linear_restored(ShModel *base, ShError *error) {
  return move((ShLinearModel *)base, sh_stepper_resume, error);
}

/* A step is far cheaper than a sweep, and the work is in these. */
ShStatus sh_linear_summarize(ShModel *base, json_t *summary, ShError *error) {
  const ShResolvent *resolvent = &((const ShLinearModel *)base)->stepper.resolvent;
  json_t *work = json_pack("{s:I, s:I}", "factorisations", (json_int_t)resolvent->factorisations,
                           "solves", (json_int_t)resolvent->solves);
  if (json_object_set_new(summary, "linear", work) != 0) return sh_fail(error, "out of memory");
  return SH_OK;
}
