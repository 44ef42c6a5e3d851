/* What the libraries that tests preload into the program share. faulty.py builds them. */
#ifndef SH_TESTS_PRELOAD_H
#define SH_TESTS_PRELOAD_H

#define _GNU_SOURCE
#undef _FORTIFY_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&(name)))dlsym(RTLD_NEXT, #name))

static inline const char *setting(const char *name, const char *fallback) {
  const char *value = getenv(name);
  return value ? value : fallback;
}

static inline bool kind_is(const char *kind) {
  return !strcmp(setting("FAULT_KIND", ""), kind);
}

/* Open MPI and Slurm set the first, and MPICH the second. */
static inline const char *own_rank(void) {
  return setting("PMIX_RANK", setting("PMI_RANK", "0"));
}

/* FAULT_RANK holds one digit for each rank that suffers. */
static inline bool rank_suffers(void) {
  return strstr(setting("FAULT_RANK", "0"), own_rank()) != NULL;
}

/* The rest of a path under FAULT_DIRECTORY, or NULL for any other. */
static inline const char *name_in_directory(const char *path) {
  const char *directory = setting("FAULT_DIRECTORY", "?");
  const size_t length = strlen(directory);
  return !strncmp(path, directory, length) && path[length] == '/' ? path + length + 1 : NULL;
}

typedef struct {
  char text[PATH_MAX];
} Path;

static inline Path link_of(int descriptor) {
  Path link;
  snprintf(link.text, sizeof link.text, "/proc/self/fd/%d", descriptor);
  return link;
}

static inline Path path_of(int descriptor) {
  Path path = {""};
  const int reason = errno;
  if (readlink(link_of(descriptor).text, path.text, sizeof path.text - 1) < 0) errno = reason;
  return path;
}

static inline void log_call(const char *call, const char *name) {
  FILE *log = getenv("FAULT_LOG") ? fopen(getenv("FAULT_LOG"), "a") : NULL;
  if (!log) return;
  fprintf(log, "%s %s\n", call, name);
  fclose(log);
}

#endif
