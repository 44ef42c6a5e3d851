#include "output/xdmf.h"

#include "output/snapshot.h"
#include "store/directory.h"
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

static void print_data(FILE *file, int dimensions, const long long *shape, int number,
                       const char *dataset) {
  (void)fputs("    <DataItem Dimensions=\"", file);
  for (int d = 0; d < dimensions; d++) (void)fprintf(file, "%s%lld", d ? " " : "", shape[d]);
  (void)fprintf(file,
                "\" NumberType=\"Float\" Precision=\"8\" Format=\"HDF\">" SH_FILE_SNAPSHOT
                ":/%s</DataItem>\n",
                number, dataset);
}

/* A cylinder's half-plane is drawn with rho along x, and z along y. */
static void print_mesh(FILE *file, const ShMesh *mesh, int number) {
  const bool flat = sh_mesh_is_cylindrical(mesh);
  (void)fprintf(file, "  <Topology TopologyType=\"%dDRectMesh\" Dimensions=\"", flat ? 2 : 3);
  for (int axis = SH_Z; axis >= SH_X; axis--)
    if (mesh->faces[axis])
      (void)fprintf(file, "%lld%s", mesh->cells[axis] + 1, axis == SH_X ? "\"/>\n" : " ");
  (void)fprintf(file, "  <Geometry GeometryType=\"%s\">\n", flat ? "VXVY" : "VXVYVZ");
  for (int axis = 0; axis < SH_AXES; axis++)
    if (mesh->faces[axis])
      print_data(file, 1, &(long long){mesh->cells[axis] + 1}, number,
                 sh_mesh_faces_name(mesh, axis));
  (void)fputs("  </Geometry>\n", file);
}

static void print_field(FILE *file, const ShMesh *mesh, const ShArray *field, int number) {
  const bool scalar = field->dimensions == (sh_mesh_is_cylindrical(mesh) ? 2 : 3);
  (void)fprintf(file, "  <Attribute Name=\"%s\" AttributeType=\"%s\" Center=\"Cell\">\n",
                field->name, scalar ? "Scalar" : "Vector");
  print_data(file, field->dimensions, field->shape, number, field->name);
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
