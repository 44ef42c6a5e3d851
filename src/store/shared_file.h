/* One file, opened by every rank. On a cluster the same name need not lead every node to the same
 * file: a network file system may remember which file a name led to, and /tmp is each node's own.
 */
#ifndef SH_STORE_SHARED_FILE_H
#define SH_STORE_SHARED_FILE_H

#include "store/directory.h"
#include "store/hints.h"

enum { SH_MARK_BYTES = 24 };

typedef struct {
  MPI_Comm comm;
  ShHints hints;
  ShPath path, folder;
  ShPath mpi_path; /* another name for it, if MPI-IO cannot take `path` */
  int descriptor, folder_descriptor;
  MPI_File mpi; /* while several ranks write */
} ShSharedFile;

/* Collective. Opens nothing yet. Release it whatever the status. */
ShStatus sh_shared_file_prepare(MPI_Comm comm, const char *path, ShSharedFile *file,
                                ShError *error);

/* Collective. Fails now if a checkpoint would fail later, for bad hints or for a directory that the
 * nodes do not share. */
ShStatus sh_shared_file_rehearse(MPI_Comm comm, const char *directory, ShError *error);

/* Whether several ranks write and read it. If not, rank 0 does, without MPI-IO. */
static inline bool sh_shared_file_is_parallel(const ShSharedFile *file) {
  return file->hints.writers > 1;
}

/* Collective. Opens, on every rank, the file that rank 0 sees, which is known by its first bytes.
 * The message does not name it. */
ShStatus sh_shared_file_reach(ShSharedFile *file, bool writable, ShError *error);

/* The rest say whether they worked on this rank, and set errno if not. */

/* Collective. Between the first and the last, each rank writes a run of items, or none. */
bool sh_shared_file_begin_writing(ShSharedFile *file);
bool sh_shared_file_write(const ShSharedFile *file, uint64_t offset, const double *items,
                          size_t count);
bool sh_shared_file_end_writing(ShSharedFile *file);

/* By one rank. Makes a new file of that name, and reserves its bytes on the disk. */
bool sh_shared_file_create(ShSharedFile *file, uint64_t bytes);

/* Replaces its first SH_MARK_BYTES by ones that tell it from every other file, and syncs it. */
bool sh_shared_file_mark(const ShSharedFile *file);

bool sh_shared_file_release(ShSharedFile *file);

#endif
