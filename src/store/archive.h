/* An HDF5 file of attributes and distributed arrays, all under checksums: what snapshots and
 * checkpoints have in common. No rank ever holds more than its own blocks and one slab. */
#ifndef SH_STORE_ARCHIVE_H
#define SH_STORE_ARCHIVE_H

#include "base/collective.h"
#include "store/array.h"
#include "store/directory.h"
#include <stdint.h>

enum { SH_ATTRIBUTES_MAX = 12, SH_DATASETS_MAX = SH_ARRAYS_MAX + 8 };

typedef enum { SH_ATTRIBUTE_TEXT, SH_ATTRIBUTE_REAL, SH_ATTRIBUTE_INTEGER } ShAttributeType;

typedef struct {
  const char *name;
  ShAttributeType type;
  const char *text;
  union {
    double real;
    long long integer;
  };
} ShAttribute;

typedef struct {
  const char *group; /* "" for the root */
  ShArray array;
} ShDataset;

/* The same on every rank, but for the blocks. */
typedef struct {
  const char *format; /* "spinhydro checkpoint" */
  int format_version;
  ShAttribute attributes[SH_ATTRIBUTES_MAX]; /* up to the first without a name */
  int dataset_count;
  ShDataset datasets[SH_DATASETS_MAX];
} ShArchive;

void sh_archive_add_arrays(ShArchive *archive, const char *group, int count, const ShArray *arrays);

/* Adds a table, or a list if `width` is 0. Every rank has it, or rank 0 alone. */
typedef enum { SH_HELD_BY_ALL, SH_HELD_HERE, SH_HELD_ELSEWHERE } ShHolder;
void sh_archive_add_table(ShArchive *archive, const char *group, const char *name, long long rows,
                          int width, double *values, ShHolder holder);

/* Collective. Writes SH_FILE_PARTIAL, syncs it, and reads it back. The caller then publishes it as
 * `name`, which messages use. */
ShStatus sh_archive_write(const ShArchive *archive, MPI_Comm comm, const char *directory,
                          const char *name, ShError *error);

/* Collective. Reads every dataset and checks it. With `keep`, the values go into their arrays, even
 * if they then fail the check. A failure that is not `damaged`, such as a lack of memory, says
 * nothing about the file. The message does not name the file. */
ShStatus sh_archive_read(const ShArchive *archive, MPI_Comm comm, bool keep, const char *path,
                         bool *damaged, ShError *error);

/* By one rank. Fills the values of the attributes, and checks them; free their texts afterwards.
 * Returns SH_BAD_INPUT for a sound file of a later format, and SH_FAILED for a damaged one. */
ShStatus sh_archive_read_attributes(ShArchive *archive, const char *path, ShError *error);

/* For the reader and the writer. */
ShPath sh_dataset_path(const ShDataset *dataset);
int sh_archive_attribute_count(const ShArchive *archive);
uint64_t sh_archive_attribute_checksum(const ShArchive *archive);

#endif
