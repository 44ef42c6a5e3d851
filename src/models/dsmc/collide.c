#include "models/dsmc/collide.h"

#include <stdlib.h>

static bool reserve_cells(ShSortedPencil *sorted) {
  if (sorted->cut.count + SH_PADDING <= sorted->cell_room) return true;
  const size_t room = 2 * (size_t)sorted->cut.count + SH_PADDING;
  free(sorted->start[SH_UP]);
  int32_t *words = sorted->start[SH_UP] = calloc(4 * room, sizeof *words);
  sorted->cell_room = words ? (long long)room : 0;
  if (!words) return false;
  sorted->start[SH_DOWN] = words + room;
  sorted->open = (ShOpenCells){words + 2 * room, (float *)(words + 3 * room)};
  return true;
}

static bool reserve_particles(ShSortedPencil *sorted, long long particles) {
  if (particles + SH_PADDING <= sorted->particle_room) return true;
  const size_t room = (size_t)(particles + particles / 4) + SH_PADDING;
  free(sorted->order);
  sorted->order = room < INT32_MAX ? calloc(room, sizeof(double *) + 2 * sizeof(int32_t)) : NULL;
  sorted->particle_room = sorted->order ? (long long)room : 0;
  if (!sorted->order) return false;
  sorted->cell = (int32_t *)(sorted->order + room);
  sorted->rank_in_cell = sorted->cell + room;
  return true;
}

bool sh_sorted_reserve(ShSortedPencil *sorted, long long particles) {
  return reserve_cells(sorted) && reserve_particles(sorted, particles);
}

void sh_sorted_release(ShSortedPencil *sorted) {
  free(sorted->start[SH_UP]);
  free(sorted->order);
}
