#include "physics/start.h"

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

/* A wave along x moves the gas along y, one along y moves it along z, and one along z along x. */
static ShStartPoint shear_wave(const ShParams *params, const double point[SH_AXES]) {
  ShStartPoint start = polarised(0);
  start.velocity[(params->init.axis + 1) % SH_AXES] =
      params->init.amplitude * sin(wave_phase(params, point));
  return start;
}

static ShStartPoint breathing(const ShParams *params, const double point[SH_AXES]) {
  ShStartPoint start = polarised(0);
  for (int axis = 0; axis < SH_AXES; axis++)
    start.velocity[axis] = params->init.amplitude * point[axis];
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
  bool needs_trap, needs_cartesian;
} starts[SH_START_COUNT] = {
    [SH_START_DIPOLE] = {"dipole", dipole, dipole_polarisation, .amplitude = 1e-5},
    [SH_START_SHIFTED] = {"shifted", shifted, shifted_polarisation, .needs_trap = true},
    [SH_START_BLOB] = {"blob", blob, blob_polarisation, .amplitude = 0.1},
    [SH_START_EQUILIBRIUM] = {"equilibrium", equilibrium},
    [SH_START_SHOCK_TUBE] = {"shock_tube", shock_tube, .amplitude = 0.875, .bounded = true},
    [SH_START_SOUND_WAVE] = {"sound_wave", sound_wave, .amplitude = 1e-5, .bounded = true},
    [SH_START_BREATHING] = {"breathing", breathing, .amplitude = 0.01, .needs_trap = true},
    [SH_START_QUADRUPOLE] = {"quadrupole", quadrupole, .amplitude = 0.01, .needs_trap = true,
                             .needs_cartesian = true},
    [SH_START_SHEAR_WAVE] = {"shear_wave", shear_wave, .amplitude = 1e-5, .needs_cartesian = true},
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

static int last_swept_axis(const ShParams *params) {
  const ShInts *cells = &params->grid.cells;
  if (params->grid.geometry == SH_CYLINDRICAL) return SH_Z;
  for (int axis = cells->count - 1; axis >= 0; axis--)
    if (cells->item[axis] > 1) return axis;
  return SH_Z;
}

ShStatus sh_start_resolve(ShParams *params, ShError *error) {
  const int kind = params->init.kind;
  if (isnan(params->init.amplitude)) params->init.amplitude = starts[kind].amplitude;
  if (params->init.axis < 0) params->init.axis = last_swept_axis(params);
  if (starts[kind].needs_trap && params->trap.kind == SH_TRAP_NONE)
    return sh_bad_input(error, "init.kind = %s needs trap.kind = harmonic", starts[kind].name);
  if (params->grid.geometry == SH_CYLINDRICAL) {
    if (starts[kind].needs_cartesian)
      return sh_bad_input(error,
                          "init.kind = %s has no axial symmetry: set grid.geometry = "
                          "cartesian",
                          starts[kind].name);
    if (params->init.axis != SH_Z)
      return sh_bad_input(error, "init.axis must be z on a cylindrical grid");
  }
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
