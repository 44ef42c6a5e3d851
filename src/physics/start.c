#include "physics/start.h"

#include <gsl/gsl_sf_bessel.h>

static double square(double x) {
  return x * x;
}

static double radius_squared(const double point[SH_AXES]) {
  return square(point[SH_X]) + square(point[SH_Y]) + square(point[SH_Z]);
}

static ShStartPoint polarised(double polarisation) {
  return (ShStartPoint){.q = {1 + polarisation, 1 - polarisation}};
}

static ShStartPoint equilibrium(const ShParams *params, const double point[SH_AXES]) {
  (void)params, (void)point;
  return polarised(0);
}

static double dipole_polarisation(const ShParams *params, const double point[SH_AXES]) {
  const double width = sqrt(2 * sh_gas_temperature(params));
  const double squeezed[SH_AXES] = {point[SH_X], point[SH_Y], params->trap.lambda * point[SH_Z]};
  return params->init.amplitude * point[SH_Z] / width /
         (1 + radius_squared(squeezed) / square(width));
}

static ShStartPoint dipole(const ShParams *params, const double point[SH_AXES]) {
  return polarised(dipole_polarisation(params, point));
}

static double shifted_polarisation(const ShParams *params, const double point[SH_AXES]) {
  return square(params->trap.lambda) * params->init.z0 * point[SH_Z] / sh_gas_temperature(params);
}

static ShStartPoint shifted(const ShParams *params, const double point[SH_AXES]) {
  const double tilt = shifted_polarisation(params, point);
  const double offset = square(params->init.z0 / sh_cloud_radius(params, SH_Z));
  return (ShStartPoint){.q = {exp(tilt - offset), exp(-tilt - offset)}};
}

static double blob_polarisation(const ShParams *params, const double point[SH_AXES]) {
  return params->init.amplitude * exp(-radius_squared(point));
}

static ShStartPoint blob(const ShParams *params, const double point[SH_AXES]) {
  return polarised(blob_polarisation(params, point));
}

static ShStartPoint shock_tube(const ShParams *params, const double point[SH_AXES]) {
  const double q = point[params->init.axis] < 0 ? 1 : 1 - params->init.amplitude;
  return (ShStartPoint){.q = {q, q}};
}

static double wave_phase(const ShParams *params, const double point[SH_AXES]) {
  const int axis = params->init.axis;
  const ShReals *extent = &params->grid.extent;
  const double half_width = extent->item[axis < extent->count ? axis : extent->count - 1];
  return M_PI * (double)params->init.mode * point[axis] / half_width;
}

/* It travels towards positive coordinates. Between walls that reflect it must stand instead. */
static ShStartPoint sound_wave(const ShParams *params, const double point[SH_AXES]) {
  const double ripple = params->init.amplitude * cos(wave_phase(params, point));
  ShStartPoint start = {.q = {1 + ripple, 1 + ripple}};
  if (params->grid.boundary != SH_BOUNDARY_REFLECT)
    start.velocity[params->init.axis] = sqrt(sh_gas_temperature(params)) * ripple;
  return start;
}

static bool is_cylinder(const ShParams *params) {
  return params->grid.geometry == SH_CYLINDRICAL;
}

/* A wave along x moves the gas along y, one along y moves it along z, and one along z along x. */
static int shear_axis(const ShParams *params) {
  return is_cylinder(params) ? SH_Z : (params->init.axis + 1) % SH_AXES;
}

/* Its slope is zero at the walls, along which the gas slips freely. */
static double shear_profile(const ShParams *params, const double point[SH_AXES]) {
  if (!is_cylinder(params)) return cos(wave_phase(params, point));
  const double at_wall = gsl_sf_bessel_zero_J1((unsigned)params->init.mode);
  return gsl_sf_bessel_J0(at_wall * point[SH_X] / params->grid.extent.item[0]);
}

static ShStartPoint shear_wave(const ShParams *params, const double point[SH_AXES]) {
  ShStartPoint start = polarised(0);
  start.velocity[shear_axis(params)] = params->init.amplitude * shear_profile(params, point);
  return start;
}

/* Each width swings by about half the amplitude, however long the cloud. */
static ShStartPoint breathing(const ShParams *params, const double point[SH_AXES]) {
  ShStartPoint start = polarised(0);
  for (int axis = 0; axis < SH_AXES; axis++)
    start.velocity[axis] = params->init.amplitude * sh_trap_frequency(params, axis) * point[axis];
  return start;
}

static ShStartPoint quadrupole(const ShParams *params, const double point[SH_AXES]) {
  ShStartPoint start = polarised(0);
  start.velocity[SH_X] = params->init.amplitude * point[SH_X];
  start.velocity[SH_Y] = -params->init.amplitude * point[SH_Y];
  return start;
}

static const struct {
  const char *name;
  ShStartPoint (*state)(const ShParams *params, const double point[SH_AXES]);
  double (*polarisation)(const ShParams *params, const double point[SH_AXES]); /* or NULL */
  double amplitude;
  bool bounded; /* |amplitude| < 1 keeps the densities positive */
  bool needs_trap;
} starts[SH_START_COUNT] = {
    [SH_START_DIPOLE] = {"dipole", dipole, dipole_polarisation, .amplitude = 1e-5},
    [SH_START_SHIFTED] = {"shifted", shifted, shifted_polarisation, .needs_trap = true},
    [SH_START_BLOB] = {"blob", blob, blob_polarisation, .amplitude = 0.1},
    [SH_START_EQUILIBRIUM] = {"equilibrium", equilibrium},
    [SH_START_SHOCK_TUBE] = {"shock_tube", shock_tube, .amplitude = 0.875, .bounded = true},
    [SH_START_SOUND_WAVE] = {"sound_wave", sound_wave, .amplitude = 1e-5, .bounded = true},
    [SH_START_BREATHING] = {"breathing", breathing, .amplitude = 0.01, .needs_trap = true},
    [SH_START_QUADRUPOLE] = {"quadrupole", quadrupole, .amplitude = 0.01, .needs_trap = true},
    [SH_START_SHEAR_WAVE] = {"shear_wave", shear_wave, .amplitude = 1e-5},
    [SH_START_RELEASE] = {"release", equilibrium, .needs_trap = true},
};

static ShStatus check_amplitude(const ShParams *params, ShError *error) {
  const int kind = params->init.kind;
  const double amplitude = params->init.amplitude;
  if (kind == SH_START_DIPOLE && fabs(amplitude) >= 2 * params->trap.lambda)
    return sh_bad_input(error,
                        "init.amplitude = %g would make a density negative: a dipole needs less "
                        "than 2 trap.lambda = %g",
                        amplitude, 2 * params->trap.lambda);
  if ((starts[kind].bounded && fabs(amplitude) >= 1) ||
      (kind == SH_START_BLOB && fabs(amplitude) > 1))
    return sh_bad_input(error, "init.amplitude = %g would empty a cell: %s needs less than 1",
                        amplitude, starts[kind].name);
  return SH_OK;
}

static bool is_swept(const ShParams *params, int axis) {
  const int item = is_cylinder(params) && axis == SH_Z ? 1 : axis;
  return item < params->grid.cells.count && params->grid.cells.item[item] > 1;
}

static int default_axis(const ShParams *params) {
  if (is_cylinder(params)) return params->init.kind == SH_START_SHEAR_WAVE ? SH_X : SH_Z;
  for (int axis = SH_Z; axis >= 0; axis--)
    if (is_swept(params, axis)) return axis;
  return SH_Z;
}

static ShStatus check_grid(const ShParams *params, ShError *error) {
  const int kind = params->init.kind;
  if (is_cylinder(params) && params->init.axis != default_axis(params))
    return sh_bad_input(error, "init.axis must be %s on a cylindrical grid",
                        kind == SH_START_SHEAR_WAVE ? "x, which stands for rho," : "z");
  if (kind == SH_START_QUADRUPOLE &&
      (is_cylinder(params) || !is_swept(params, SH_X) || !is_swept(params, SH_Y)))
    return sh_bad_input(error, "init.kind = quadrupole has no axial symmetry: it needs "
                               "grid.geometry = cartesian, with grid.cells along x and y");
  if (kind == SH_START_SHEAR_WAVE && params->grid.boundary == SH_BOUNDARY_REFLECT &&
      is_swept(params, shear_axis(params)))
    return sh_bad_input(error,
                        "init.kind = shear_wave flows along %c, into the walls: set grid.boundary "
                        "= periodic, or give that axis one cell",
                        "xyz"[shear_axis(params)]);
  return SH_OK;
}

ShStatus sh_start_resolve(ShParams *params, ShError *error) {
  const int kind = params->init.kind;
  if (isnan(params->init.amplitude)) params->init.amplitude = starts[kind].amplitude;
  if (params->init.axis < 0) params->init.axis = default_axis(params);
  if (starts[kind].needs_trap && params->trap.kind == SH_TRAP_NONE)
    return sh_bad_input(error, "init.kind = %s needs trap.kind = harmonic", starts[kind].name);
  if (kind == SH_START_RELEASE && params->model.kind != SH_MODEL_TEN_MOMENT)
    return sh_bad_input(error, "init.kind = release needs a gas that cools as it expands: set "
                               "model.kind = ten_moment");
  SH_TRY(check_grid(params, error));
  return check_amplitude(params, error);
}

ShStartPoint sh_start_at(const ShParams *params, const double point[SH_AXES]) {
  return starts[params->init.kind].state(params, point);
}

double sh_start_polarisation(const ShParams *params, const double point[SH_AXES]) {
  const int kind = params->init.kind;
  return starts[kind].polarisation ? starts[kind].polarisation(params, point) : 0;
}

bool sh_start_has_dipole(const ShParams *params) {
  if (params->init.kind == SH_START_SHIFTED) return params->init.z0 != 0;
  return params->init.kind == SH_START_DIPOLE && params->init.amplitude != 0;
}
