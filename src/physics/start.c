#include "physics/start.h"

#include <gsl/gsl_sf_bessel.h>
#include <math.h>

static double square(double x) {
  return x * x;
}

static double radius_squared(const double point[SH_AXES]) {
  return square(point[SH_X]) + square(point[SH_Y]) + square(point[SH_Z]);
}

static ShDisturbance equilibrium(const ShStart *start, const double point[SH_AXES]) {
  (void)start, (void)point;
  return (ShDisturbance){0};
}

/* The cloud is in equilibrium, and it is the model that leaves the trap out. */
static ShDisturbance release(const ShStart *start, const double point[SH_AXES]) {
  return equilibrium(start, point);
}

/* P = A (z / l) / (1 + V / T), with l^2 = 2 T. */
static ShDisturbance dipole(const ShStart *start, const double point[SH_AXES]) {
  const double width = sqrt(2 * start->temperature), *omega = start->shape.frequency;
  const double squeezed[] = {point[SH_X], omega[SH_Y] * point[SH_Y], omega[SH_Z] * point[SH_Z]};
  return (ShDisturbance){.polarisation = start->amplitude * point[SH_Z] / width /
                                         (1 + radius_squared(squeezed) / square(width))};
}

/* n_sigma(z) = n_eq(z -+ z0) / 2 = (n_eq(z) / 2) exp(+- omega_z^2 z0 z / T - z0^2 / l_z^2) */
static ShDisturbance shifted(const ShStart *start, const double point[SH_AXES]) {
  const double omega = start->shape.frequency[SH_Z];
  return (ShDisturbance){-square(start->z0 / (sqrt(2 * start->temperature) / omega)),
                         square(omega) * start->z0 * point[SH_Z] / start->temperature};
}

/* P = A exp(-r^2) */
static ShDisturbance blob(const ShStart *start, const double point[SH_AXES]) {
  return (ShDisturbance){.polarisation = start->amplitude * exp(-radius_squared(point))};
}

static ShDisturbance shock_tube(const ShStart *start, const double point[SH_AXES]) {
  return (ShDisturbance){.density = point[start->axis] < 0 ? 0 : -start->amplitude};
}

static double wave_profile(const ShStart *start, const double point[SH_AXES]) {
  return cos(M_PI * start->wavelengths * point[start->axis] / start->half_width);
}

/* It travels towards positive coordinates. Between walls that reflect it must stand instead. */
static ShDisturbance sound_wave(const ShStart *start, const double point[SH_AXES]) {
  ShDisturbance wave = {.density = start->amplitude * wave_profile(start, point)};
  if (!start->between_walls) wave.velocity[start->axis] = sqrt(start->temperature) * wave.density;
  return wave;
}

/* A wave along x moves the gas along y, one along y moves it along z, and one along z along x. */
int sh_start_flow_axis(const ShStart *start) {
  return start->cylindrical ? SH_Z : (start->axis + 1) % SH_AXES;
}

/* The profile's slope is zero at the walls, along which the gas slips freely. */
static ShDisturbance shear_wave(const ShStart *start, const double point[SH_AXES]) {
  double profile = wave_profile(start, point);
  if (start->cylindrical)
    profile = gsl_sf_bessel_J0(gsl_sf_bessel_zero_J1((unsigned)start->wavelengths) * point[SH_X] /
                               start->half_width);
  ShDisturbance wave = {0};
  wave.velocity[sh_start_flow_axis(start)] = start->amplitude * profile;
  return wave;
}

/* u_i = A omega_i x_i. Each width swings by about half the amplitude, however long the cloud. */
static ShDisturbance breathing(const ShStart *start, const double point[SH_AXES]) {
  ShDisturbance kick = {0};
  for (int axis = 0; axis < SH_AXES; axis++)
    kick.velocity[axis] = start->amplitude * start->shape.frequency[axis] * point[axis];
  return kick;
}

/* u = A (x, -y, 0) */
static ShDisturbance quadrupole(const ShStart *start, const double point[SH_AXES]) {
  return (ShDisturbance){
      .velocity = {start->amplitude * point[SH_X], -start->amplitude * point[SH_Y]}};
}

/* u = A omega_z (0, 0, z) */
static ShDisturbance axial(const ShStart *start, const double point[SH_AXES]) {
  return (ShDisturbance){.velocity[SH_Z] =
                             start->amplitude * start->shape.frequency[SH_Z] * point[SH_Z]};
}

/* u = A (z, 0, x), which tilts the cloud about y without making it rotate. */
static ShDisturbance scissors(const ShStart *start, const double point[SH_AXES]) {
  return (ShDisturbance){
      .velocity = {start->amplitude * point[SH_Z], 0, start->amplitude * point[SH_X]}};
}

static ShStatus check_dipole(const ShStart *start, ShError *error) {
  const double most = 2 * start->shape.frequency[SH_Z];
  if (fabs(start->amplitude) < most) return SH_OK;
  return sh_bad_input(error,
                      "init.amplitude = %g would make a density negative: a dipole needs less "
                      "than 2 trap.lambda = %g",
                      start->amplitude, most);
}

/* A blob reaches its amplitude only at a point, so it may have exactly 1. */
static ShStatus check_amplitude(const ShStart *start, ShError *error) {
  const double size = fabs(start->amplitude);
  if (size < 1 || (size == 1 && start->kind->magnetised)) return SH_OK;
  return sh_bad_input(error, "init.amplitude = %g would empty a cell: %s needs less than 1",
                      start->amplitude, start->kind->name);
}

const ShStartKind sh_start_kinds[] = {
#define SH_START(function, ...) {#function, function, __VA_ARGS__},
#include <physics/starts.def>
};
const int sh_start_kind_count = SH_COUNT(sh_start_kinds);

double sh_start_density_ratio(const ShStart *start, const ShDisturbance *disturbance, int spin) {
  const double excess = spin == SH_UP ? disturbance->polarisation : -disturbance->polarisation;
  return start->kind->rigid ? exp(excess + disturbance->density)
                            : 1 + disturbance->density + excess;
}

bool sh_start_has_dipole(const ShStart *start) {
  return start->kind->family == SH_STARTS_DIPOLE &&
         (start->kind->rigid ? start->z0 : start->amplitude) != 0;
}
