#include "io/xdmf.h"

#include "io/directory.h"
#include "io/snapshot.h"
#include <string.h>

static const char opening[] =
    "<?xml version=\"1.0\"?>\n"
    "<Xdmf Version=\"2.0\">\n"
    "<Domain>\n"
    "<Grid Name=\"snapshots\" GridType=\"Collection\" CollectionType=\"Temporal\">\n";
static const char closing[] = "</Grid>\n</Domain>\n</Xdmf>\n";

typedef struct {
  const ShModel *model;
  const char *directory;
  int count;
  const double *times;
} Series;

static void print_data(FILE *file, const char *dimensions, int number, const char *dataset) {
  (void)fprintf(file,
                "    <DataItem Dimensions=\"%s\" NumberType=\"Float\" Precision=\"8\" "
                "Format=\"HDF\">" SH_FILE_SNAPSHOT ":/%s</DataItem>\n",
                dimensions, number, dataset);
}

static void print_faces(FILE *file, const ShMesh *mesh, int number, int axis) {
  char count[24];
  (void)snprintf(count, sizeof count, "%lld", mesh->cells[axis] + 1);
  print_data(file, count, number, sh_mesh_faces_name(mesh, axis));
}

/* A cylinder's half-plane is drawn with rho along x, and z along y. */
static void print_mesh(FILE *file, const ShMesh *mesh, int number) {
  const long long *cells = mesh->cells;
  const bool flat = sh_mesh_is_cylindrical(mesh);
  (void)fprintf(file, "  <Topology TopologyType=\"3DRectMesh\" Dimensions=\"%lld %lld %lld\"/>\n",
                flat ? 1 : cells[SH_Z] + 1, cells[flat ? SH_Z : SH_Y] + 1, cells[SH_X] + 1);
  (void)fputs("  <Geometry GeometryType=\"VXVYVZ\">\n", file);
  for (int axis = 0; axis < SH_AXES; axis++)
    if (mesh->faces[axis]) print_faces(file, mesh, number, axis);
  if (flat) (void)fputs("    <DataItem Dimensions=\"1\" Format=\"XML\">0</DataItem>\n", file);
  (void)fputs("  </Geometry>\n", file);
}

static void print_field(FILE *file, const ShMesh *mesh, const ShArray *field, int number) {
  const bool flat = sh_mesh_is_cylindrical(mesh);
  const bool scalar = field->dimensions == (flat ? 2 : 3);
  char dimensions[128];
  int used = snprintf(dimensions, sizeof dimensions, "%s", flat ? "1 " : "");
  for (int d = 0; d < field->dimensions; d++)
    used += snprintf(dimensions + used, sizeof dimensions - (size_t)used, "%s%lld", d ? " " : "",
                     field->shape[d]);
  const char *type = scalar                                     ? "Scalar"
                     : field->shape[field->dimensions - 1] <= 3 ? "Vector"
                                                                : "Matrix";
  (void)fprintf(file, "  <Attribute Name=\"%s\" AttributeType=\"%s\" Center=\"Cell\">\n",
                field->name, type);
  print_data(file, dimensions, number, field->name);
  (void)fputs("  </Attribute>\n", file);
}

static void print_snapshot(FILE *file, const Series *series, int number) {
  const ShModel *model = series->model;
  (void)fprintf(file, "<Grid Name=\"gas\" GridType=\"Uniform\">\n  <Time Value=\"%.15g\"/>\n",
                series->times[number]);
  print_mesh(file, &model->mesh, number);
  for (int i = 0; i < model->field_count; i++)
    print_field(file, &model->mesh, &model->fields[i], number);
  (void)fputs("</Grid>\n", file);
}

static void print_series(FILE *file, const void *subject) {
  const Series *series = subject;
  (void)fputs(opening, file);
  for (int number = 0; number < series->count; number++)
    if (sh_path_exists(sh_path(series->directory, SH_FILE_SNAPSHOT, number).text))
      print_snapshot(file, series, number);
  (void)fputs(closing, file);
}

ShStatus sh_xdmf_write(const ShModel *model, const char *directory, int count, const double *times,
                       ShError *error) {
  const Series series = {model, directory, count, times};
  return sh_directory_print(directory, SH_FILE_XDMF, print_series, &series, error);
}

static bool seek_closing(FILE *file) {
  char tail[sizeof closing] = "";
  const long length = (long)strlen(closing);
  return fseek(file, -length, SEEK_END) == 0 && fread(tail, (size_t)length, 1, file) == 1 &&
         !strcmp(tail, closing) && fseek(file, -length, SEEK_END) == 0;
}

ShStatus sh_xdmf_extend(const ShModel *model, const char *directory, int count, const double *times,
                        ShError *error) {
  const ShPath path = sh_path(directory, SH_FILE_XDMF);
  FILE *file = fopen(path.text, "r+");
  if (!file || !seek_closing(file)) {
    if (file) (void)fclose(file);
    return sh_xdmf_write(model, directory, count, times, error);
  }
  print_snapshot(file, &(Series){model, directory, count, times}, count - 1);
  (void)fputs(closing, file);
  return sh_file_close(file, path.text, false, error);
}
