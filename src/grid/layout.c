#include "grid/layout.h"

#include <math.h>
#include <stdbool.h>

static bool fits(const int cells[SH_AXES], int halo, const int parts[SH_AXES]) {
  for (int axis = 0; axis < SH_AXES; axis++)
    if (parts[axis] > 1 && cells[axis] / parts[axis] < halo) return false;
  return true;
}

/* The work of the busiest rank: its cells, plus half a cell for each ghost that it receives. Ghosts
 * along later axes count a little less, because they lie in longer runs of memory. So a tie goes to
 * a cut across z. */
static double work(const int cells[SH_AXES], int halo, const int parts[SH_AXES]) {
  double volume = 1, ghosts = 0;
  for (int axis = 0; axis < SH_AXES; axis++) {
    const double width = ceil((double)cells[axis] / parts[axis]);
    volume *= width;
    ghosts += fmin(parts[axis] - 1, 2) * halo / width * (1 - 0.05 * axis);
  }
  return volume * (1 + ghosts / 2);
}

static bool best_parts(const int cells[SH_AXES], int halo, int ranks, int parts[SH_AXES]) {
  double least = INFINITY;
  for (int x = 1; x <= ranks; x++) {
    if (ranks % x) continue;
    for (int y = 1; y <= ranks / x; y++) {
      const int trial[SH_AXES] = {x, y, ranks / x / y};
      if (ranks / x % y || !fits(cells, halo, trial) || work(cells, halo, trial) >= least) continue;
      least = work(cells, halo, trial);
      for (int axis = 0; axis < SH_AXES; axis++) parts[axis] = trial[axis];
    }
  }
  return isfinite(least);
}

static ShStatus follow_wish(const int cells[SH_AXES], int halo, int ranks, const int wish[SH_AXES],
                            int parts[SH_AXES], ShError *error) {
  const double product = (double)wish[SH_X] * wish[SH_Y] * wish[SH_Z];
  if (product != ranks)
    return sh_bad_input(error, "grid.ranks asks for %.0f ranks, but the run has %d", product,
                        ranks);
  if (!fits(cells, halo, wish))
    return sh_bad_input(error, "grid.ranks leaves a rank fewer than %d cells along an axis", halo);
  for (int axis = 0; axis < SH_AXES; axis++) parts[axis] = wish[axis];
  return SH_OK;
}

ShStatus sh_layout_choose(const int cells[SH_AXES], int halo, int ranks, const int wish[SH_AXES],
                          int parts[SH_AXES], ShError *error) {
  if (wish[SH_X] > 0) return follow_wish(cells, halo, ranks, wish, parts, error);
  if (best_parts(cells, halo, ranks, parts)) return SH_OK;
  int fewer = ranks - 1;
  while (!best_parts(cells, halo, fewer, parts)) fewer--;
  return sh_bad_input(error,
                      "grid.cells is too small for %d ranks: each needs %d advanced cells along "
                      "an axis that is cut. The largest smaller number of ranks that fits is %d",
                      ranks, halo, fewer);
}
