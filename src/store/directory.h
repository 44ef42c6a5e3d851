/* A run's directory: the names of its files, and how one is replaced safely. One rank calls these.
 */
#ifndef SH_STORE_DIRECTORY_H
#define SH_STORE_DIRECTORY_H

#include "base/error.h"
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#define SH_FILE_INPUT "input.ini"
#define SH_FILE_HISTORY "history.csv"
#define SH_FILE_SUMMARY "summary.json"
#define SH_FILE_XDMF "snapshots.xdmf"
#define SH_FILE_SNAPSHOT "snapshot.%04d.h5"
#define SH_FILE_CHECKPOINT "checkpoint.h5"
#define SH_FILE_PREVIOUS "checkpoint.previous.h5"
#define SH_FILE_DAMAGED "checkpoint.damaged"
#define SH_FOLDER_REPLACED "replaced.%d"
#define SH_FILE_STOP "stop"
#define SH_FILE_LOCK ".lock"
/* Every file is written under this name first. The lock makes one name enough. */
#define SH_FILE_PARTIAL ".partial"

enum { SH_DIRECTORY_MAX = SH_PATH_MAX - 64 };

typedef struct {
  char text[SH_PATH_MAX];
} ShPath;

/* `directory` is shorter than SH_DIRECTORY_MAX. */
ShPath sh_path(const char *directory, const char *format, ...) SH_PRINTF(2, 3);
bool sh_path_exists(const char *path);

/* "cannot VERB PATH: " and the reason in errno. */
#define sh_fail_errno(error, verb, path) (sh_error_from_errno(error, verb, path), SH_FAILED)
void sh_error_from_errno(ShError *error, const char *verb, const char *path);

/* Makes its parents too. */
ShStatus sh_directory_create(const char *directory, ShError *error);

/* Whether it has a file that a run would replace, whose path is then `found`. */
bool sh_directory_holds_run(const char *directory, ShPath *found);

/* Removes the files of a run, and no others. */
ShStatus sh_directory_clear(const char *directory, ShError *error);
ShStatus sh_directory_remove_snapshots(const char *directory, int first, ShError *error);

/* Both move results into a new folder SH_FOLDER_REPLACED, which they name. The first moves the
 * whole run. The second moves what going back to an earlier checkpoint would replace: the snapshots
 * from number `first` on, the history and the summary. */
ShStatus sh_directory_set_run_aside(const char *directory, ShPath *folder, ShError *error);
ShStatus sh_directory_set_results_aside(const char *directory, int first, ShPath *folder,
                                        ShError *error);

/* Neither minds a file that is not there. */
ShStatus sh_directory_remove(const char *directory, const char *name, ShError *error);
ShStatus sh_directory_rename(const char *directory, const char *from, const char *to,
                             ShError *error);

/* Renames SH_FILE_PARTIAL, which must be on the disk by now, and makes the new name durable. */
ShStatus sh_directory_publish(const char *directory, const char *name, ShError *error);

/* Replaces a file by what `print` writes: whole, or not at all. */
typedef void (*ShPrinter)(FILE *file, const void *subject);
ShStatus sh_directory_print(const char *directory, const char *name, ShPrinter print,
                            const void *subject, ShError *error);
ShStatus sh_directory_write(const char *directory, const char *name, const char *text,
                            ShError *error);

/* These set errno when they fail. The first puts a file's writes on the disk, where it can. */
bool sh_file_sync(int descriptor);
bool sh_file_write_at(int descriptor, const void *bytes, size_t size, uint64_t offset);

/* Flushes and closes `file`, and reports any write to it that failed. */
ShStatus sh_file_close(FILE *file, const char *path, bool durable, ShError *error);

#endif
