#include "store/hdf.h"

#include "store/checksum.h"
#include "store/directory.h"
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* MPI-IO counts bytes in an int. */
static const size_t most_items_at_once = (size_t)1 << 27U;
static const size_t longest_text = (size_t)1 << 20U, longest_plain_path = 200;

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
static hid_t access_list(MPI_Comm comm) {
  const hid_t list = H5Pcreate(H5P_FILE_ACCESS);
  (void)H5Pset_libver_bounds(list, H5F_LIBVER_V18, H5F_LIBVER_V18);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  (void)H5Pset_file_locking(list, false, true);
#endif
  (void)H5Pset_sieve_buf_size(list, 0); /* or a small write would fail only at the close */
  if (sh_comm_size(comm) > 1) (void)H5Pset_fapl_mpio(list, comm, MPI_INFO_NULL);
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
  const hid_t access = access_list(MPI_COMM_SELF), creation = H5Pcreate(H5P_FILE_CREATE);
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

/* Open MPI 4.1 overruns a buffer on a path of about 250 bytes, and ROMIO takes what precedes a
 * colon for a kind of file system. Such a path is reached through a descriptor of its directory. */
static int shorten_path(const char *path, ShPath *alias) {
  *alias = sh_path("", "%s", path);
  const char *name = strrchr(path, '/');
  if (!name || (strlen(path) < longest_plain_path && !strchr(path, ':'))) return -1;
  const int directory = open(sh_path("", "%.*s/", (int)(name - path), path).text, O_RDONLY);
  const ShPath shorter = sh_path("", "/proc/self/fd/%d%s", directory, name);
  if (sh_path_exists(shorter.text)) *alias = shorter;
  return directory;
}

ShHdfFile sh_hdf_open(MPI_Comm comm, const char *path, bool writable) {
  ShPath alias;
  const int directory = shorten_path(path, &alias);
  const hid_t access = access_list(comm);
  const hid_t file = H5Fopen(alias.text, writable ? H5F_ACC_RDWR : H5F_ACC_RDONLY, access);
  (void)H5Pclose(access);
  return (ShHdfFile){file, directory};
}

bool sh_hdf_close(ShHdfFile file) {
  const bool closed = H5Fclose(file.id) >= 0;
  if (file.directory >= 0) (void)close(file.directory);
  return closed;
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

static bool transfer_piece(hid_t dataset, const ShArray *array, const ShBlock *piece, void *packed,
                           bool writing) {
  hsize_t start[SH_ARRAY_DIMENSIONS], count[SH_ARRAY_DIMENSIONS];
  to_sizes(piece->start, start);
  to_sizes(piece->count, count);
  const hid_t memory = make_space(array->dimensions, piece->count), file = H5Dget_space(dataset);
  const hid_t type = item_type(array);
  const bool moved = (array->dimensions == 0 ||
                      H5Sselect_hyperslab(file, H5S_SELECT_SET, start, NULL, count, NULL) >= 0) &&
                     (writing ? H5Dwrite(dataset, type, memory, file, H5P_DEFAULT, packed)
                              : H5Dread(dataset, type, memory, file, H5P_DEFAULT, packed)) >= 0;
  (void)H5Sclose(file);
  (void)H5Sclose(memory);
  return moved;
}

/* A large block goes in slices across its first dimension that is longer than 1. */
bool sh_hdf_transfer(hid_t dataset, const ShArray *array, const ShBlock *block, void *packed,
                     bool writing) {
  const size_t items = sh_block_items(array, block);
  if (items == 0) return true;
  if (items <= most_items_at_once) return transfer_piece(dataset, array, block, packed, writing);
  int d = 0;
  while (block->count[d] == 1) d++;
  const size_t layers = (size_t)block->count[d], layer_items = items / layers;
  const size_t stride = layer_items < most_items_at_once ? most_items_at_once / layer_items : 1;
  for (size_t layer = 0; layer < layers; layer += stride) {
    ShBlock slice = *block;
    slice.start[d] += (long long)layer;
    slice.count[d] = (long long)(layers - layer < stride ? layers - layer : stride);
    if (!transfer_piece(dataset, array, &slice, (double *)packed + layer * layer_items, writing))
      return false;
  }
  return true;
}
