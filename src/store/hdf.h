/* The few HDF5 operations that snapshots and checkpoints are made of. Each says only whether it
 * worked, and takes a failed handle, which is negative, as one more failure. */
#ifndef SH_STORE_HDF_H
#define SH_STORE_HDF_H

#include "base/collective.h"
#include "store/array.h"
#include <hdf5.h>

/* HDF5 prints its errors unless told not to. These bracket our use of it, for the sake of a program
 * that links the library and wants them. */
typedef struct {
  H5E_auto2_t print;
  void *context;
} ShHdfVoice;
ShHdfVoice sh_hdf_silence(void);
void sh_hdf_restore(ShHdfVoice voice);

typedef struct {
  void *bytes;
  size_t size;
} ShHdfImage;

/* By one rank. A file in memory, with its metadata first. Once it is closed, `image` holds the file
 * up to the last byte written, and the caller frees that. */
hid_t sh_hdf_create(ShHdfImage *image, size_t metadata_bytes);

/* Files on the disk are only ever read through HDF5: by one rank, or by all of `comm`. */
hid_t sh_hdf_open(const char *path);
hid_t sh_hdf_open_together(const char *path, MPI_Comm comm, MPI_Info hints);

bool sh_hdf_write_attribute(hid_t object, const char *name, hid_t type, const void *value);
bool sh_hdf_read_attribute(hid_t object, const char *name, hid_t type, void *value);
bool sh_hdf_write_text(hid_t object, const char *name, const char *text);

/* The caller frees it. NULL on failure. */
char *sh_hdf_read_text(hid_t object, const char *name);

/* Gives the dataset its place in the file, and its groups, but writes none of its values. */
hid_t sh_hdf_create_dataset(hid_t file, const char *path, const ShArray *array);

/* Returns the number of dimensions, or -1. */
int sh_hdf_read_shape(hid_t dataset, long long shape[SH_ARRAY_DIMENSIONS]);

/* By one rank. */
bool sh_hdf_read_block(hid_t dataset, const ShArray *array, const ShBlock *block, void *packed);

#endif
