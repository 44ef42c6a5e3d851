/* Zip archives, which workbooks and NumPy's .npz are, through libarchive. */
#include "text/import/import.h"
#include <string.h>
#include <sys/types.h>

enum { ARCHIVE_END = 1, ARCHIVE_WARNING = -20, MEMBERS_MAX = 20000 };

typedef struct {
  void *(*create)(void);
  int (*support_zip)(void *archive);
  int (*open)(void *archive, const char *path, size_t block_size);
  int (*next)(void *archive, void **entry);
  const char *(*name)(void *entry);
  ssize_t (*read)(void *archive, void *bytes, size_t size);
  int (*destroy)(void *archive);
} Archive;

static const char *const FILES[] = {"libarchive.so.13", NULL};
static const char *const SYMBOLS[] = {
    "archive_read_new",           "archive_read_support_format_zip",
    "archive_read_open_filename", "archive_read_next_header",
    "archive_entry_pathname",     "archive_read_data",
    "archive_read_free",          NULL};
static const ShLibrary LIBRARY = {
    "reading .xlsx and .npz files", "libarchive", "libarchive13", "libarchive", FILES, SYMBOLS};

/* A small archive may unpack to any size, so the limit is checked as it does. */
static ShStatus read_member(const ShImport *import, const Archive *zip, void *archive,
                            ShBuffer *member) {
  char piece[1 << 16];
  for (;;) {
    const ssize_t size = zip->read(archive, piece, sizeof piece);
    if (size <= 0)
      return size == 0 ? SH_OK : sh_import_refuse_damaged(import, "workbook or archive");
    if (member->size + (size_t)size > import->max_bytes / 4)
      return sh_bad_input(import->error,
                          "%s: a part of it unpacks to more than the limit of %zu MiB",
                          import->path, import->max_bytes >> 22);
    sh_buffer_add(member, piece, (size_t)size);
    if (member->failed) return sh_fail(import->error, "%s: out of memory", import->path);
  }
}

/* Reads the member `wanted` into `out`, or lists all there if that is NULL. */
static ShStatus walk(const ShImport *import, const Archive *zip, void *archive, const char *wanted,
                     ShBuffer *out) {
  if (zip->support_zip(archive) != 0 || zip->open(archive, import->path, 1 << 16) != 0)
    return sh_import_refuse_damaged(import, "workbook or archive");
  for (int count = 0; count < MEMBERS_MAX; count++) {
    void *entry;
    const int result = zip->next(archive, &entry);
    if (result == ARCHIVE_END)
      return out->failed ? sh_fail(import->error, "%s: out of memory", import->path) : SH_OK;
    if (result != 0 && result != ARCHIVE_WARNING)
      return sh_import_refuse_damaged(import, "workbook or archive");
    const char *name = zip->name(entry);
    if (name && !wanted) sh_buffer_add(out, name, strlen(name) + 1);
    if (name && wanted && strcmp(name, wanted) == 0) return read_member(import, zip, archive, out);
  }
  return sh_bad_input(import->error, "%s: more than the limit of %d files in an archive",
                      import->path, MEMBERS_MAX);
}

ShStatus sh_zip_read(const ShImport *import, const char *name, ShBuffer *member) {
  Archive zip;
  SH_TRY(sh_library_load(import, &LIBRARY, &zip));
  void *archive = zip.create();
  if (!archive) return sh_fail(import->error, "%s: out of memory", import->path);
  const ShStatus status = walk(import, &zip, archive, name, member);
  (void)zip.destroy(archive);
  return status;
}

ShStatus sh_zip_list(const ShImport *import, ShBuffer *names) {
  return sh_zip_read(import, NULL, names);
}
