#include "models/linear/medium.h"

/* Small enough to weigh nothing, and large enough that its square and 1 / n are still numbers. */
static const double vacuum_density = 1e-120;

/* Stands for tau = 0. */
static const double locking_drag = 1e100;

ShProfile sh_profile_of(const ShCloud *cloud) {
  return (ShProfile){cloud, sh_eos_at(cloud->eos, cloud->beta_mu).density};
}

ShLinearMedium sh_medium_at_depth(ShProfile profile, double depth) {
  const ShCloud *cloud = profile.cloud;
  const double temperature = cloud->temperature;
  const ShEosPoint state = sh_eos_at(cloud->eos, cloud->beta_mu - depth);
  const double n = fmax(state.density / profile.central, vacuum_density);
  const double diffusion = sh_cloud_diffusion(cloud, n);
  const double stiffness = temperature / state.susceptibility; /* n / (2 chi) */
  const double pressure = n * temperature * state.pressure;
  return (ShLinearMedium){.density = n,
                          .capacity = n / stiffness,
                          .pressure = pressure,
                          .bulk = fmax(0, 5 * pressure / 3 - n * stiffness),
                          .diffusion = diffusion,
                          .drag = fmin(stiffness / fabs(diffusion), locking_drag),
                          .vacuum = n <= vacuum_density};
}

static double depth_at(const ShCloud *cloud, const double point[SH_AXES]) {
  return sh_trap_potential(&cloud->trap, point) / cloud->temperature;
}

ShLinearMedium sh_medium_at(ShProfile profile, const double point[SH_AXES]) {
  return sh_medium_at_depth(profile, depth_at(profile.cloud, point));
}

/* d ln n / d(mu / T), which is 1 in a classical gas. */
static double compressibility(ShProfile profile, double depth) {
  const double step = 1e-3;
  const ShLinearMedium outer = sh_medium_at_depth(profile, depth + step);
  if (outer.vacuum) return 1;
  return log(sh_medium_at_depth(profile, depth - step).density / outer.density) / (2 * step);
}

double sh_medium_start(ShProfile profile, const ShStart *start, const double point[SH_AXES]) {
  const ShLinearMedium medium = sh_medium_at(profile, point);
  double polarisation = sh_start_at(start, point).polarisation;
  /* A rigid shift has P = -z0 d(ln n)/dz, which the start gives for a classical profile. */
  if (start->kind->rigid) polarisation *= compressibility(profile, depth_at(profile.cloud, point));
  return polarisation * medium.density / medium.capacity;
}
