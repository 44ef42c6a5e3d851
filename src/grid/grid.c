/* For madvise. */
#define _DEFAULT_SOURCE // NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
#include "grid/grid.h"

#include "grid/layout.h"
#include <petscdmda.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20, PAGE_DOUBLES = 512, DMDA_BYTES_PER_CELL = 32 };

static int cell_size(const ShGridPlan *plan) {
  return (SH_SPINS * plan->field_count + SH_LANES_MAX - 1) / SH_LANES_MAX * SH_LANES_MAX;
}

/* In doubles. */
static size_t bundle_size(const ShGridPlan *plan) {
  return (size_t)(SH_FIRST_WORK_ROW + plan->work_rows) * SH_ROW_LENGTH * SH_LANES_MAX;
}

static double cell_count(const ShGridPlan *plan) {
  return (double)plan->shape[SH_X].cells * plan->shape[SH_Y].cells * plan->shape[SH_Z].cells;
}

static ShStatus choose_parts(const ShGridPlan *plan, int ranks, int parts[SH_AXES],
                             ShError *error) {
  const int cells[SH_AXES] = {plan->shape[SH_X].cells, plan->shape[SH_Y].cells,
                              plan->shape[SH_Z].cells};
  return sh_layout_choose(cells, SH_HALO, ranks, plan->ranks, parts, error);
}

ShStatus sh_grid_check(const ShGridPlan *plan, int ranks, ShError *error) {
  if (cell_count(plan) > (double)PETSC_MAX_INT)
    return sh_bad_input(error,
                        "grid.cells makes %.3g cells, too many for PETSc's %d-bit indices: use "
                        "fewer, or a PETSc built --with-64-bit-indices",
                        cell_count(plan), (int)(8 * sizeof(PetscInt)));
  int parts[SH_AXES];
  return choose_parts(plan, ranks, parts, error);
}

double sh_grid_bytes(const ShGridPlan *plan) {
  double longest = 0;
  for (int axis = 0; axis < SH_AXES; axis++) longest = fmax(longest, plan->shape[axis].cells);
  return cell_count(plan) * ((double)sizeof(double) * cell_size(plan) + DMDA_BYTES_PER_CELL) +
         longest * sizeof(ShDuct) + (double)bundle_size(plan) * sizeof(double);
}

/* A cache stores addresses that are whole pages apart in the same few places. So a stride of whole
 * pages is padded, or the cells of one grid line would push each other out. */
static ptrdiff_t staggered(ptrdiff_t doubles) {
  return doubles % PAGE_DOUBLES ? doubles : doubles + (ptrdiff_t)SH_LANES_MAX * SH_LANES_MAX;
}

/* PETSc's DMDA says which cells this rank owns, and who its neighbours are. It holds no fields: its
 * own exchange would keep a second copy of them all, and refresh the ghosts of every axis for each
 * sweep, which needs those of one. */
static ShStatus deal_cells(ShGrid *grid, const int parts[SH_AXES], ShError *error) {
  const ShDuctShape *shape = grid->plan.shape;
  DMBoundaryType edge[SH_AXES];
  for (int a = 0; a < SH_AXES; a++)
    edge[a] = parts[a] > 1 && shape[a].walls[1] == SH_WALL_PERIODIC ? DM_BOUNDARY_PERIODIC
                                                                    : DM_BOUNDARY_NONE;
  SH_PETSC(DMDACreate3d(grid->comm, edge[0], edge[1], edge[2], DMDA_STENCIL_STAR, shape[0].cells,
                        shape[1].cells, shape[2].cells, parts[0], parts[1], parts[2], 1, SH_HALO,
                        NULL, NULL, NULL, &grid->dm),
           error);
  SH_PETSC(DMSetUp(grid->dm), error);
  PetscInt first[SH_AXES], count[SH_AXES];
  const PetscMPIInt *around = NULL;
  SH_PETSC(DMDAGetCorners(grid->dm, first, first + 1, first + 2, count, count + 1, count + 2),
           error);
  SH_PETSC(DMDAGetNeighbors(grid->dm, &around), error);

  const int self = 13; /* the middle of the 3 x 3 x 3 neighbours */
  ptrdiff_t step = grid->cell_size;
  for (int a = 0, hop = 1; a < SH_AXES; hop *= 3, a++) {
    grid->axis[a] = (ShGridAxis){.first = (int)first[a], .count = (int)count[a], .step = step};
    if (count[a] > 1) step = staggered(step * count[a]);
    for (int side = 0; side < 2; side++) {
      const int rank = around[side ? self + hop : self - hop];
      grid->axis[a].neighbour[side] = parts[a] > 1 && rank >= 0 ? rank : MPI_PROC_NULL;
    }
  }
  return SH_OK;
}

/* A sweep along z would touch a new page of memory with every cell. With huge pages, the processor
 * has far fewer addresses to look up. */
static double *allocate(size_t doubles) {
  const size_t bytes = doubles * sizeof(double);
  const size_t alignment = bytes >= HUGE_PAGE ? HUGE_PAGE : SH_LANES_MAX * sizeof(double);
  const size_t rounded = (bytes / alignment + 1) * alignment;
  double *memory = aligned_alloc(alignment, rounded);
  if (!memory) return NULL;
#ifdef MADV_HUGEPAGE
  if (alignment == HUGE_PAGE) (void)madvise(memory, rounded, MADV_HUGEPAGE);
#endif
  return memory;
}

static double *allocate_zeros(size_t doubles) {
  double *memory = allocate(doubles);
  return memory ? memset(memory, 0, doubles * sizeof *memory) : NULL;
}

static bool build_duct(ShGrid *grid, int a) {
  ShGridAxis *axis = &grid->axis[a];
  ShDuct *table = malloc(sizeof *table * ((size_t)axis->count + 2 * (size_t)SH_HALO));
  if (!table) return false;
  axis->duct = table + SH_HALO;
  for (int i = -SH_HALO; i < axis->count + SH_HALO; i++)
    axis->duct[i] = sh_duct_cell(&grid->plan.shape[a], axis->first + i);
  return true;
}

static bool allocate_slabs(ShGrid *grid) {
  size_t exchanged = 0, pieced = 0;
  for (int a = 0; a < SH_AXES; a++) {
    const int *neighbour = grid->axis[a].neighbour;
    const size_t doubles = (size_t)sh_grid_layer(grid, a) * SH_HALO;
    if (neighbour[0] != MPI_PROC_NULL || neighbour[1] != MPI_PROC_NULL)
      exchanged = PetscMax(exchanged, doubles);
    if (grid->axis[a].count > grid->plan.longest_piece) pieced = PetscMax(pieced, doubles);
  }
  for (int side = 0; side < 2; side++) {
    grid->sent[side] = allocate(exchanged);
    grid->ghosts[side] = allocate(exchanged);
    grid->kept[side] = allocate(PetscMax(exchanged, pieced));
    if (!grid->sent[side] || !grid->ghosts[side] || !grid->kept[side]) return false;
  }
  grid->seam = allocate(pieced);
  return grid->seam;
}

static bool allocate_arrays(ShGrid *grid) {
  for (int a = 0; a < SH_AXES; a++)
    if (!build_duct(grid, a)) return false;
  grid->cells = allocate_zeros((size_t)grid->axis[SH_Z].step * grid->axis[SH_Z].count);
  grid->bundle = allocate_zeros(bundle_size(&grid->plan));
  grid->duct_table = allocate((size_t)SH_DUCT_ROWS * SH_ROW_LENGTH);
  return grid->cells && grid->bundle && grid->duct_table && allocate_slabs(grid);
}

static ShStatus choose_overlap(bool *overlaps, ShError *error) {
  const char *wish = getenv("SPINHYDRO_OVERLAP");
  *overlaps = !wish || !*wish || strcmp(wish, "1") == 0;
  if (*overlaps || strcmp(wish, "0") == 0) return SH_OK;
  return sh_bad_input(error, "SPINHYDRO_OVERLAP = %s: choose 0 or 1", wish);
}

ShStatus sh_grid_create(MPI_Comm comm, const ShGridPlan *plan, ShGrid *grid, ShError *error) {
  *grid = (ShGrid){.plan = *plan, .comm = comm, .cell_size = cell_size(plan)};
  int parts[SH_AXES];
  SH_TRY(choose_parts(plan, sh_comm_size(comm), parts, error));
  SH_TRY(sh_agree(comm, sh_isa_choose(&grid->isa, error), error));
  SH_TRY(sh_agree(comm, choose_overlap(&grid->overlaps, error), error));
  SH_TRY(sh_agree(comm, deal_cells(grid, parts, error), error));
  const ShStatus status =
      allocate_arrays(grid) ? SH_OK : sh_bad_input(error, "grid.cells does not fit in memory");
  return sh_agree(comm, status, error);
}

void sh_grid_release(ShGrid *grid) {
  for (int a = 0; a < SH_AXES; a++)
    if (grid->axis[a].duct) free(grid->axis[a].duct - SH_HALO);
  for (int side = 0; side < 2; side++) {
    free(grid->sent[side]);
    free(grid->ghosts[side]);
    free(grid->kept[side]);
  }
  free(grid->seam);
  free(grid->cells);
  free(grid->bundle);
  free(grid->duct_table);
  (void)DMDestroy(&grid->dm);
}
