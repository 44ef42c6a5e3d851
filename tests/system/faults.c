/* Preloaded into the program, this breaks its own writes to one directory.
 *
 *   FAULT_DIRECTORY  calls on other files pass
 *   FAULT_RANK       the rank that suffers
 *   FAULT_AFTER      if set, no call counts until the directory has a file of this name
 *   FAULT_AT         the first call to break, counting writes, syncs, links and renames from 0
 *   FAULT_KIND       full: it and all later writes fail     once: it alone fails
 *                    lose: it claims a write it never made  kill: half of it, then SIGKILL
 *                    stall: only writes count; half of it, then it logs `stalled` and waits
 *                    quota: writes pass, and it and all later syncs fail, as on NFS
 *                    no_locks: the file system has neither flock nor hard links
 *   FAULT_LOG        a file that gains a line for each call that counts */
#include "preload.h"

#include <signal.h>
#include <sys/file.h>
#include <sys/uio.h>

typedef enum { PASS, FAIL, LOSE, KILL } Fate;

static Fate fate_of(const char *call, const char *path) {
  static long calls;
  if (!name_in_directory(path) || !rank_suffers()) return PASS;
  if (kind_is("stall") && strcmp(call, "write") != 0) return PASS;
  char awaited[PATH_MAX];
  snprintf(awaited, sizeof awaited, "%s/%s", getenv("FAULT_DIRECTORY"), setting("FAULT_AFTER", ""));
  if (calls == 0 && access(awaited, F_OK) != 0) return PASS;
  log_call(call, name_in_directory(path));
  const long late = calls++ - strtol(setting("FAULT_AT", "999999999"), NULL, 10);
  errno = ENOSPC;
  if (late >= 0 && kind_is("full")) return FAIL;
  errno = EDQUOT;
  if (late >= 0 && kind_is("quota") && !strcmp(call, "sync")) return FAIL;
  if (late != 0) return PASS;
  errno = EIO;
  if (kind_is("kill") || kind_is("stall")) return KILL;
  return kind_is("once") ? FAIL : kind_is("lose") ? LOSE : PASS;
}

static Fate fate_of_descriptor(const char *call, int descriptor) {
  return fate_of(call, path_of(descriptor).text);
}

static bool goes_ahead(Fate fate) {
  if (fate == KILL && kind_is("stall"))
    for (log_call("stalled", "");;) pause();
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
