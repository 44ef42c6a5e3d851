#include "store/save.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *name_in(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

/* A device or a pipe, such as /dev/stdout, is written as it is. */
static bool is_stream(const char *path) {
  struct stat status;
  return stat(path, &status) == 0 && !S_ISREG(status.st_mode);
}

ShStatus sh_save_check(const char *path, ShError *error) {
  if (is_stream(path)) return SH_OK;
  if (strlen(path) >= SH_DIRECTORY_MAX) return sh_bad_input(error, "the output's name is too long");
  const char *name = name_in(path);
  const ShPath folder = sh_path("", "%.*s.", (int)(name - path), path);
  if (access(folder.text, W_OK) != 0) return sh_fail_errno(error, "write", path);
  const bool of_a_run = !strcmp(name, SH_FILE_SUMMARY) || !strcmp(name, SH_FILE_HISTORY);
  if (of_a_run && sh_path_exists(sh_path(folder.text, SH_FILE_INPUT).text))
    return sh_bad_input(error, "%s belongs to a run: choose another name", path);
  return SH_OK;
}

static bool same_contents(const char *one_path, const char *other_path) {
  FILE *one = fopen(one_path, "rb"), *other = fopen(other_path, "rb");
  bool same = one && other;
  for (int byte = 0; same && byte != EOF;) same = (byte = fgetc(one)) == fgetc(other);
  if (one) (void)fclose(one);
  if (other) (void)fclose(other);
  return same;
}

static ShStatus keep_earlier(const char *path, const ShReporter *reporter, ShError *error) {
  const char *dot = strrchr(name_in(path), '.'), *suffix = dot ? dot : strchr(path, '\0');
  ShPath kept;
  int number = 0;
  do kept = sh_path("", "%.*s.%d%s", (int)(suffix - path), path, ++number, suffix);
  while (sh_path_exists(kept.text));
  SH_TRY(sh_directory_rename("", path, kept.text, error));
  sh_note(reporter, "the earlier %s is kept as %s", path, kept.text);
  return SH_OK;
}

static bool holds_something(const char *path) {
  struct stat status;
  return stat(path, &status) == 0 && status.st_size > 0;
}

ShStatus sh_save(const char *path, ShPrinter print, const void *subject, const ShReporter *reporter,
                 ShError *error) {
  const bool stream = is_stream(path);
  const ShPath partial = sh_path("", "%s" SH_FILE_PARTIAL ".%ld", path, (long)getpid());
  FILE *file = fopen(stream ? path : partial.text, "w");
  if (!file) return sh_fail_errno(error, "write", path);
  print(file, subject);
  ShStatus status = sh_file_close(file, path, !stream, error);
  if (stream) return status;
  if (status == SH_OK && holds_something(path) && !same_contents(path, partial.text))
    status = keep_earlier(path, reporter, error);
  if (status == SH_OK) status = sh_directory_rename("", partial.text, path, error);
  if (status != SH_OK) (void)unlink(partial.text);
  return status;
}
