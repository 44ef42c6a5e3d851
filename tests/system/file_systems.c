/* Preloaded into the program, this makes FAULT_DIRECTORY behave as the manual pages say that a
 * network file system does. Each rank stands for a node.
 *
 *   FAULT_KIND  nfs           statfs says NFS, and there is no lock daemon
 *               lustre        mounted without locks, and unable to reserve room
 *               smb           locks are mandatory: see "CIFS details" in flock(2)
 *               cached_names  on ranks above 0, a name keeps leading to the file that it first led
 *                             to, until that rank changes the directory: see nfs(5)
 *               lost_answers  a rename is made, but reported as failed: see "BUGS" in rename(2)
 *   FAULT_LOG   a file that gains a line for each read and write, and for each stale name */
#include "preload.h"

#include <stdarg.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <sys/vfs.h>

enum { NFS_MAGIC = 0x6969, NAMES_MAX = 64 };

static struct {
  Path path;
  int descriptor;
} cache[NAMES_MAX];
static int cached_count, locking_descriptor = -1;

static bool is_ours(int descriptor) {
  return name_in_directory(path_of(descriptor).text) != NULL;
}

static bool lacks_locks(int descriptor) {
  if (!(kind_is("nfs") || kind_is("lustre")) || !is_ours(descriptor)) return false;
  errno = kind_is("nfs") ? ENOLCK : ENOSYS;
  return true;
}

static bool may_transfer(const char *call, int descriptor) {
  const Path path = path_of(descriptor);
  if (!name_in_directory(path.text)) return true;
  log_call(call, name_in_directory(path.text));
  if (!kind_is("smb") || descriptor == locking_descriptor ||
      strcmp(path.text, path_of(locking_descriptor).text) != 0)
    return true;
  errno = EACCES;
  return false;
}

static bool caches(const char *path) {
  return kind_is("cached_names") && strcmp(own_rank(), "0") != 0 && name_in_directory(path);
}

static void forget_names(void) {
  while (cached_count > 0) close(cache[--cached_count].descriptor);
}

/* The descriptor that keeps the file to which a name first led, or -1. */
static int look_up(const char *path) {
  for (int i = 0; i < cached_count; i++)
    if (!strcmp(cache[i].path.text, path)) {
      if (strcmp(path_of(cache[i].descriptor).text, path) != 0) log_call("stale", path);
      return cache[i].descriptor;
    }
  const int descriptor = cached_count < NAMES_MAX ? REAL(open)(path, O_PATH) : -1;
  if (descriptor < 0) return -1;
  snprintf(cache[cached_count].path.text, PATH_MAX, "%s", path);
  return cache[cached_count++].descriptor = descriptor;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
int open(const char *path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  const int mode = va_arg(rest, int);
  va_end(rest);
  /* MPI tries its locks on files of its own, which must not hide the fault. */
  if (caches(path) && flags & O_CREAT && !strstr(path, "lock")) forget_names();
  const int known = caches(path) && !(flags & O_CREAT) ? look_up(path) : -1;
  return known < 0 ? REAL(open)(path, flags, mode)
                   : REAL(open)(link_of(known).text, flags & ~O_NOFOLLOW);
}

int rename(const char *from, const char *to) {
  const int result = REAL(rename)(from, to);
  return kind_is("lost_answers") && name_in_directory(to) ? REAL(rename)(from, to) : result;
}

int flock(int descriptor, int operation) {
  if (lacks_locks(descriptor)) return -1;
  const int result = REAL(flock)(descriptor, operation);
  if (result == 0 && is_ours(descriptor)) locking_descriptor = descriptor;
  if (result != 0 && kind_is("smb")) errno = EACCES;
  return result;
}

int fcntl(int descriptor, int command, ...) {
  va_list rest;
  va_start(rest, command);
  void *argument = va_arg(rest, void *);
  va_end(rest);
  if ((command == F_SETLK || command == F_SETLKW) && lacks_locks(descriptor)) return -1;
  return REAL(fcntl)(descriptor, command, argument);
}

int statfs(const char *path, struct statfs *system) {
  const int result = REAL(statfs)(path, system);
  if (kind_is("nfs") && name_in_directory(path)) system->f_type = NFS_MAGIC;
  return result;
}

int fallocate(int descriptor, int mode, off_t offset, off_t size) {
  errno = EOPNOTSUPP;
  return kind_is("lustre") ? -1 : REAL(fallocate)(descriptor, mode, offset, size);
}

/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define TRANSFER(name, call, parameters, arguments)                                                \
  ssize_t name parameters {                                                                        \
    return may_transfer(call, file) ? REAL(name) arguments : -1;                                   \
  }
/* NOLINTEND(bugprone-macro-parentheses) */
TRANSFER(read, "read", (int file, void *to, size_t size), (file, to, size))
TRANSFER(pread, "read", (int file, void *to, size_t size, off_t at), (file, to, size, at))
TRANSFER(pread64, "read", (int file, void *to, size_t size, off64_t at), (file, to, size, at))
TRANSFER(readv, "read", (int file, const struct iovec *to, int count), (file, to, count))
TRANSFER(preadv, "read", (int file, const struct iovec *to, int count, off_t at),
         (file, to, count, at))
TRANSFER(write, "write", (int file, const void *from, size_t size), (file, from, size))
TRANSFER(pwrite, "write", (int file, const void *from, size_t size, off_t at),
         (file, from, size, at))
TRANSFER(pwrite64, "write", (int file, const void *from, size_t size, off64_t at),
         (file, from, size, at))
TRANSFER(writev, "write", (int file, const struct iovec *from, int count), (file, from, count))
TRANSFER(pwritev, "write", (int file, const struct iovec *from, int count, off_t at),
         (file, from, count, at))
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
