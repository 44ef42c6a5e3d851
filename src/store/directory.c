#include "store/directory.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* In the order of removal. The summary goes first and the newest checkpoint after the older one, so
 * that a job killed on the way leaves nothing that a restart would misread. The snapshots follow
 * these, and the input goes last. */
static const char *const run_files[] = {SH_FILE_SUMMARY, SH_FILE_PREVIOUS, SH_FILE_CHECKPOINT,
                                        SH_FILE_DAMAGED, SH_FILE_HISTORY,  SH_FILE_XDMF};

ShPath sh_path(const char *directory, const char *format, ...) {
  ShPath path;
  const size_t length = strlen(directory);
  const int used = snprintf(path.text, sizeof path.text, "%.*s%s", SH_DIRECTORY_MAX, directory,
                            length == 0 || directory[length - 1] == '/' ? "" : "/");
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(path.text + used, sizeof path.text - (size_t)used, format, arguments);
  va_end(arguments);
  return path;
}

bool sh_path_exists(const char *path) {
  struct stat status;
  return lstat(path, &status) == 0;
}

void sh_error_from_errno(ShError *error, const char *verb, const char *path) {
  sh_error_format(error, "cannot %s %s: %s", verb, path, strerror(errno));
}

static bool make_directory(const char *path) {
  if (mkdir(path, 0777) == 0) return true;
  const int reason = errno;
  struct stat status;
  if (stat(path, &status) == 0 && S_ISDIR(status.st_mode)) return true;
  errno = reason == EEXIST ? ENOTDIR : reason;
  return false;
}

ShStatus sh_directory_create(const char *directory, ShError *error) {
  if (!*directory) return sh_bad_input(error, "the name of the output directory is empty");
  if (strlen(directory) >= SH_DIRECTORY_MAX)
    return sh_bad_input(error, "the name of the output directory is too long");
  ShPath path = sh_path(directory, "%s", "");
  for (char *slash = strchr(path.text + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    if (!make_directory(path.text)) {
      const ShStatus status = errno == ENOTDIR ? SH_BAD_INPUT : SH_FAILED;
      sh_error_from_errno(error, "make the directory", path.text);
      return status;
    }
    *slash = '/';
  }
  return SH_OK;
}

/* The number of the next snapshot in a listing, or -1 at its end. */
static int next_snapshot(DIR *listing) {
  for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing)) {
    const char *dot = strchr(entry->d_name, '.');
    const long number = dot ? strtol(dot + 1, NULL, 10) : -1;
    if (number < 0 || number > INT_MAX) continue;
    if (!strcmp(entry->d_name, sh_path("", SH_FILE_SNAPSHOT, (int)number).text)) return (int)number;
  }
  return -1;
}

bool sh_directory_holds_run(const char *directory, ShPath *found) {
  for (int i = 0; i <= SH_COUNT(run_files); i++) {
    *found = sh_path(directory, "%s", i < SH_COUNT(run_files) ? run_files[i] : SH_FILE_INPUT);
    if (sh_path_exists(found->text)) return true;
  }
  DIR *listing = opendir(directory);
  if (!listing) return false;
  const int number = next_snapshot(listing);
  (void)closedir(listing);
  *found = sh_path(directory, SH_FILE_SNAPSHOT, number);
  return number >= 0;
}

ShStatus sh_directory_remove(const char *directory, const char *name, ShError *error) {
  const ShPath path = sh_path(directory, "%s", name);
  if (unlink(path.text) == 0 || errno == ENOENT) return SH_OK;
  return sh_fail_errno(error, "remove", path.text);
}

/* Moves a file into `folder`, which lies in the directory, or removes it if that is NULL. */
static ShStatus take_out(const char *directory, const char *name, const char *folder,
                         ShError *error) {
  return folder ? sh_directory_rename(directory, name, sh_path(folder, "%s", name).text, error)
                : sh_directory_remove(directory, name, error);
}

static ShStatus take_out_snapshots(const char *directory, int first, const char *folder,
                                   ShError *error) {
  DIR *listing = opendir(directory);
  if (!listing) return sh_fail_errno(error, "list", directory);
  ShStatus status = SH_OK;
  for (int number = next_snapshot(listing); number >= 0 && status == SH_OK;
       number = next_snapshot(listing))
    if (number >= first)
      status = take_out(directory, sh_path("", SH_FILE_SNAPSHOT, number).text, folder, error);
  (void)closedir(listing);
  return status;
}

static ShStatus take_out_run(const char *directory, const char *folder, ShError *error) {
  for (int i = 0; i < SH_COUNT(run_files); i++)
    SH_TRY(take_out(directory, run_files[i], folder, error));
  SH_TRY(take_out_snapshots(directory, 0, folder, error));
  return take_out(directory, SH_FILE_INPUT, folder, error);
}

ShStatus sh_directory_remove_snapshots(const char *directory, int first, ShError *error) {
  return take_out_snapshots(directory, first, NULL, error);
}

ShStatus sh_directory_clear(const char *directory, ShError *error) {
  return take_out_run(directory, NULL, error);
}

static ShStatus make_new_folder(const char *directory, ShPath *folder, ShError *error) {
  for (int number = 1;; number++) {
    *folder = sh_path("", SH_FOLDER_REPLACED, number);
    const ShPath path = sh_path(directory, "%s", folder->text);
    if (mkdir(path.text, 0777) == 0) return SH_OK;
    if (errno != EEXIST) return sh_fail_errno(error, "make the directory", path.text);
  }
}

ShStatus sh_directory_set_run_aside(const char *directory, ShPath *folder, ShError *error) {
  SH_TRY(make_new_folder(directory, folder, error));
  return take_out_run(directory, folder->text, error);
}

/* The summary goes last, because it is what tells a restart that there is something to keep. */
ShStatus sh_directory_set_results_aside(const char *directory, int first, ShPath *folder,
                                        ShError *error) {
  SH_TRY(make_new_folder(directory, folder, error));
  SH_TRY(take_out_snapshots(directory, first, folder->text, error));
  SH_TRY(take_out(directory, SH_FILE_HISTORY, folder->text, error));
  return take_out(directory, SH_FILE_SUMMARY, folder->text, error);
}

/* If its answer is lost, NFS repeats a rename, and then reports that the source is missing. */
static bool renamed(const char *source, const char *target) {
  struct stat before, after;
  if (lstat(source, &before) != 0) return false;
  if (rename(source, target) == 0) return true;
  return errno == ENOENT && lstat(target, &after) == 0 && after.st_ino == before.st_ino;
}

ShStatus sh_directory_rename(const char *directory, const char *from, const char *to,
                             ShError *error) {
  const ShPath source = sh_path(directory, "%s", from), target = sh_path(directory, "%s", to);
  if (!sh_path_exists(source.text) || renamed(source.text, target.text)) return SH_OK;
  return sh_fail_errno(error, "replace", target.text);
}

ShStatus sh_directory_publish(const char *directory, const char *name, ShError *error) {
  const ShPath target = sh_path(directory, "%s", name);
  if (!renamed(sh_path(directory, SH_FILE_PARTIAL).text, target.text))
    return sh_fail_errno(error, "write", target.text);
  /* Some network file systems cannot sync a directory, and need not. */
  const int descriptor = open(directory, O_RDONLY | O_DIRECTORY);
  if (descriptor < 0) return SH_OK;
  (void)fsync(descriptor);
  (void)close(descriptor);
  return SH_OK;
}

bool sh_file_sync(int descriptor) {
  return fsync(descriptor) == 0 || errno == EINVAL || errno == ENOTSUP;
}

bool sh_file_write_at(int descriptor, const void *bytes, size_t size, uint64_t offset) {
  for (size_t done = 0; done < size;) {
    errno = EIO; /* for a write of nothing, which gives no reason */
    const ssize_t more =
        pwrite(descriptor, (const char *)bytes + done, size - done, (off_t)(offset + done));
    if (more <= 0 && errno != EINTR) return false;
    if (more > 0) done += (size_t)more;
  }
  return true;
}

ShStatus sh_file_close(FILE *file, const char *path, bool durable, ShError *error) {
  const bool written =
      fflush(file) == 0 && !ferror(file) && (!durable || sh_file_sync(fileno(file)));
  const ShStatus status = written ? SH_OK : sh_fail_errno(error, "write", path);
  if (fclose(file) != 0 && written) return sh_fail_errno(error, "write", path);
  return status;
}

ShStatus sh_directory_print(const char *directory, const char *name, ShPrinter print,
                            const void *subject, ShError *error) {
  const ShPath target = sh_path(directory, "%s", name);
  SH_TRY(sh_directory_remove(directory, SH_FILE_PARTIAL, error));
  FILE *file = fopen(sh_path(directory, SH_FILE_PARTIAL).text, "wx");
  if (!file) return sh_fail_errno(error, "write", target.text);
  print(file, subject);
  SH_TRY(sh_file_close(file, target.text, true, error));
  return sh_directory_publish(directory, name, error);
}

static void print_text(FILE *file, const void *text) {
  (void)fputs(text, file);
}

ShStatus sh_directory_write(const char *directory, const char *name, const char *text,
                            ShError *error) {
  return sh_directory_print(directory, name, print_text, text, error);
}
