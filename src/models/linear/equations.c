/* The rows of each model, in the form of system.h. */
#include "models/linear/system.h"

/* Where n D exceeds the centre's by more than this, the potential is level anyway, and a larger
 * contrast would only cost digits. */
static const double largest_contrast = 1e6;

#define ROOT_THIRD 0.57735026918962576
#define ROOT_SIXTH (ROOT_THIRD * M_SQRT1_2)

const double sh_strain_basis[SH_AXES][SH_AXES] = {{M_SQRT1_2, -M_SQRT1_2, 0},
                                                  {-ROOT_SIXTH, -ROOT_SIXTH, 2 * ROOT_SIXTH},
                                                  {ROOT_THIRD, ROOT_THIRD, ROOT_THIRD}};

/* The arrays that are being filled, and the index that is in hand. */
typedef struct {
  ShLinearSystem *system;
  const ShFoldedMesh *mesh;
  double *mass, *friction, *stiffness, *relaxation, *weight[SH_PARTS], *moment[SH_MOMENTS];
  double largest_conductivity;
  double unphysical_at; /* a density at which the law for D failed, or 0 */
  PetscErrorCode code;
  int owned;
  ShPlace cell;
} Assembly;

static ShLinearMedium medium_at(Assembly *work, ShPlace place) {
  double point[SH_AXES];
  sh_place_point(work->mesh, place, point);
  const ShLinearMedium medium = sh_medium_at(work->system->profile, point);
  if (!(medium.diffusion >= 0)) work->unphysical_at = medium.density;
  return medium;
}

static int slot(const Assembly *work, int part, int component) {
  return work->owned * work->system->components[part] + component;
}

/* Adds to B, in the row of this index's `row`, and the column of `component` at `place`. */
static void add_entry(Assembly *work, int row, ShPlace place, int component, double value) {
  const ShLinearSystem *system = work->system;
  const PetscInt i =
      sh_system_ghosted(system, work->cell) * system->components[SH_ELIMINATED] + row;
  const PetscInt j = sh_system_ghosted(system, place) * system->components[SH_SOLVED] + component;
  if (!work->code)
    work->code = MatSetValuesLocal(system->gradient, 1, &i, 1, &j, &value, ADD_VALUES);
}

static void couple(Assembly *work, int row, ShPlace place, int component, double value) {
  if (value != 0 && sh_place_is_free(work->mesh, place))
    add_entry(work, row, place, component, value);
}

/* The two places next to `place` along an axis: a cell's faces, or a face's cells. */
static ShPlace beside(ShPlace place, int axis, int side) {
  const int face = (int)(place.faces >> axis & 1U);
  return sh_place_moved(sh_place_toggled(place, axis), axis, side - face);
}

/* Adds `factor` times the derivative along `axis`, at `place`, of a component of u. */
static void couple_slope(Assembly *work, int row, ShPlace place, int axis, int component,
                         double factor) {
  const double slope = factor / sh_place_length(work->mesh, place, axis);
  couple(work, row, beside(place, axis, 0), component, -slope);
  couple(work, row, beside(place, axis, 1), component, slope);
}

/* Potential over w in a wave that leaves through an open end. */
static double sound_speed(const Assembly *work, ShLinearMedium medium) {
  double modulus = medium.density * medium.density / medium.capacity;
  if (work->system->setup.viscous) modulus += 4 * medium.pressure / 3 + medium.bulk;
  return sqrt(modulus / medium.density);
}

/* The norm is the energy with one more factor of n: it measures M, not P. Waves that ring for ages
 * in the far corona would otherwise set the step. */
static void set_solved(Assembly *work, int component, ShLinearMedium medium, double mass,
                       double friction) {
  const int at = slot(work, SH_SOLVED, component);
  work->mass[at] = mass;
  work->friction[at] = friction;
  work->weight[SH_SOLVED][at] = mass * medium.density;
}

static void set_eliminated(Assembly *work, int row, ShLinearMedium medium, double stiffness,
                           double relaxation) {
  const int at = slot(work, SH_ELIMINATED, row);
  work->stiffness[at] = stiffness;
  work->relaxation[at] = relaxation;
  if (!work->system->setup.diffusive && stiffness > 0)
    work->weight[SH_ELIMINATED][at] = medium.density / stiffness;
}

/* Fick's law, j = -2 chi D grad(phi), times the face's area. */
static void add_flux(Assembly *work, ShPlace face, int component) {
  const int axis = work->mesh->swept[component];
  const ShLinearMedium medium = medium_at(work, face);
  const double length = sh_place_length(work->mesh, face, axis);
  double resistance = length / fmin(medium.capacity * medium.diffusion, work->largest_conductivity);
  if (sh_place_is_open(work->mesh, face, axis))
    resistance += sound_speed(work, medium) / medium.density;
  set_eliminated(work, component, medium, sh_place_area(work->mesh, face, axis) / resistance, 0);
  couple_slope(work, component, face, axis, 0, length);
}

/* dw/dt = -grad(phi) - w / tau. The rows of `ten_moment` are those of its potential and stress. */
static void add_velocity(Assembly *work, ShPlace face, int component) {
  const int axis = work->mesh->swept[component];
  const ShLinearMedium medium = medium_at(work, face);
  const double mass = medium.density * sh_place_volume(work->mesh, face);
  double drag = medium.drag;
  if (sh_place_is_open(work->mesh, face, axis))
    drag += sound_speed(work, medium) / sh_place_length(work->mesh, face, axis);
  if (work->system->setup.viscous) {
    set_solved(work, component, medium, mass, mass * drag);
    return;
  }
  set_eliminated(work, component, medium, 1 / mass, drag);
  couple_slope(work, component, face, axis, 0, mass);
}

/* 2 chi d(phi)/dt = -div(n w). */
static void add_continuity(Assembly *work, ShLinearMedium medium, double volume) {
  set_eliminated(work, 0, medium, 1 / (medium.capacity * volume), 0);
  for (int component = 0; component < work->mesh->swept_count; component++)
    for (int side = 0; side < 2; side++) {
      const int axis = work->mesh->swept[component];
      const ShPlace face = beside(work->cell, axis, side);
      couple(work, 0, face, component,
             (2 * side - 1) * medium_at(work, face).density *
                 sh_place_area(work->mesh, face, axis));
    }
}

/* On a cylinder the strain along SH_Y is the hoop strain, w_rho / rho. */
static void add_normal_stresses(Assembly *work, ShLinearMedium medium, double volume) {
  const double modulus[SH_AXES] = {2 * medium.pressure, 2 * medium.pressure, 3 * medium.bulk};
  const ShFoldedAxis *first = &work->mesh->axis[SH_X];
  for (int k = 0; k < SH_AXES; k++) {
    set_eliminated(work, 1 + k, medium, modulus[k] * volume, medium.drag);
    for (int component = 0; component < work->mesh->swept_count; component++) {
      const int axis = work->mesh->swept[component];
      couple_slope(work, 1 + k, work->cell, axis, component, sh_strain_basis[k][axis]);
    }
    for (int side = 0; side < 2 && first->radial && first->swept; side++)
      couple(work, 1 + k, beside(work->cell, SH_X, side), 0,
             sh_strain_basis[k][SH_Y] / (2 * sh_folded_centre(first, work->cell.index[SH_X])));
  }
}

/* Walls and open ends carry no shear stress. */
static void add_shear_stresses(Assembly *work) {
  const ShFoldedMesh *mesh = work->mesh;
  for (int i = 0; i < mesh->swept_count; i++)
    for (int j = i + 1; j < mesh->swept_count; j++) {
      const int row = sh_shear_component(i, j);
      const int a = mesh->swept[i];
      const int b = mesh->swept[j];
      const ShPlace edge = sh_place_toggled(sh_place_toggled(work->cell, a), b);
      if (!sh_place_is_free(mesh, edge) || sh_place_is_open(mesh, edge, a) ||
          sh_place_is_open(mesh, edge, b))
        continue;
      const ShLinearMedium medium = medium_at(work, edge);
      set_eliminated(work, row, medium, medium.pressure * sh_place_volume(mesh, edge), medium.drag);
      couple_slope(work, row, edge, a, j, 1);
      couple_slope(work, row, edge, b, i, 1);
    }
}

/* Mirror images cancel the moments whose parity is not the potential's. */
static void add_moments(Assembly *work, double capacity) {
  const int at = slot(work, work->system->potential, 0);
  double point[SH_AXES];
  sh_place_point(work->mesh, work->cell, point);
  if (work->mesh->axis[SH_Z].odd) {
    work->moment[SH_MOMENT_DIPOLE][at] = capacity * point[SH_Z];
    return;
  }
  work->moment[SH_MOMENT_TOTAL][at] = capacity;
  for (int a = 0; a < SH_AXES; a++)
    work->moment[SH_MOMENT_SPREAD][at] += capacity * point[a] * point[a];
}

static void add_totals(Assembly *work, ShLinearMedium medium, double volume) {
  double *totals = work->system->totals;
  double point[SH_AXES];
  sh_place_point(work->mesh, work->cell, point);
  totals[SH_TOTAL_ATOMS] += medium.density * volume;
  totals[SH_TOTAL_PRESSURE] += medium.pressure * volume;
  for (int a = 0; a < SH_AXES; a++)
    totals[SH_TOTAL_SQUARE + a] += medium.density * volume * point[a] * point[a];
}

static void add_cell(Assembly *work) {
  if (!sh_place_is_cell(work->mesh, work->cell)) return;
  const ShLinearMedium medium = medium_at(work, work->cell);
  const double volume = sh_place_volume(work->mesh, work->cell);
  add_totals(work, medium, volume);
  if (!sh_place_is_free(work->mesh, work->cell)) return;
  add_moments(work, medium.capacity * volume);
  if (work->system->setup.viscous) {
    add_continuity(work, medium, volume);
    add_normal_stresses(work, medium, volume);
    return;
  }
  /* With a mass, a diffusive vacuum would have slow modes of its own. */
  const bool massless = medium.vacuum && work->system->setup.diffusive;
  set_solved(work, 0, medium, massless ? 0 : medium.capacity * volume, 0);
}

static void add_index(Assembly *work) {
  /* These zeros give every unknown a diagonal entry in B^T B. */
  for (int component = 0; component < work->system->components[SH_SOLVED]; component++)
    add_entry(work, 0, work->cell, component, 0);
  add_cell(work);
  for (int component = 0; component < work->mesh->swept_count; component++) {
    const ShPlace face = sh_place_toggled(work->cell, work->mesh->swept[component]);
    if (sh_place_is_free(work->mesh, face))
      (work->system->setup.diffusive ? add_flux : add_velocity)(work, face, component);
  }
  if (work->system->setup.viscous) add_shear_stresses(work);
}

/* VecGetArray and VecRestoreArray have the same form. */
static PetscErrorCode access_arrays(Assembly *work, PetscErrorCode (*access)(Vec, PetscScalar **)) {
  const ShLinearSystem *system = work->system;
  PetscCall(access(system->mass, &work->mass));
  PetscCall(access(system->friction, &work->friction));
  PetscCall(access(system->stiffness, &work->stiffness));
  PetscCall(access(system->relaxation, &work->relaxation));
  for (int part = 0; part < SH_PARTS; part++)
    PetscCall(access(system->weight.part[part], &work->weight[part]));
  for (int moment = 0; moment < SH_MOMENTS; moment++)
    PetscCall(access(system->moment[moment], &work->moment[moment]));
  return 0;
}

static ShStatus fill(ShLinearSystem *system, ShError *error) {
  const ShLinearMedium centre = sh_medium_at_depth(system->profile, 0);
  Assembly work = {.system = system,
                   .mesh = &system->mesh,
                   .largest_conductivity = largest_contrast * centre.capacity * centre.diffusion};
  SH_PETSC(access_arrays(&work, VecGetArray), error);
  for (; work.owned < sh_system_owned(system); work.owned++) {
    work.cell = sh_system_cell(system, work.owned);
    add_index(&work);
  }
  SH_PETSC(access_arrays(&work, VecRestoreArray), error);
  SH_PETSC(work.code, error);
  if (work.unphysical_at > 0)
    return sh_bad_input(error, "the law for D is negative, or not a number, at the density %g",
                        work.unphysical_at);
  return SH_OK;
}

ShStatus sh_system_assemble(ShLinearSystem *system, ShError *error) {
  SH_TRY(sh_agree(system->comm, fill(system, error), error));
  MPI_Allreduce(MPI_IN_PLACE, system->totals, SH_TOTALS, MPI_DOUBLE, MPI_SUM, system->comm);
  SH_PETSC(MatAssemblyBegin(system->gradient, MAT_FINAL_ASSEMBLY), error);
  SH_PETSC(MatAssemblyEnd(system->gradient, MAT_FINAL_ASSEMBLY), error);
  return SH_OK;
}
