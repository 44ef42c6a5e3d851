/* Preloaded into the program, this breaks its own writes to one directory. test_failures.py builds
 * it.
 *
 *   FAULT_DIRECTORY  calls on other files pass
 *   FAULT_RANK       the rank that suffers
 *   FAULT_AT         the first call to break, counting writes, syncs, links and renames from 0
 *   FAULT_KIND       full: it and all later writes fail     once: it alone fails
 *                    lose: it claims a write it never made  kill: half of it, then SIGKILL
 *                    no_locks: the file system has neither flock nor hard links
 *   FAULT_LOG        a file that gains a line for each call that counts */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/uio.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&(name)))dlsym(RTLD_NEXT, #name))

typedef enum { PASS, FAIL, LOSE, KILL } Fate;

static const char *setting(const char *name, const char *fallback) {
  const char *value = getenv(name);
  return value ? value : fallback;
}

static bool kind_is(const char *kind) {
  return !strcmp(setting("FAULT_KIND", ""), kind);
}

static void log_call(const char *call, const char *name) {
  const int log = open(setting("FAULT_LOG", ""), O_WRONLY | O_CREAT | O_APPEND, 0666);
  if (log < 0) return;
  dprintf(log, "%s %s\n", call, name);
  close(log);
}

static Fate fate_of(const char *call, const char *path) {
  static long calls;
  const char *directory = setting("FAULT_DIRECTORY", "?");
  if (strncmp(path, directory, strlen(directory)) != 0 || path[strlen(directory)] != '/' ||
      strcmp(setting("OMPI_COMM_WORLD_RANK", "0"), setting("FAULT_RANK", "0")) != 0)
    return PASS;
  log_call(call, path + strlen(directory) + 1);
  const long late = calls++ - strtol(setting("FAULT_AT", "999999999"), NULL, 10);
  errno = ENOSPC;
  if (late >= 0 && kind_is("full")) return FAIL;
  if (late != 0) return PASS;
  errno = EIO;
  return kind_is("once") ? FAIL : kind_is("lose") ? LOSE : kind_is("kill") ? KILL : PASS;
}

static Fate fate_of_descriptor(const char *call, int descriptor) {
  char entry[64], path[PATH_MAX] = "";
  snprintf(entry, sizeof entry, "/proc/self/fd/%d", descriptor);
  return readlink(entry, path, sizeof path - 1) > 0 ? fate_of(call, path) : PASS;
}

static bool goes_ahead(Fate fate) {
  if (fate == KILL) raise(SIGKILL);
  return fate == PASS;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
ssize_t pwrite(int descriptor, const void *bytes, size_t size, off_t offset) {
  const Fate fate = fate_of_descriptor("write", descriptor);
  if (fate == KILL) REAL(pwrite)(descriptor, bytes, size / 2, offset);
  if (goes_ahead(fate)) return REAL(pwrite)(descriptor, bytes, size, offset);
  return fate == LOSE ? (ssize_t)size : -1;
}

ssize_t pwrite64(int descriptor, const void *bytes, size_t size, off64_t offset) {
  return pwrite(descriptor, bytes, size, offset);
}

ssize_t writev(int descriptor, const struct iovec *pieces, int count) {
  const Fate fate = fate_of_descriptor("write", descriptor);
  if (goes_ahead(fate)) return REAL(writev)(descriptor, pieces, count);
  size_t size = 0;
  for (int i = 0; i < count; i++) size += pieces[i].iov_len;
  return fate == LOSE ? (ssize_t)size : -1;
}

int fflush(FILE *file) {
  const Fate fate = file ? fate_of_descriptor("flush", fileno(file)) : PASS;
  return goes_ahead(fate) ? REAL(fflush)(file) : EOF;
}

int fsync(int descriptor) {
  return goes_ahead(fate_of_descriptor("sync", descriptor)) ? REAL(fsync)(descriptor) : -1;
}

int rename(const char *from, const char *to) {
  return goes_ahead(fate_of("rename", to)) ? REAL(rename)(from, to) : -1;
}

int link(const char *from, const char *to) {
  errno = EPERM;
  return !kind_is("no_locks") && goes_ahead(fate_of("link", to)) ? REAL(link)(from, to) : -1;
}

int flock(int descriptor, int operation) {
  errno = ENOSYS;
  return kind_is("no_locks") ? -1 : REAL(flock)(descriptor, operation);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
