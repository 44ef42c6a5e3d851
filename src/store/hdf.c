#include "store/hdf.h"

#include <stdlib.h>
#include <string.h>

static const size_t longest_text = (size_t)1 << 20U;

ShHdfVoice sh_hdf_silence(void) {
  ShHdfVoice voice = {0};
  (void)H5Eget_auto2(H5E_DEFAULT, &voice.print, &voice.context);
  (void)H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  return voice;
}

void sh_hdf_restore(ShHdfVoice voice) {
  (void)H5Eset_auto2(H5E_DEFAULT, voice.print, voice.context);
}

/* The format of HDF5 1.8 is the oldest with checksums on its metadata, and every reader knows it.
 * HDF5's own locks fail on some cluster file systems, and the directory has one already. */
static hid_t access_list(void) {
  const hid_t list = H5Pcreate(H5P_FILE_ACCESS);
  (void)H5Pset_libver_bounds(list, H5F_LIBVER_V18, H5F_LIBVER_V18);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  (void)H5Pset_file_locking(list, false, true);
#endif
  return list;
}

static void *resize_image(void *bytes, size_t size, H5FD_file_image_op_t reason, void *context) {
  (void)reason;
  ShHdfImage *image = context;
  void *resized = realloc(bytes, size);
  if (resized) *image = (ShHdfImage){resized, size};
  return resized;
}

static herr_t keep_image(void *bytes, H5FD_file_image_op_t reason, void *context) {
  (void)bytes, (void)reason, (void)context;
  return 0;
}

static void *share_context(void *context) {
  return context;
}

static herr_t keep_context(void *context) {
  (void)context;
  return 0;
}

hid_t sh_hdf_create(ShHdfImage *image, size_t metadata_bytes) {
  H5FD_file_image_callbacks_t callbacks = {.image_realloc = resize_image,
                                           .image_free = keep_image,
                                           .udata_copy = share_context,
                                           .udata_free = keep_context,
                                           .udata = image};
  const hid_t access = access_list(), creation = H5Pcreate(H5P_FILE_CREATE);
  (void)H5Pset_fapl_core(access, 1, false);
  (void)H5Pset_file_image_callbacks(access, &callbacks);
  (void)H5Pset_meta_block_size(access, metadata_bytes);
  (void)H5Pset_small_data_block_size(access, 0);
  (void)H5Pset_obj_track_times(creation, false);
  /* HDF5 first tries to open the name, and reads whatever it finds. This one cannot exist. */
  const hid_t file = H5Fcreate("/dev/null/image", H5F_ACC_TRUNC, creation, access);
  (void)H5Pclose(creation);
  (void)H5Pclose(access);
  return file;
}

hid_t sh_hdf_open(const char *path) {
  const hid_t access = access_list(), file = H5Fopen(path, H5F_ACC_RDONLY, access);
  (void)H5Pclose(access);
  return file;
}

hid_t sh_hdf_open_together(const char *path, MPI_Comm comm, MPI_Info hints) {
  const hid_t access = access_list();
  (void)H5Pset_fapl_mpio(access, comm, hints);
  const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, access);
  (void)H5Pclose(access);
  return file;
}

bool sh_hdf_write_attribute(hid_t object, const char *name, hid_t type, const void *value) {
  const hid_t space = H5Screate(H5S_SCALAR);
  const hid_t attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
  const bool written = H5Awrite(attribute, type, value) >= 0;
  (void)H5Sclose(space);
  return H5Aclose(attribute) >= 0 && written;
}

bool sh_hdf_read_attribute(hid_t object, const char *name, hid_t type, void *value) {
  const hid_t attribute = H5Aopen(object, name, H5P_DEFAULT), space = H5Aget_space(attribute);
  const bool read =
      H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, type, value) >= 0;
  (void)H5Sclose(space);
  (void)H5Aclose(attribute);
  return read;
}

/* Of fixed length: the heap that holds other strings has no checksum. */
static hid_t text_type(size_t size) {
  const hid_t type = H5Tcopy(H5T_C_S1);
  (void)H5Tset_size(type, size);
  (void)H5Tset_cset(type, H5T_CSET_UTF8);
  return type;
}

bool sh_hdf_write_text(hid_t object, const char *name, const char *text) {
  const hid_t type = text_type(strlen(text) + 1);
  const bool written = sh_hdf_write_attribute(object, name, type, text);
  (void)H5Tclose(type);
  return written;
}

char *sh_hdf_read_text(hid_t object, const char *name) {
  const hid_t attribute = H5Aopen(object, name, H5P_DEFAULT);
  const size_t size = H5Aget_storage_size(attribute);
  (void)H5Aclose(attribute);
  char *text = size > 0 && size < longest_text ? calloc(size + 1, 1) : NULL;
  if (!text) return NULL;
  const hid_t type = text_type(size);
  const bool read = sh_hdf_read_attribute(object, name, type, text);
  (void)H5Tclose(type);
  if (read) return text;
  free(text);
  return NULL;
}

static hid_t item_type(const ShArray *array) {
  return array->integer ? H5T_NATIVE_INT64 : H5T_NATIVE_DOUBLE;
}

static void to_sizes(const long long *from, hsize_t to[SH_ARRAY_DIMENSIONS]) {
  for (int d = 0; d < SH_ARRAY_DIMENSIONS; d++) to[d] = (hsize_t)from[d];
}

static hid_t make_space(int dimensions, const long long *shape) {
  hsize_t sizes[SH_ARRAY_DIMENSIONS];
  to_sizes(shape, sizes);
  return H5Screate_simple(dimensions, sizes, NULL);
}

hid_t sh_hdf_create_dataset(hid_t file, const char *path, const ShArray *array) {
  const hid_t space = make_space(array->dimensions, array->shape);
  const hid_t link = H5Pcreate(H5P_LINK_CREATE), creation = H5Pcreate(H5P_DATASET_CREATE);
  (void)H5Pset_create_intermediate_group(link, 1);
  (void)H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY);
  (void)H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
  (void)H5Pset_obj_track_times(creation, false);
  const hid_t dataset =
      H5Dcreate2(file, path, item_type(array), space, link, creation, H5P_DEFAULT);
  (void)H5Pclose(creation);
  (void)H5Pclose(link);
  (void)H5Sclose(space);
  return dataset;
}

int sh_hdf_read_shape(hid_t dataset, long long shape[SH_ARRAY_DIMENSIONS]) {
  const hid_t space = H5Dget_space(dataset);
  hsize_t sizes[H5S_MAX_RANK];
  const int dimensions = H5Sget_simple_extent_dims(space, sizes, NULL);
  (void)H5Sclose(space);
  if (dimensions > SH_ARRAY_DIMENSIONS) return -1;
  for (int d = 0; d < dimensions; d++) shape[d] = (long long)sizes[d];
  return dimensions;
}

bool sh_hdf_read_block(hid_t dataset, const ShArray *array, const ShBlock *block, void *packed) {
  if (sh_block_items(array, block) == 0) return true;
  hsize_t start[SH_ARRAY_DIMENSIONS], count[SH_ARRAY_DIMENSIONS];
  to_sizes(block->start, start);
  to_sizes(block->count, count);
  const hid_t memory = make_space(array->dimensions, block->count), file = H5Dget_space(dataset);
  const bool read = (array->dimensions == 0 ||
                     H5Sselect_hyperslab(file, H5S_SELECT_SET, start, NULL, count, NULL) >= 0) &&
                    H5Dread(dataset, item_type(array), memory, file, H5P_DEFAULT, packed) >= 0;
  (void)H5Sclose(file);
  (void)H5Sclose(memory);
  return read;
}
