#include "models/dsmc/scales.h"

/* A step of x tau makes D too large by x^2 / 12, and most atoms are where tau is longer than at the
 * peak. A step of x / omega changes a rate by about as much. */
static const double step_in_tau = 0.3, step_in_omega = 0.1;
static const double fewest_per_cell = 6, most_per_cell = 24;

/* The volume that the cloud would fill at its peak density, as a length along each axis. Two clouds
 * that are apart count as if they had met. */
static void filled_lengths(const ShGasSetup *setup, const ShCloudSize *cloud,
                           double length[SH_AXES]) {
  for (int a = 0; a < SH_AXES; a++)
    length[a] = sh_vessel_is_box(&setup->vessel) ? 2 * setup->vessel.half_width[a]
                                                 : sqrt(2 * M_PI) * cloud->width[a];
}

/* Kinetic energy that the gas has gained is taken as heat. A cold Fermi gas has a small heat
 * capacity, and collides more often as it warms. */
static double likely_temperature(const ShMedium *medium, double speed, double first_speed) {
  const double gain = fmax(speed * speed - first_speed * first_speed, 0);
  return medium->temperature + (medium->fermi.states > 0 ? 2 * gain : gain);
}

static double choose_step(const ShGasSetup *setup, const ShGasScales *scales, double tau) {
  double step = step_in_tau * tau;
  if (setup->fastest_omega > 0) return fmin(step, step_in_omega / setup->fastest_omega);
  for (int a = 0; a < SH_AXES; a++)
    if (scales->grid.blocks[a] > 1 || a == SH_Z)
      step = fmin(step, 0.3 * sh_block_edge(&scales->grid, a) / scales->book.speed);
  return step;
}

ShGasScales sh_gas_scales(const ShGasSetup *setup, const ShCloudSize *cloud, double first_speed) {
  const ShMedium *medium = &setup->medium;
  const bool box = sh_vessel_is_box(&setup->vessel);
  double length[SH_AXES];
  filled_lengths(setup, cloud, length);
  const double number_density = cloud->particles / (length[SH_X] * length[SH_Y] * length[SH_Z]);
  const double peak = setup->weight * number_density;
  ShGasScales scales = {
      .grid = box ? sh_blocks_for_box(setup->vessel.half_width, cloud->particles,
                                      medium->fermi.states > 0)
                  : sh_blocks_for_cloud(cloud),
      .book = {.medium = medium,
               .weight = setup->weight,
               .length = length[SH_X],
               .speed = cloud->speed,
               .typical = medium->at(medium->context, peak,
                                     likely_temperature(medium, cloud->speed, first_speed))}};
  const double tau = 1 / (peak * scales.book.typical.drag);
  scales.mean_free_path = sqrt(8 / M_PI) * cloud->speed * tau;
  /* The shape of a Fermi gas's ellipsoids lags half a step, which leaves a first-order error. */
  scales.step = choose_step(setup, &scales, tau) * (medium->fermi.states > 0 ? 0.5 : 1);

  const double resolving = number_density * pow(scales.mean_free_path / 3, 3);
  const double per_cell =
      setup->per_cell > 0 ? setup->per_cell : fmin(fmax(resolving, fewest_per_cell), most_per_cell);
  scales.book.per_cell = per_cell;
  const ShCellCut cut = sh_cells_cut(&scales.grid, per_cell / number_density);
  scales.coarseness =
      fmax(fmax(cut.edge[SH_X], cut.edge[SH_Y]), cut.edge[SH_Z]) / scales.mean_free_path;
  return scales;
}
