#define _GNU_SOURCE /* NOLINT: for fallocate; POSIX's version would imitate it by writing */
#include "store/shared_file.h"

#include "store/checksum.h"
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* A little longer than clients usually keep what they know of a directory: acdirmax in nfs(5). */
enum { SECONDS_TO_APPEAR = 65, LOOKS_PER_SECOND = 4 };
/* The metadata of an archive, with the checksums of all its values, lies within these bytes. */
enum { FINGERPRINT_WORDS = 8192 };
enum { LONGEST_PLAIN_PATH = 200 };

ShStatus sh_shared_file_prepare(MPI_Comm comm, const char *path, ShSharedFile *file,
                                ShError *error) {
  const char *slash = strrchr(path, '/');
  *file = (ShSharedFile){.comm = comm,
                         .path = sh_path("", "%s", path),
                         .folder = slash ? sh_path("", "%.*s/", (int)(slash - path), path)
                                         : sh_path("", "./"),
                         .descriptor = -1,
                         .folder_descriptor = -1};
  return sh_hints_create(comm, file->folder.text, &file->hints, error);
}

/* Open MPI 4.1 overruns a buffer on a path of about 250 bytes, and ROMIO takes what precedes a
 * colon for a kind of file system. Such a path is reached through a descriptor of its folder. */
static void name_for_mpi(ShSharedFile *file) {
  const char *path = file->path.text, *name = strrchr(path, '/');
  file->mpi_path = file->path;
  if (!name || (strlen(path) < LONGEST_PLAIN_PATH && !strchr(path, ':'))) return;
  if (file->folder_descriptor < 0)
    file->folder_descriptor = open(file->folder.text, O_RDONLY | O_CLOEXEC);
  const ShPath folder = sh_path("", "/proc/self/fd/%d/", file->folder_descriptor);
  if (sh_path_exists(folder.text)) file->mpi_path = sh_path(folder.text, "%s", name + 1);
}

static bool close_descriptor(int *descriptor) {
  const bool closed = *descriptor < 0 || close(*descriptor) == 0;
  *descriptor = -1;
  return closed;
}

static bool open_with(ShSharedFile *file, int flags) {
  if (!close_descriptor(&file->descriptor)) return false;
  file->descriptor = open(file->path.text, flags | O_CLOEXEC, 0666);
  return file->descriptor >= 0;
}

bool sh_shared_file_release(ShSharedFile *file) {
  sh_hints_release(&file->hints);
  (void)close_descriptor(&file->folder_descriptor);
  return close_descriptor(&file->descriptor);
}

/* Lustre fixes a file's stripes as it is made, so MPI-IO must make it for such hints to count. */
static bool create_with_hints(ShSharedFile *file) {
  MPI_File made = MPI_FILE_NULL;
  name_for_mpi(file);
  return MPI_File_open(MPI_COMM_SELF, file->mpi_path.text, MPI_MODE_RDWR | MPI_MODE_CREATE,
                       file->hints.info, &made) == MPI_SUCCESS &&
         MPI_File_close(&made) == MPI_SUCCESS;
}

/* With the room reserved, a full disk shows here and not in the middle of a collective write. */
bool sh_shared_file_create(ShSharedFile *file, uint64_t bytes) {
  if (unlink(file->path.text) != 0 && errno != ENOENT) return false;
  const bool made =
      file->hints.from_site && sh_shared_file_is_parallel(file) && create_with_hints(file);
  if (!open_with(file, O_RDWR | O_NOFOLLOW | (made ? 0 : O_CREAT | O_EXCL))) return false;
  if (fallocate(file->descriptor, 0, 0, (off_t)bytes) == 0) return true;
  return errno != ENOSPC && errno != EDQUOT && ftruncate(file->descriptor, (off_t)bytes) == 0;
}

bool sh_shared_file_mark(const ShSharedFile *file) {
  struct timespec now;
  (void)clock_gettime(CLOCK_REALTIME, &now);
  const int64_t mark[SH_MARK_BYTES / sizeof(int64_t)] = {now.tv_sec, now.tv_nsec, getpid()};
  return sh_file_write_at(file->descriptor, mark, sizeof mark, 0) && sh_file_sync(file->descriptor);
}

/* What was read is dropped from this node's cache, where others' writes would make it stale. */
static bool take_fingerprint(ShSharedFile *file, bool writable, uint64_t *fingerprint) {
  uint64_t words[FINGERPRINT_WORDS] = {0};
  if (!open_with(file, writable ? O_RDWR : O_RDONLY)) return false;
  if (pread(file->descriptor, words, sizeof words, 0) < 0) return false;
  if (writable) (void)posix_fadvise(file->descriptor, 0, 0, POSIX_FADV_DONTNEED);
  *fingerprint = 0;
  for (int i = 0; i < FINGERPRINT_WORDS; i++)
    *fingerprint = sh_checksum_word(*fingerprint, words[i]);
  return true;
}

/* An NFS client forgets the names in a directory when it changes that directory itself. */
static void forget_names(const ShSharedFile *file) {
  const ShPath probe = sh_path(file->folder.text, ".probe.%d", sh_comm_rank(file->comm));
  int descriptor = open(probe.text, O_WRONLY | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
  (void)close_descriptor(&descriptor);
  (void)unlink(probe.text);
}

static ShStatus refuse_access(const ShSharedFile *file, ShError *error) {
  return sh_fail(error, "rank %d has no access to it: %s", sh_comm_rank(file->comm),
                 strerror(errno));
}

static ShStatus find(ShSharedFile *file, bool writable, uint64_t wanted, ShError *error) {
  for (int look = 0; look < SECONDS_TO_APPEAR * LOOKS_PER_SECOND; look++) {
    uint64_t seen = 0;
    const bool opened = take_fingerprint(file, writable, &seen);
    if (opened && seen == wanted) return SH_OK;
    if (!opened && errno != ENOENT && errno != ESTALE) return refuse_access(file, error);
    (void)close_descriptor(&file->descriptor);
    if (look > 0) (void)nanosleep(&(struct timespec){0, 1000000000L / LOOKS_PER_SECOND}, NULL);
    forget_names(file);
  }
  char host[MPI_MAX_PROCESSOR_NAME] = "";
  MPI_Get_processor_name(host, &(int){0});
  return sh_fail(error,
                 "rank %d, on %s, does not see the file that rank 0 sees; choose a directory that "
                 "all nodes share",
                 sh_comm_rank(file->comm), host);
}

ShStatus sh_shared_file_reach(ShSharedFile *file, bool writable, ShError *error) {
  MPI_Comm comm = file->comm;
  const bool root = sh_comm_rank(comm) == 0;
  uint64_t wanted = 0;
  const bool known = !root || take_fingerprint(file, writable, &wanted);
  SH_TRY(sh_agree(comm, known ? SH_OK : refuse_access(file, error), error));
  MPI_Bcast(&wanted, 1, MPI_UINT64_T, 0, comm);
  SH_TRY(sh_agree(comm, root ? SH_OK : find(file, writable, wanted, error), error));
  name_for_mpi(file);
  return SH_OK;
}

static ShStatus reach_a_new_file(ShSharedFile *file, ShError *error) {
  const bool root = sh_comm_rank(file->comm) == 0;
  const bool made =
      !root || (sh_shared_file_create(file, SH_MARK_BYTES) && sh_shared_file_mark(file));
  SH_TRY(
      sh_agree(file->comm, made ? SH_OK : sh_fail_errno(error, "write", file->path.text), error));
  if (sh_shared_file_reach(file, true, error) == SH_OK) return SH_OK;
  return sh_fail(error, "cannot write %s: %s", file->path.text, error->message);
}

ShStatus sh_shared_file_rehearse(MPI_Comm comm, const char *directory, ShError *error) {
  ShSharedFile file;
  ShStatus status =
      sh_shared_file_prepare(comm, sh_path(directory, SH_FILE_PARTIAL).text, &file, error);
  const bool several_nodes = sh_comm_ranks_on_node(comm) < sh_comm_size(comm);
  if (status == SH_OK && several_nodes && sh_shared_file_is_parallel(&file))
    status = reach_a_new_file(&file, error);
  (void)sh_shared_file_release(&file);
  return status;
}

/* Turns MPI-IO's reason into errno. Where it gives none, the system's may still be there. */
static bool succeeded(int code) {
  if (code == MPI_SUCCESS) return true;
  const int reason = errno;
  int kind = MPI_ERR_IO;
  MPI_Error_class(code, &kind);
  errno = reason == ENOSPC || reason == EDQUOT || reason == EFBIG ? reason : EIO;
  if (kind == MPI_ERR_NO_SPACE) errno = ENOSPC;
  if (kind == MPI_ERR_QUOTA) errno = EDQUOT;
  return false;
}

bool sh_shared_file_begin_writing(ShSharedFile *file) {
  if (!sh_shared_file_is_parallel(file)) return true;
  errno = 0;
  return succeeded(MPI_File_open(file->comm, file->mpi_path.text, MPI_MODE_RDWR, file->hints.info,
                                 &file->mpi)) &&
         succeeded(MPI_File_set_errhandler(file->mpi, MPI_ERRORS_RETURN));
}

/* MPICH and its vendors' versions may fit a collective write to the file system's stripes. For
 * Open MPI's, see store/exchange.h. */
bool sh_shared_file_write(const ShSharedFile *file, uint64_t offset, const double *items,
                          size_t count) {
  if (!sh_shared_file_is_parallel(file))
    return sh_file_write_at(file->descriptor, items, count * sizeof *items, offset);
  errno = 0;
#ifdef MPICH_VERSION
  return succeeded(MPI_File_write_at_all(file->mpi, (MPI_Offset)offset, items, (int)count,
                                         MPI_DOUBLE, MPI_STATUS_IGNORE));
#else
  return count == 0 || succeeded(MPI_File_write_at(file->mpi, (MPI_Offset)offset, items, (int)count,
                                                   MPI_DOUBLE, MPI_STATUS_IGNORE));
#endif
}

/* Each rank syncs for itself, because its writes wait in the memory of its own node. That is also
 * when a network file system tells of a full disk or quota. */
bool sh_shared_file_end_writing(ShSharedFile *file) {
  if (!sh_shared_file_is_parallel(file)) return true;
  errno = 0;
  return succeeded(MPI_File_close(&file->mpi)) && sh_file_sync(file->descriptor);
}
