/* The parameters as INI text that repeats the run. */
#include "config/keys.h"
#include <jansson.h>
#include <spinhydro/version.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool is_utf8(const char *text) {
  json_t *string = json_string(text);
  const bool valid = string != NULL;
  json_decref(string);
  return valid;
}

static void write_path(FILE *file, const char *path) {
  static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/._-+";
  if (path[strspn(path, plain)] == '\0') {
    (void)fputs(path, file);
    return;
  }
  (void)fputc('"', file);
  const bool utf8 = is_utf8(path);
  for (const unsigned char *byte = (const unsigned char *)path; *byte; byte++) {
    if (*byte < 0x20 || *byte == 0x7f || (*byte > 0x7f && !utf8))
      (void)fprintf(file, "\\x%02x", *byte);
    else
      (void)fprintf(file, "%s%c", *byte == '"' || *byte == '\\' ? "\\" : "", *byte);
  }
  (void)fputc('"', file);
}

/* A key that follows from others is a comment, so that the file never gives a quantity twice. */
static void write_key(FILE *file, const ShKey *key, const ShParams *params) {
  char value[SH_PATH_MAX];
  sh_key_format(key, params, value);
  const char *source = sh_key_source(key, params);
  (void)fprintf(file, "%s%s = ", source ? "# " : "", key->name);
  if (key->type == SH_TYPE_PATH)
    write_path(file, value);
  else
    (void)fputs(value, file);
  if (source) (void)fprintf(file, "  (set by %s)", source);
  (void)fputc('\n', file);
}

char *sh_params_to_ini(const ShParams *params) {
  char *text = NULL;
  size_t size = 0;
  FILE *file = open_memstream(&text, &size);
  if (!file) return NULL;
  (void)fprintf(file, "# Every key of a run, as spinhydro %s resolved it.\n", sh_version());
  SH_EACH_KEY (key, params->table) {
    if (key == params->table->keys || strcmp(key->section, key[-1].section) != 0)
      (void)fprintf(file, "\n[%s]\n", key->section);
    write_key(file, key, params);
  }
  const bool failed = ferror(file);
  if (fclose(file) == 0 && !failed) return text;
  free(text);
  return NULL;
}
