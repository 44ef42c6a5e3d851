#include "models/linear/mesh.h"

#include <stdlib.h>

/* Where the axis ends: the wall replaces the transverse ends of a wider grid. */
static double half_width(const ShLinearSetup *setup, int axis) {
  const ShParams *keys = &setup->problem->keys;
  const double extent = keys->grid.extent.item[axis == SH_Z ? sh_grid_items(keys) - 1 : axis];
  return axis == SH_Z ? extent : fmin(extent, setup->wall);
}

/* What is periodic and even, or odd, about 0 is the same about the ends. */
static ShEnd upper_end(const ShLinearSetup *setup, int axis, bool odd) {
  if (axis != SH_Z && half_width(setup, axis) >= setup->wall) return SH_END_WALL;
  if (setup->problem->keys.grid.boundary == SH_BOUNDARY_OUTFLOW) return SH_END_OPEN;
  return odd && setup->problem->keys.grid.boundary == SH_BOUNDARY_PERIODIC ? SH_END_NODE
                                                                           : SH_END_WALL;
}

static ShFoldedAxis outline_axis(const ShLinearSetup *setup, int a) {
  const int key = sh_grid_item_of(&setup->problem->keys, a);
  ShFoldedAxis axis = {.whole_cells = key < 0 ? 1 : (int)setup->problem->keys.grid.cells.item[key],
                       .radial = a == SH_X && setup->problem->start.cylindrical,
                       .odd = a == SH_Z && !setup->problem->start.kind->magnetised};
  axis.swept = axis.whole_cells > 1;
  axis.straddles = !axis.radial && axis.whole_cells % 2 == 1;
  axis.cells = axis.radial ? axis.whole_cells : axis.whole_cells / 2 + axis.straddles;
  axis.indices = axis.cells + axis.swept;
  axis.lower = axis.odd && !axis.straddles ? SH_END_NODE : SH_END_WALL;
  axis.upper = axis.swept ? upper_end(setup, a, axis.odd) : SH_END_WALL;
  return axis;
}

ShFoldedMesh sh_folded_outline(const ShLinearSetup *setup) {
  ShFoldedMesh mesh = {.wall = INFINITY};
  for (int a = 0; a < SH_AXES; a++) {
    mesh.axis[a] = outline_axis(setup, a);
    if (mesh.axis[a].swept) mesh.swept[mesh.swept_count++] = a;
  }
  if (mesh.axis[SH_X].swept && mesh.axis[SH_Y].swept) mesh.wall = setup->wall;
  return mesh;
}

ShStatus sh_folded_create(const ShLinearSetup *setup, ShFoldedMesh *mesh, ShError *error) {
  *mesh = sh_folded_outline(setup);
  for (int a = 0; a < SH_AXES; a++) {
    const int key = sh_grid_item_of(&setup->problem->keys, a);
    if (key < 0) continue;
    ShFoldedAxis *axis = &mesh->axis[a];
    const double cells = axis->whole_cells;
    const double stretch = setup->keys->stretch.item[key];
    axis->whole_faces = malloc(((size_t)axis->whole_cells + 1) * sizeof(double));
    if (!axis->whole_faces) return sh_fail(error, "out of memory");
    for (int i = 0; i <= axis->whole_cells; i++) {
      const double xi = axis->radial ? i / cells : (2.0 * i - cells) / cells;
      axis->whole_faces[i] =
          half_width(setup, a) * (stretch > 1e-8 ? sinh(stretch * xi) / sinh(stretch) : xi);
    }
  }
  return SH_OK;
}

void sh_folded_release(ShFoldedMesh *mesh) {
  for (int a = 0; a < SH_AXES; a++) free(mesh->axis[a].whole_faces);
}

double sh_folded_face(const ShFoldedAxis *axis, int index) {
  return index == 0 ? 0 : axis->whole_faces[axis->whole_cells - axis->cells + index];
}

double sh_folded_centre(const ShFoldedAxis *axis, int index) {
  if (index == 0 && (axis->straddles || !axis->swept)) return 0;
  return (sh_folded_face(axis, index) + sh_folded_face(axis, index + 1)) / 2;
}

ShPlace sh_place_moved(ShPlace place, int axis, int offset) {
  place.index[axis] += offset;
  return place;
}

ShPlace sh_place_toggled(ShPlace place, int axis) {
  place.faces ^= 1U << axis;
  return place;
}

static bool on_face(ShPlace place, int axis) {
  return (place.faces >> axis & 1U) != 0;
}

bool sh_place_is_cell(const ShFoldedMesh *mesh, ShPlace place) {
  for (int a = 0; a < SH_AXES; a++)
    if (place.index[a] == mesh->axis[a].cells) return false;
  return true;
}

static bool is_free_along(const ShFoldedAxis *axis, int index, bool face) {
  if (index < 0 || index > axis->cells) return false;
  if (!face) return index < axis->cells && !(index == 0 && axis->odd && axis->straddles);
  if (index == 0) return axis->lower != SH_END_WALL;
  return index < axis->cells || axis->upper != SH_END_WALL;
}

bool sh_place_is_free(const ShFoldedMesh *mesh, ShPlace place) {
  for (int a = 0; a < SH_AXES; a++)
    if (!is_free_along(&mesh->axis[a], place.index[a], on_face(place, a))) return false;
  return true;
}

bool sh_place_is_open(const ShFoldedMesh *mesh, ShPlace place, int axis) {
  return mesh->axis[axis].upper == SH_END_OPEN && place.index[axis] == mesh->axis[axis].cells;
}

void sh_place_point(const ShFoldedMesh *mesh, ShPlace place, double point[SH_AXES]) {
  for (int a = 0; a < SH_AXES; a++)
    point[a] = on_face(place, a) ? sh_folded_face(&mesh->axis[a], place.index[a])
                                 : sh_folded_centre(&mesh->axis[a], place.index[a]);
}

double sh_place_length(const ShFoldedMesh *mesh, ShPlace place, int axis) {
  const ShFoldedAxis *along = &mesh->axis[axis];
  const int i = place.index[axis];
  if (!on_face(place, axis)) return sh_folded_face(along, i + 1) - sh_folded_face(along, i);
  const double above = i < along->cells ? sh_folded_centre(along, i) : sh_folded_face(along, i);
  return above - (i > 0 ? sh_folded_centre(along, i - 1) : 0);
}

/* The share of a cell or a face that lies inside the round wall: the mean of exact chords along an
 * axis on which the place has a width. */
static double share_inside_wall(const ShFoldedMesh *mesh, ShPlace place) {
  enum { CHORDS = 16 };
  const int along = on_face(place, SH_Y) ? SH_X : SH_Y;
  const int across = SH_X + SH_Y - along;
  const double start = sh_folded_face(&mesh->axis[along], place.index[along]);
  const double first = sh_folded_face(&mesh->axis[across], place.index[across]);
  const double width = on_face(place, across) ? 0 : sh_place_length(mesh, place, across);
  double sum = 0;
  for (int chord = 0; chord < CHORDS; chord++) {
    const double x = first + width * (chord + 0.5) / CHORDS;
    const double end = sqrt(fmax(0, mesh->wall * mesh->wall - x * x));
    sum += fmin(1, fmax(0, end - start) / sh_place_length(mesh, place, along));
  }
  return sum / CHORDS;
}

double sh_place_volume(const ShFoldedMesh *mesh, ShPlace place) {
  double volume = isinf(mesh->wall) ? 1 : share_inside_wall(mesh, place);
  for (int a = 0; a < SH_AXES; a++) {
    const ShFoldedAxis *axis = &mesh->axis[a];
    if (!axis->whole_faces) continue;
    const double length = sh_place_length(mesh, place, a);
    const double radius =
        sh_folded_face(axis, place.index[a]) + (on_face(place, a) ? 0 : length / 2);
    volume *= length * (axis->radial ? 2 * M_PI * radius : 2);
  }
  return volume;
}

double sh_place_area(const ShFoldedMesh *mesh, ShPlace face, int axis) {
  return sh_place_volume(mesh, face) / sh_place_length(mesh, face, axis);
}
