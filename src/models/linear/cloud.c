#include "models/linear/cloud.h"

#include "physics/start.h"

/* Small enough to weigh nothing, and large enough that its square and 1 / n are still numbers. */
static const double vacuum_density = 1e-120;

/* Stands for tau = 0. */
static const double locking_drag = 1e100;

ShStatus sh_cloud_create(const ShParams *params, ShCloud *cloud, ShError *error) {
  *cloud = (ShCloud){.params = params};
  SH_TRY(
      sh_eos_create(params->gas.eos, params->gas.susceptibility_table, NULL, &cloud->eos, error));
  double t_over_tf = params->gas.t_over_tf;
  if (isnan(t_over_tf))
    t_over_tf = sh_eos_central_t_over_tf(cloud->eos, params->gas.e0_over_ef / 3);
  cloud->beta_mu = sh_eos_beta_mu(cloud->eos, t_over_tf);
  cloud->central = sh_eos_at(cloud->eos, cloud->beta_mu).density;
  return SH_OK;
}

void sh_cloud_release(ShCloud *cloud) {
  sh_eos_destroy(cloud->eos);
  cloud->eos = NULL;
}

ShMedium sh_cloud_at_depth(const ShCloud *cloud, double depth) {
  const double temperature = sh_gas_temperature(cloud->params);
  const ShEosPoint state = sh_eos_at(cloud->eos, cloud->beta_mu - depth);
  const double n = fmax(state.density / cloud->central, vacuum_density);
  const double diffusion = sh_transport_diffusion(&cloud->params->transport, n, temperature);
  const double stiffness = temperature / state.susceptibility; /* n / (2 chi) */
  const double pressure = n * temperature * state.pressure;
  return (ShMedium){.density = n,
                    .capacity = n / stiffness,
                    .pressure = pressure,
                    .bulk = fmax(0, 5 * pressure / 3 - n * stiffness),
                    .diffusion = diffusion,
                    .drag = fmin(stiffness / fabs(diffusion), locking_drag),
                    .vacuum = n <= vacuum_density};
}

static double depth_at(const ShCloud *cloud, const double point[SH_AXES]) {
  return sh_trap_potential(cloud->params, point) / sh_gas_temperature(cloud->params);
}

ShMedium sh_cloud_at(const ShCloud *cloud, const double point[SH_AXES]) {
  return sh_cloud_at_depth(cloud, depth_at(cloud, point));
}

/* d ln n / d(mu / T), which is 1 in a classical gas. */
static double compressibility(const ShCloud *cloud, double depth) {
  const double step = 1e-3;
  const ShMedium outer = sh_cloud_at_depth(cloud, depth + step);
  if (outer.vacuum) return 1;
  return log(sh_cloud_at_depth(cloud, depth - step).density / outer.density) / (2 * step);
}

double sh_cloud_start(const ShCloud *cloud, const double point[SH_AXES]) {
  const ShMedium medium = sh_cloud_at(cloud, point);
  double polarisation = sh_start_polarisation(cloud->params, point);
  /* A rigid shift has P = -z0 d(ln n)/dz, which the start gives for a classical profile. */
  if (cloud->params->init.kind == SH_START_SHIFTED)
    polarisation *= compressibility(cloud, depth_at(cloud, point));
  return polarisation * medium.density / medium.capacity;
}
