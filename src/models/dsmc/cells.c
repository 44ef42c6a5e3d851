#include "models/dsmc/cells.h"

#include <math.h>

/* In standard deviations. Beyond it the density is under 1/2000 of the peak. */
static const double cloud_edge = 3.9;
enum { LEAST_BLOCKS = 10 };

ShCloudSize sh_cloud_size(const ShCensus census[SH_SPINS]) {
  ShCloudSize cloud = {.particles = census[SH_UP].count + census[SH_DOWN].count};
  for (int a = 0; a < SH_AXES; a++) {
    double scatter = 0;
    for (int s = 0; s < SH_SPINS; s++) {
      if (census[s].count == 0) continue;
      const double centre = census[s].position[a] / census[s].count;
      scatter += census[s].position_squared[a] - centre * census[s].position[a];
      cloud.reach[a] = fmax(cloud.reach[a], fabs(centre));
    }
    cloud.width[a] = sqrt(fmax(scatter, 0) / cloud.particles);
  }
  const double squares = census[SH_UP].speed_squared + census[SH_DOWN].speed_squared;
  cloud.speed = sqrt(squares / (3 * cloud.particles));
  return cloud;
}

static int clamp(double value, int least, int most) {
  return (int)fmin(fmax(value, least), most);
}

bool sh_pencil_is_outside(const ShBlockGrid *grid, int pencil) {
  const int y = pencil % grid->blocks[SH_Y], z = pencil / grid->blocks[SH_Y];
  return grid->open &&
         (y == 0 || z == 0 || y == grid->blocks[SH_Y] - 1 || z == grid->blocks[SH_Z] - 1);
}

/* The shortest side is cut first. What its rounding leaves over goes to the longer ones. */
static void cut_evenly(const double side[SH_AXES], double pieces, int most, int parts[SH_AXES]) {
  bool done[SH_AXES] = {false};
  for (int left = SH_AXES; left > 0; left--) {
    int shortest = -1;
    double volume = 1;
    for (int a = 0; a < SH_AXES; a++) {
      if (done[a]) continue;
      volume *= side[a];
      if (shortest < 0 || side[a] < side[shortest]) shortest = a;
    }
    const double share = volume / pieces;
    const double edge = left == 3 ? cbrt(share) : left == 2 ? sqrt(share) : share;
    parts[shortest] = clamp(side[shortest] / edge + 0.5, 1, most);
    pieces /= parts[shortest];
    done[shortest] = true;
  }
}

ShBlockGrid sh_blocks_for_box(const double half_width[SH_AXES], double particles, bool blocking) {
  const double in_block = blocking ? 1000 : 200; /* the fewer, the better a pencil fits the cache */
  ShBlockGrid grid = {.half_width = {half_width[SH_X], half_width[SH_Y], half_width[SH_Z]}};
  cut_evenly(half_width, particles / in_block, SH_AXIS_BLOCKS_MAX, grid.blocks);
  return grid;
}

/* Pauli blocking has an error from the change of the gas across a block, as edge^2, and one from
 * noise, as 1 / (particles edge^3). Their sum is least if the edge shrinks as particles^(-1/5). */
ShBlockGrid sh_blocks_for_cloud(const ShCloudSize *cloud) {
  const double edge = 0.3 * pow(1e6 / cloud->particles, 0.2); /* in widths */
  ShBlockGrid grid = {.open = true};
  for (int a = 0; a < SH_AXES; a++) {
    const double inside = cloud->reach[a] + cloud_edge * cloud->width[a];
    const int blocks =
        clamp(2 * inside / (edge * cloud->width[a]) + 0.5, LEAST_BLOCKS, SH_AXIS_BLOCKS_MAX - 2);
    grid.blocks[a] = blocks + 2;
    grid.half_width[a] = inside * (blocks + 2) / blocks;
  }
  return grid;
}

bool sh_blocks_will_do(const ShBlockGrid *grid, const ShBlockGrid *wanted) {
  for (int a = 0; a < SH_AXES; a++)
    if (fabs(sh_block_edge(grid, a) / sh_block_edge(wanted, a) - 1) > 0.1 ||
        fabs(grid->half_width[a] / wanted->half_width[a] - 1) > 0.1)
      return false;
  return true;
}

static ShCellCut cut_into(const ShBlockGrid *grid, const int parts[SH_AXES]) {
  ShCellCut cut = {.per_block = 1, .volume = 1};
  for (int a = 0; a < SH_AXES; a++) {
    cut.parts[a] = parts[a];
    cut.edge[a] = sh_block_edge(grid, a) / parts[a];
    cut.per_block *= parts[a];
    cut.volume *= cut.edge[a];
  }
  cut.count = cut.per_block * grid->blocks[SH_X];
  return cut;
}

ShCellCut sh_cells_whole_blocks(const ShBlockGrid *grid) {
  return cut_into(grid, (const int[]){1, 1, 1});
}

/* Where a cloud is thin, cells are kept small although most are then empty. An edge of x widths
 * makes a dipole decay too fast by about x^2 / 3, which a third of a block keeps below the noise.
 */
ShCellCut sh_cells_cut(const ShBlockGrid *grid, double volume) {
  const int most = (1 << SH_CELL_BITS) / (16 * SH_AXIS_BLOCKS_MAX), least = grid->open ? 3 : 1;
  double side[SH_AXES];
  int parts[SH_AXES];
  for (int a = 0; a < SH_AXES; a++) side[a] = sh_block_edge(grid, a);
  cut_evenly(side, fmin(sh_block_volume(grid) / volume, most), most, parts);
  for (int a = 0; a < SH_AXES; a++) parts[a] = parts[a] > least ? parts[a] : least;
  return cut_into(grid, parts);
}
