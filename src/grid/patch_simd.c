/* Carries a patch's lines to the kernel and back, a bundle at a time.
 *
 * In memory a cell's fields lie side by side, while a kernel wants one field of several lines in
 * each vector. So square blocks of lines and fields are transposed on the way in and out. */
#include "grid/patch.h"

#include "ppm/bundle.h"

/* The lines of one bundle. Line `lane` is (j[lane], k[lane]) across the sweep. */
typedef struct {
  ptrdiff_t j[SH_LANES], k[SH_LANES];
  int count; /* the other lanes repeat the last line, so that there is no scalar tail */
} Lines;

/* The bundle's row for each double of a cell. A cell's padding goes to the spare row. */
typedef struct {
  ShVec *of[SH_SPINS * SH_FIELDS_MAX];
  int count;
} Rows;

SH_INLINE double *cell_of(const ShLayers *layers, const Lines *lines, int lane) {
  return layers->first + lines->j[lane] * layers->fast_step + lines->k[lane] * layers->slow_step;
}

/* Moves `count` layers to the bundle's cells from `first` on, or back. */
SH_INLINE void transpose(const ShLayers *layers, const Lines *lines, const Rows *rows, int first,
                         int count, bool inward) {
  const ptrdiff_t step = layers->step;
  const int fields = rows->count;
  double *line[SH_LANES];
  SH_EACH(n, 0, SH_LANES) line[n] = cell_of(layers, lines, n);
  for (ptrdiff_t i = 0; i < count; i++)
    for (ptrdiff_t f = 0; f < fields; f += SH_LANES) {
      ShVec block[SH_LANES], *row[SH_LANES], *cell[SH_LANES];
      SH_EACH(n, 0, SH_LANES) {
        cell[n] = (ShVec *)(line[n] + (i * step + f));
        row[n] = rows->of[f + n] + (first + i);
        block[n] = inward ? *cell[n] : *row[n];
      }
      sh_transpose(block);
      SH_EACH(n, 0, SH_LANES) {
        *(inward ? row[n] : cell[n]) = block[n];
      }
    }
}

static void gather(const ShLayers *layers, const Lines *lines, const Rows *rows, int first,
                   int count) {
  transpose(layers, lines, rows, first, count, true);
}

static void scatter(const ShLayers *layers, const Lines *lines, const Rows *rows, int first,
                    int count) {
  transpose(layers, lines, rows, first, count, false);
}

static bool is_image(ShWall wall) {
  return wall == SH_WALL_REFLECT || wall == SH_WALL_MIRROR;
}

/* The ghosts from depth `first` to before `end`, beyond the wall on one side. */
static void fill_wall(const ShGrid *grid, const ShBundle *bundle, int side, int first, int end) {
  const int axis = bundle->turn.axis, last = bundle->cells - 1;
  const ShWall wall = grid->plan.shape[axis].walls[side];
  const bool from_top = side == (wall != SH_WALL_PERIODIC);
  const ptrdiff_t outward = side ? 1 : -1;
  const ptrdiff_t inward = wall == SH_WALL_OUTFLOW ? 0 : from_top ? -1 : 1;
  for (int f = 0; f < grid->plan.field_count; f++) {
    const double sign = is_image(wall) && grid->plan.odd_axes[f] >> axis & 1 ? -1 : 1;
    const int row = grid->plan.row[axis][f];
    for (int spin = 0; spin < SH_SPINS; spin++) {
      ShVec *ghost = sh_bundle_field(bundle, spin, row) + (side ? last + 1 : -1);
      const ShVec *source =
          sh_bundle_field(bundle, spin ^ (wall == SH_WALL_MIRROR), row) + (from_top ? last : 0);
      for (int depth = first; depth < end; depth++)
        ghost[depth * outward] = sign * source[depth * inward];
    }
  }
}

/* On a line that is shorter than the halo, the deeper ghosts are images of nearer ones. */
static void fill_ghosts(const ShGrid *grid, const ShPatch *patch, const ShBundle *bundle,
                        const Lines *lines, const Rows *rows) {
  for (int side = 0; side < 2; side++)
    if (patch->beyond[side].first)
      gather(&patch->beyond[side], lines, rows, side ? patch->count : -SH_HALO, SH_HALO);
  for (int depth = 0; depth < SH_HALO; depth += patch->count) {
    const int end = depth + patch->count < SH_HALO ? depth + patch->count : SH_HALO;
    for (int side = 0; side < 2; side++)
      if (!patch->beyond[side].first) fill_wall(grid, bundle, side, depth, end);
  }
}

static Lines lines_from(const ShGrid *grid, int axis, ptrdiff_t first, ptrdiff_t end) {
  const ptrdiff_t in_row = grid->axis[sh_axis_across(axis, false)].count;
  Lines lines = {.count = end - first < SH_LANES ? (int)(end - first) : SH_LANES};
  ptrdiff_t j = first % in_row, k = first / in_row;
  for (int lane = 0; lane < SH_LANES; lane++) {
    lines.j[lane] = j;
    lines.k[lane] = k;
    if (lane + 1 < lines.count && ++j == in_row) j = 0, k++;
  }
  return lines;
}

/* The other two axes' factor of n_eq. */
static ShVec density_across(const ShGrid *grid, int axis, const Lines *lines) {
  const ShDuct *fast = grid->axis[sh_axis_across(axis, false)].duct;
  const ShDuct *slow = grid->axis[sh_axis_across(axis, true)].duct;
  ShVec density = sh_all(0);
  for (int lane = 0; lane < SH_LANES; lane++)
    density[lane] = fast[lines->j[lane]].density * slow[lines->k[lane]].density;
  return density;
}

static void announce(const ShGrid *grid, const ShLayers *cells, const Lines *next,
                     ShUpcoming *upcoming) {
  upcoming->left = 0;
  upcoming->step = cells->step;
  for (int lane = SH_LANES - 1; lane >= 0; lane--)
    for (int f = grid->cell_size - SH_LANES_MAX; f >= 0; f -= SH_LANES_MAX)
      upcoming->runs[upcoming->left++] = cell_of(cells, next, lane) + f;
}

static void add_shed(const ShGrid *grid, const ShPatch *patch, const ShBundle *bundle,
                     const Lines *lines, ShSum *sum) {
  const int axis = bundle->turn.axis;
  const ShDuct *along = grid->axis[axis].duct + patch->first;
  const ShDuct *fast = grid->axis[sh_axis_across(axis, false)].duct;
  const ShDuct *slow = grid->axis[sh_axis_across(axis, true)].duct;
  for (int lane = 0; lane < lines->count; lane++) {
    const double across = fast[lines->j[lane]].weight * slow[lines->k[lane]].weight;
    for (int i = 0; i < patch->count; i++)
      if (bundle->shed[i][lane] != 0)
        sh_sum_add(sum, bundle->shed[i][lane] * along[i].weight * across);
  }
}

static void find_rows(const ShGrid *grid, const ShBundle *bundle, Rows *rows) {
  const int per_spin = grid->plan.field_count, *row = grid->plan.row[bundle->turn.axis];
  rows->count = SH_SPINS * per_spin;
  for (int f = 0; f < SH_SPINS * SH_FIELDS_MAX; f++)
    rows->of[f] = f < rows->count ? sh_bundle_field(bundle, f / per_spin, row[f % per_spin])
                                  : bundle->rows + (ptrdiff_t)SH_SPARE_ROW * SH_ROW_LENGTH;
}

void SH_SIMD(sh_patch_walk)(const ShGrid *grid, ShSweep *sweep, const ShPatch *patch) {
  const int axis = sweep->turn.axis;
  const ShDuctShape *shape = &grid->plan.shape[axis];
  ShUpcoming upcoming = {0};
  ShBundle bundle = {.turn = sweep->turn,
                     .cells = patch->count,
                     .spacing = shape->spacing,
                     .duct = sh_duct_tabulate(grid->axis[axis].duct + patch->first, patch->count,
                                              grid->duct_table),
                     .flat = !shape->radial && shape->confinement == 0,
                     .starts_on_axis = shape->radial && grid->axis[axis].first + patch->first == 0,
                     .physics = sweep->physics,
                     .rows = (ShVec *)grid->bundle + SH_HALO,
                     .upcoming = &upcoming};
  for (int side = 0; side < 2; side++) {
    bundle.image[side] =
        !patch->beyond[side].first && patch->count >= SH_HALO && is_image(shape->walls[side]);
    bundle.swaps_spins[side] = shape->walls[side] == SH_WALL_MIRROR;
  }
  Rows rows;
  find_rows(grid, &bundle, &rows);
  const ShLayers cells = sh_layers_in_grid(grid, axis, patch->first);
  const ptrdiff_t total = sh_grid_lines(grid, axis);
  for (ptrdiff_t line = patch->first_line; line < patch->end_line; line += SH_LANES) {
    const Lines lines = lines_from(grid, axis, line, patch->end_line);
    const Lines next = lines_from(grid, axis, line + SH_LANES < total ? line + SH_LANES : 0, total);
    announce(grid, &cells, &next, &upcoming);
    gather(&cells, &lines, &rows, 0, patch->count);
    fill_ghosts(grid, patch, &bundle, &lines, &rows);
    for (int side = 0; side < 2; side++)
      if (patch->keep[side].first)
        scatter(&patch->keep[side], &lines, &rows, side ? patch->count - SH_HALO : 0, SH_HALO);
    bundle.across = density_across(grid, axis, &lines);
    bundle.repaired = sh_all(0);
    bundle.shed = NULL;
    sweep->kernel(&bundle);
    if (bundle.shed) add_shed(grid, patch, &bundle, &lines, sweep->shed);
    scatter(&cells, &lines, &rows, 0, patch->count);
    for (int lane = 0; lane < lines.count; lane++) sweep->repaired += bundle.repaired[lane];
  }
  for (int lane = 0; lane < SH_LANES; lane++) sweep->rate = fmax(sweep->rate, bundle.rate[lane]);
}
