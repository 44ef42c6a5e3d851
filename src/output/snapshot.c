#include "output/snapshot.h"

#include "store/archive.h"
#include <spinhydro/version.h>
#include <stdlib.h>

enum { SNAPSHOT_FORMAT = 1 };

static const char *const centre_names[2][SH_AXES] = {{"x", "y", "z"}, {"rho", NULL, "z"}};
static const char *const face_names[2][SH_AXES] = {{"x_faces", "y_faces", "z_faces"},
                                                   {"rho_faces", NULL, "z_faces"}};

bool sh_mesh_is_cylindrical(const ShMesh *mesh) {
  return mesh->faces[SH_Y] == NULL;
}

const char *sh_mesh_faces_name(const ShMesh *mesh, int axis) {
  return face_names[sh_mesh_is_cylindrical(mesh)][axis];
}

/* `room` holds the faces and the centres of every axis. It is NULL but on rank 0. */
static void add_coordinates(ShArchive *archive, const ShMesh *mesh, double *room) {
  const ShHolder holder = room ? SH_HELD_HERE : SH_HELD_ELSEWHERE;
  for (int axis = 0; axis < SH_AXES; axis++) {
    if (!mesh->faces[axis]) continue;
    const long long cells = mesh->cells[axis];
    double *faces = room, *centres = room ? room + cells + 1 : NULL;
    if (room) {
      for (long long i = 0; i <= cells; i++) faces[i] = mesh->faces[axis][i];
      for (long long i = 0; i < cells; i++) centres[i] = (faces[i] + faces[i + 1]) / 2;
      room = centres + cells;
    }
    sh_archive_add_table(archive, "", centre_names[sh_mesh_is_cylindrical(mesh)][axis], cells, 0,
                         centres, holder);
    sh_archive_add_table(archive, "", sh_mesh_faces_name(mesh, axis), cells + 1, 0, faces, holder);
  }
}

static ShStatus write_fields(const ShModel *model, const char *directory, const char *name,
                             const char *input, double *room, ShError *error) {
  const char *geometry = sh_mesh_is_cylindrical(&model->mesh) ? "cylindrical" : "cartesian";
  ShArchive archive = {.format = "spinhydro snapshot",
                       .format_version = SNAPSHOT_FORMAT,
                       .attributes = {{"time", SH_ATTRIBUTE_REAL, .real = model->time},
                                      {"steps", SH_ATTRIBUTE_INTEGER, .integer = model->steps},
                                      {"geometry", SH_ATTRIBUTE_TEXT, .text = geometry},
                                      {"version", SH_ATTRIBUTE_TEXT, .text = sh_version()},
                                      {"input", SH_ATTRIBUTE_TEXT, .text = input}}};
  sh_archive_add_arrays(&archive, "", model->field_count, model->fields);
  add_coordinates(&archive, &model->mesh, room);
  return sh_archive_write(&archive, model->comm, directory, name, error);
}

ShStatus sh_snapshot_write(const ShModel *model, const char *directory, int number,
                           ShError *error) {
  const bool root = sh_comm_rank(model->comm) == 0;
  const long long *cells = model->mesh.cells;
  const size_t positions = 2 * (size_t)(cells[SH_X] + cells[SH_Y] + cells[SH_Z]) + SH_AXES;
  double *room = root ? malloc(positions * sizeof *room) : NULL;
  char *input = sh_params_to_ini(&model->problem->keys);
  const ShPath name = sh_path("", SH_FILE_SNAPSHOT, number);
  ShStatus status = input && (room || !root) ? SH_OK : sh_fail(error, "out of memory for output");
  status = sh_agree(model->comm, status, error);
  if (status == SH_OK) status = write_fields(model, directory, name.text, input, room, error);
  if (status == SH_OK && root) status = sh_directory_publish(directory, name.text, error);
  free(input);
  free(room);
  return sh_agree(model->comm, status, error);
}
