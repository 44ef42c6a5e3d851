/* The kernel's lock ends with its owner, so a dead job never blocks. But some cluster file systems
 * have no locks, and some keep them within a node. So the owner also signs the file and touches it
 * every second, and a newcomer who cannot trust the kernel watches for that pulse. */
#define _DEFAULT_SOURCE /* NOLINT: for flock, which also works between two runs in one process */
#include "store/lock.h"

#include "base/host.h"
#include "store/directory.h"
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { NAME_MAX_BYTES = 256, SIGNATURE_BYTES = NAME_MAX_BYTES + 64 };

/* The ranks of a killed mpirun outlive it by a second or two. */
enum { TICKS_PER_SECOND = 20, SECONDS_FOR_THE_DYING = 3, SECONDS_WITHOUT_PULSE = 15 };

struct ShLock {
  ShPath path;
  int descriptor;
  time_t last_pulse;
};

typedef struct {
  char text[SIGNATURE_BYTES]; /* "process 1234 on node07", or "" */
  struct timespec touched;
} Signature;

static void tick(void) {
  (void)nanosleep(&(struct timespec){.tv_nsec = 1000000000L / TICKS_PER_SECOND}, NULL);
}

static bool read_through(int descriptor, Signature *signature) {
  struct stat status;
  if (fstat(descriptor, &status) == 0) signature->touched = status.st_mtim;
  if (pread(descriptor, signature->text, sizeof signature->text - 1, 0) < 0) return false;
  signature->text[strcspn(signature->text, "\n")] = '\0';
  return true;
}

/* Opening it afresh makes NFS ask the server. SMB's locks are mandatory: they let a locked file be
 * read only through the descriptor that locked it. */
static Signature read_signature(const ShLock *lock) {
  Signature signature = {0};
  const int descriptor = open(lock->path.text, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return signature;
  if (!read_through(descriptor, &signature)) (void)read_through(lock->descriptor, &signature);
  (void)close(descriptor);
  return signature;
}

static Signature own_signature(void) {
  char host[NAME_MAX_BYTES] = "";
  (void)gethostname(host, sizeof host - 1);
  Signature signature = {0};
  (void)snprintf(signature.text, sizeof signature.text, "process %ld on %s", (long)getpid(), host);
  return signature;
}

static bool signed_on_this_host(const Signature *signature) {
  const Signature own = own_signature();
  const char *theirs = strstr(signature->text, " on "), *ours = strstr(own.text, " on ");
  return theirs && ours && !strcmp(theirs, ours);
}

static ShStatus refuse(const ShLock *lock, ShError *error) {
  const Signature owner = read_signature(lock);
  return sh_fail(error, "the directory is in use: %s is locked by another job%s%s", lock->path.text,
                 *owner.text ? ", " : "", owner.text);
}

static bool still_named(const ShLock *lock) {
  struct stat held, named;
  return fstat(lock->descriptor, &held) == 0 && stat(lock->path.text, &named) == 0 &&
         held.st_ino == named.st_ino;
}

/* An owner unlinks the file as it leaves, so a lock counts only on the file that has the name. */
static ShStatus take_file(ShLock *lock, bool *kernel_locks, ShError *error) {
  for (int ticks = 0; ticks < SECONDS_FOR_THE_DYING * TICKS_PER_SECOND; ticks++) {
    lock->descriptor = open(lock->path.text, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (lock->descriptor < 0) return sh_fail_errno(error, "write", lock->path.text);
    *kernel_locks = flock(lock->descriptor, LOCK_EX | LOCK_NB) == 0;
    const bool taken = !*kernel_locks && (errno == EWOULDBLOCK || errno == EACCES); /* SMB's word */
    if (!taken && still_named(lock)) return SH_OK;
    (void)close(lock->descriptor);
    lock->descriptor = -1;
    tick();
  }
  return refuse(lock, error);
}

/* The nodes' clocks may differ, so this looks for a change. Only a far older time is trusted. */
static bool has_pulse(const ShLock *lock, const Signature *first, const ShReporter *reporter) {
  if (difftime(time(NULL), first->touched.tv_sec) > 20 * SECONDS_WITHOUT_PULSE) return false;
  sh_note(reporter, "%s was locked by %s: waiting up to %d s to see whether it is alive",
          lock->path.text, first->text, SECONDS_WITHOUT_PULSE);
  for (int ticks = 0; ticks < SECONDS_WITHOUT_PULSE * TICKS_PER_SECOND; ticks++) {
    tick();
    const Signature now = read_signature(lock);
    if (now.touched.tv_sec != first->touched.tv_sec || strcmp(now.text, first->text) != 0)
      return true;
  }
  return false;
}

static ShStatus sign(const ShLock *lock, ShError *error) {
  const Signature own = own_signature();
  if (ftruncate(lock->descriptor, 0) == 0 && dprintf(lock->descriptor, "%s\n", own.text) > 0 &&
      sh_file_sync(lock->descriptor))
    return SH_OK;
  return sh_fail_errno(error, "write", lock->path.text);
}

static ShStatus acquire(ShLock *lock, const ShReporter *reporter, ShError *error) {
  bool kernel_locks = false;
  SH_TRY(take_file(lock, &kernel_locks, error));
  const Signature last = read_signature(lock);
  const bool surely_dead = !*last.text || (kernel_locks && signed_on_this_host(&last));
  if (!surely_dead && has_pulse(lock, &last, reporter)) return refuse(lock, error);
  SH_TRY(sign(lock, error));
  if (sh_host.keep_touching) sh_host.keep_touching(lock->descriptor);
  return SH_OK;
}

ShStatus sh_lock_acquire(const char *directory, const ShReporter *reporter, ShLock **lock,
                         ShError *error) {
  ShLock *fresh = malloc(sizeof *fresh);
  if (!fresh) return sh_fail(error, "out of memory");
  *fresh = (ShLock){.path = sh_path(directory, SH_FILE_LOCK), .descriptor = -1};
  const ShStatus status = acquire(fresh, reporter, error);
  if (status == SH_OK) {
    *lock = fresh;
    return SH_OK;
  }
  if (fresh->descriptor >= 0) (void)close(fresh->descriptor);
  free(fresh);
  return status;
}

void sh_lock_pulse(ShLock *lock) {
  if (!lock || lock->last_pulse == time(NULL)) return;
  lock->last_pulse = time(NULL);
  (void)futimens(lock->descriptor, NULL);
}

ShStatus sh_lock_confirm(const ShLock *lock, ShError *error) {
  const Signature now = read_signature(lock);
  if (still_named(lock) && !strcmp(now.text, own_signature().text)) return SH_OK;
  return sh_fail(error, "this job no longer holds the lock %s, so it writes nothing more%s%s",
                 lock->path.text, *now.text ? "; it is now held by " : "", now.text);
}

void sh_lock_release(ShLock *lock) {
  if (!lock) return;
  if (sh_host.keep_touching) sh_host.keep_touching(-1);
  ShError unused;
  if (sh_lock_confirm(lock, &unused) == SH_OK) (void)unlink(lock->path.text);
  (void)close(lock->descriptor);
  free(lock);
}
