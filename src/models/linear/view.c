#include "models/linear/view.h"

/* Linear waves grow as n^(-1/2) on their way out, and Fick's velocity as 1 / n. Below this density
 * w and theta are reported as 0. */
static const double least_density = 1e-30;

ShLinearView sh_view_open(const ShLinearModel *model) {
  ShLinearView view = {.model = model};
  sh_stepper_weights(&model->stepper, model->base.time, view.weights);
  for (int part = 0; part < SH_PARTS; part++)
    for (int k = 0; k < SH_STEPPER_TERMS; k++)
      (void)VecGetArrayRead(model->ghosted[part][k], &view.terms[part][k]);
  return view;
}

void sh_view_close(ShLinearView *view) {
  for (int part = 0; part < SH_PARTS; part++)
    for (int k = 0; k < SH_STEPPER_TERMS; k++)
      (void)VecRestoreArrayRead(view->model->ghosted[part][k], &view->terms[part][k]);
}

/* One unknown at the view's time: the sum over k of weight_k W^k y. */
static double unknown(const ShLinearView *view, int part, ShPlace place, int component) {
  const ShLinearSystem *system = &view->model->system;
  const PetscInt at = sh_system_ghosted(system, place) * system->components[part] + component;
  double sum = 0;
  for (int k = 0; k < SH_STEPPER_TERMS; k++) sum += view->weights[k] * view->terms[part][k][at];
  return sum;
}

/* P = M / n, and M is the spin potential times the susceptibility, which the medium calls capacity.
 */
double sh_view_polarisation(const ShLinearView *view, int owned) {
  const ShLinearModel *model = view->model;
  const ShLinearCell *cell = &model->cells[owned];
  if (cell->volume == 0) return 0;
  return (model->level + unknown(view, model->system.potential, cell->place, 0)) *
         cell->medium.capacity / cell->medium.density;
}

/* The weight of a cell's lower or upper face in the mean of what lives on those faces. A cell that
 * straddles the mirror has the image of its upper face below it. */
static double face_weight(const ShFoldedAxis *axis, int index, int side) {
  if (index > 0 || !axis->straddles) return 0.5;
  return side == 1 && axis->odd ? 1 : 0;
}

/* The place of an axis among the swept ones, which must include it. */
static int component_of(const ShFoldedMesh *mesh, int axis) {
  int component = 0;
  while (mesh->swept[component] != axis) component++;
  return component;
}

/* The mean over a cell's two faces of the relative velocity w, or for `diffusion` of the current
 * j_M. */
static double cell_flow(const ShLinearView *view, const ShLinearCell *cell, int axis) {
  const ShLinearSystem *system = &view->model->system;
  const ShFoldedMesh *mesh = &system->mesh;
  double mean = 0;
  for (int side = 0; side < 2 && mesh->axis[axis].swept && cell->volume > 0; side++) {
    const ShPlace face = sh_place_moved(sh_place_toggled(cell->place, axis), axis, side);
    double flow = unknown(view, system->flow, face, component_of(mesh, axis));
    if (system->setup.diffusive && flow != 0) flow /= sh_place_area(mesh, face, axis);
    mean += face_weight(&mesh->axis[axis], cell->place.index[axis], side) * flow;
  }
  return mean;
}

double sh_view_velocity(const ShLinearView *view, int owned, int axis) {
  const ShLinearCell *cell = &view->model->cells[owned];
  if (cell->medium.density < least_density) return 0;
  return cell_flow(view, cell, axis) /
         (view->model->system.setup.diffusive ? cell->medium.density : 1);
}

double sh_view_current(const ShLinearView *view, int owned, int axis) {
  const ShLinearCell *cell = &view->model->cells[owned];
  return cell_flow(view, cell, axis) *
         (view->model->system.setup.diffusive ? 1 : cell->medium.density);
}

/* The unknown is theta times the atoms around its place. */
static double stress_at(const ShLinearView *view, ShPlace place, int component) {
  const ShLinearSystem *system = &view->model->system;
  const double held = unknown(view, SH_ELIMINATED, place, component);
  if (held == 0) return 0;
  double point[SH_AXES];
  sh_place_point(&system->mesh, place, point);
  return held /
         (sh_medium_at(system->profile, point).density * sh_place_volume(&system->mesh, place));
}

/* A shear stress lives on the cell's edges, so its value at the centre is the mean over four. */
static double shear_stress(const ShLinearView *view, ShPlace cell, int a, int b) {
  const ShFoldedMesh *mesh = &view->model->system.mesh;
  if (!mesh->axis[a].swept || !mesh->axis[b].swept) return 0;
  const int component = sh_shear_component(component_of(mesh, a), component_of(mesh, b));
  const ShPlace corner = sh_place_toggled(sh_place_toggled(cell, a), b);
  double mean = 0;
  for (int i = 0; i < 2; i++)
    for (int j = 0; j < 2; j++)
      mean += face_weight(&mesh->axis[a], cell.index[a], i) *
              face_weight(&mesh->axis[b], cell.index[b], j) *
              stress_at(view, sh_place_moved(sh_place_moved(corner, a, i), b, j), component);
  return mean;
}

double sh_view_stress(const ShLinearView *view, int owned, int row, int column) {
  const ShLinearCell *cell = &view->model->cells[owned];
  if (cell->medium.density < least_density) return 0;
  if (row != column) return shear_stress(view, cell->place, row, column);
  double sum = 0;
  for (int k = 0; k < SH_AXES; k++)
    sum += sh_strain_basis[k][row] * unknown(view, SH_ELIMINATED, cell->place, 1 + k);
  return sum / (cell->medium.density * cell->volume);
}
