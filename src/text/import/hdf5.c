/* The datasets of an HDF5 file, which may also be MATLAB's version 7.3 or NetCDF-4. */
#include "text/import/import.h"
#include <hdf5.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WORD_MAX = 128 };

typedef struct {
  ShImport *import;
  ShStatus status;
} Walk;

/* A type for strings in memory, of any length or of WORD_MAX, as `stored` has them. */
static hid_t word_type(hid_t stored) {
  const hid_t type = H5Tcopy(H5T_C_S1);
  (void)H5Tset_size(type, H5Tis_variable_str(stored) > 0 ? H5T_VARIABLE : WORD_MAX);
  (void)H5Tset_cset(type, H5Tget_cset(stored));
  return type;
}

/* Leaves `word` alone unless the attribute is there, and is one string. */
static void read_attribute(hid_t dataset, const char *name, char word[WORD_MAX]) {
  if (H5Aexists(dataset, name) <= 0) return;
  const hid_t attribute = H5Aopen(dataset, name, H5P_DEFAULT);
  const hid_t stored = H5Aget_type(attribute), space = H5Aget_space(attribute),
              type = word_type(stored);
  char *text = NULL;
  if (H5Tget_class(stored) == H5T_STRING && H5Sget_simple_extent_npoints(space) == 1)
    (void)H5Aread(attribute, type, H5Tis_variable_str(stored) > 0 ? (void *)&text : word);
  if (text) (void)snprintf(word, WORD_MAX, "%s", text);
  (void)H5free_memory(text);
  (void)H5Tclose(type);
  (void)H5Sclose(space);
  (void)H5Tclose(stored);
  (void)H5Aclose(attribute);
}

static ShStatus add_words(ShImport *import, const char *path, size_t rows, bool any_length,
                          const char *values) {
  ShItem *item = NULL;
  const ShStatus status = sh_import_add(import, path, &item);
  for (size_t row = 0; row < rows; row++) {
    char *own = NULL;
    if (any_length) memcpy((void *)&own, values + row * sizeof own, sizeof own);
    const char *word = !any_length ? values + row * WORD_MAX : own ? own : "";
    if (status == SH_OK) sh_buffer_add(&item->text, word, strlen(word) + 1), item->rows++;
    (void)H5free_memory(own);
  }
  return status == SH_OK ? sh_import_close(import, item) : status;
}

/* Reads all of a dataset, or its `member` if that is not NULL. */
static ShStatus read_values(ShImport *import, hid_t dataset, const char *path, ShArrayShape shape,
                            hid_t stored, const char *member) {
  const H5T_class_t kind = H5Tget_class(stored);
  const bool words = kind == H5T_STRING;
  if (words ? shape.columns > 1 : kind != H5T_INTEGER && kind != H5T_FLOAT) {
    sh_import_skip(import, path, "does not hold real numbers");
    return SH_OK;
  }
  const hid_t element = words ? word_type(stored) : H5Tcopy(H5T_NATIVE_DOUBLE);
  const size_t size = H5Tget_size(element);
  const hid_t type = member ? H5Tcreate(H5T_COMPOUND, size) : H5Tcopy(element);
  if (member) (void)H5Tinsert(type, member, 0, element);
  char unit[WORD_MAX] = "";
  if (!member) read_attribute(dataset, "unit", unit), read_attribute(dataset, "units", unit);
  char *values = calloc(shape.rows * shape.columns + 1, size);
  ShStatus status = SH_OK;
  if (!values)
    status = sh_fail(import->error, "%s: out of memory", import->path);
  else if (H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) < 0)
    sh_import_skip(import, path, "is damaged, or compressed by a filter that this HDF5 lacks");
  else if (words)
    status = add_words(import, path, shape.rows, H5Tis_variable_str(stored) > 0, values);
  else
    status =
        sh_import_numbers(import, path, shape, (ShElement){'f', size, size, .unit = unit}, values);
  free(values);
  (void)H5Tclose(type);
  (void)H5Tclose(element);
  return status;
}

static ShStatus read_members(ShImport *import, hid_t dataset, const char *path, ShArrayShape shape,
                             hid_t stored) {
  ShStatus status = SH_OK;
  for (int i = 0; i < H5Tget_nmembers(stored) && status == SH_OK; i++) {
    char *member = H5Tget_member_name(stored, (unsigned)i), inner[SH_IMPORT_NAME_MAX];
    const hid_t type = H5Tget_member_type(stored, (unsigned)i);
    (void)snprintf(inner, sizeof inner, "%.100s/%.90s", path, member ? member : "");
    if (i > 0) status = sh_import_spend(import, 24. * (double)shape.rows * (double)shape.columns);
    if (member && status == SH_OK)
      status = read_values(import, dataset, inner, shape, type, member);
    (void)H5Tclose(type);
    (void)H5free_memory(member);
  }
  return status;
}

static ShStatus read_dataset(ShImport *import, hid_t dataset, const char *path) {
  /* MATLAB keeps its text as numbers, and an empty array as its lengths. */
  char matlab_class[WORD_MAX] = "";
  read_attribute(dataset, "MATLAB_class", matlab_class);
  if (strcmp(matlab_class, "char") == 0 || H5Aexists(dataset, "MATLAB_empty") > 0) return SH_OK;
  if (H5Aexists(dataset, "MATLAB_object_decode") > 0) {
    sh_import_skip(import, path, "is one of MATLAB's objects; save a table with writetable");
    return SH_OK;
  }
  hsize_t extent[H5S_MAX_RANK];
  size_t lengths[H5S_MAX_RANK];
  const hid_t space = H5Dget_space(dataset);
  const int rank =
      H5Sget_simple_extent_npoints(space) > 0 ? H5Sget_simple_extent_dims(space, extent, NULL) : -1;
  (void)H5Sclose(space);
  for (int i = 0; i < rank; i++) lengths[i] = (size_t)extent[i];
  ShArrayShape shape = {0};
  if (rank >= 0) SH_TRY(sh_import_shape(import, path, rank, lengths, &shape));
  if (shape.columns == 0) return SH_OK;
  if (*matlab_class && shape.rows == shape.columns)
    shape = (ShArrayShape){shape.rows, shape.columns, 1, shape.rows};
  const hid_t stored = H5Dget_type(dataset);
  const ShStatus status = H5Tget_class(stored) == H5T_COMPOUND
                              ? read_members(import, dataset, path, shape, stored)
                              : read_values(import, dataset, path, shape, stored, NULL);
  (void)H5Tclose(stored);
  return status;
}

/* Links to other places and other files are not followed. Names with # are MATLAB's bookkeeping. */
static herr_t visit(hid_t group, const char *name, const H5L_info_t *link, void *context) {
  Walk *walk = context;
  if (link->type != H5L_TYPE_HARD || *name == '#') return 0;
  char path[SH_IMPORT_NAME_MAX];
  (void)snprintf(path, sizeof path, "/%s", name);
  const hid_t object = H5Oopen(group, name, H5P_DEFAULT);
  if (object < 0) return -1;
  if (H5Iget_type(object) == H5I_DATASET) walk->status = read_dataset(walk->import, object, path);
  (void)H5Oclose(object);
  return walk->status != SH_OK;
}

static ShStatus read_file(ShImport *import) {
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  /* Reading needs no lock, and many network file systems have none. */
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  (void)H5Pset_file_locking(access, false, true);
#endif
  const hid_t file = H5Fopen(import->path, H5F_ACC_RDONLY, access);
  (void)H5Pclose(access);
  Walk walk = {import, SH_OK};
  const bool walked = file >= 0 && H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, visit, &walk) >= 0;
  if (file >= 0) (void)H5Fclose(file);
  return walked ? walk.status : sh_import_refuse_damaged(import, "HDF5 file");
}

ShStatus sh_import_hdf5(ShImport *import) {
  ShStatus status = SH_OK;
  H5E_BEGIN_TRY {
    status = read_file(import);
  }
  H5E_END_TRY
  return status;
}
