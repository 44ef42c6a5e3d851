/* From INI text to the values of the keys. */
#include "base/guest.h"
#include "config/batch.h"
#include "text/ini.h"
#include "text/text.h"
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { INPUT_BYTES_MAX = 1 << 20 };

typedef struct {
  ShBatch batch;
  const char *section;
  int number;                    /* of the current line */
  int first_number[SH_KEYS_MAX]; /* the line on which each key was set, or 0 */
  const char *first_value[SH_KEYS_MAX];
} Parser;

static ShStatus find_key(const Parser *parser, const char *name, const ShKey **key,
                         ShError *error) {
  char path[2 * SH_WORD_MAX];
  const bool whole = *parser->section == '\0' || strchr(name, '.');
  (void)snprintf(path, sizeof path, "%s.%s", parser->section, name);
  return sh_key_lookup(parser->batch.params->table, whole ? name : path, key, error);
}

static bool names_a_file(const ShKey *key, const ShParams *params) {
  return access((const char *)params + key->offset, F_OK) == 0;
}

/* A word processor turns a hyphen into a dash, so the text is read with such characters made plain.
 * But a file's name may really hold them. The name as typed wins, unless only the other exists. */
static ShStatus assign_path(ShBatch *batch, const ShKey *key, const char *plain, const char *typed,
                            ShError *error) {
  SH_TRY(sh_batch_assign(batch, key, plain, error));
  if (!typed || strcmp(typed, plain) == 0) return SH_OK;
  const bool plain_is_right =
      !strchr((const char *)batch->params + key->offset, '/') || names_a_file(key, batch->params);
  SH_TRY(sh_batch_assign(batch, key, typed, error));
  return plain_is_right && !names_a_file(key, batch->params)
             ? sh_batch_assign(batch, key, plain, error)
             : SH_OK;
}

static ShStatus read_entry(Parser *parser, ShIniLine line, char *typed_value, ShError *error) {
  const ShKey *key = NULL;
  SH_TRY(find_key(parser, line.name, &key, error));
  const bool path = key->type == SH_TYPE_PATH;
  const bool list = key->type == SH_TYPE_REALS || key->type == SH_TYPE_INTS;
  if (!path || !typed_value || sh_ini_clean_value(typed_value, SH_INI_PATH, error))
    typed_value = NULL;
  if (sh_ini_clean_value(line.value, path ? SH_INI_PATH : list ? SH_INI_LIST : SH_INI_WORD, error))
    line.value = typed_value;
  if (!line.value) return sh_bad_input(error, "%s: %s", key->path, error->message);
  const ptrdiff_t row = key - parser->batch.params->table->keys;
  if (parser->first_number[row] && strcmp(parser->first_value[row], line.value) != 0)
    return sh_bad_input(error, "%s was already set, to another value, on line %d", key->path,
                        parser->first_number[row]);
  parser->first_number[row] = parser->number;
  parser->first_value[row] = line.value;
  return path ? assign_path(&parser->batch, key, line.value, typed_value, error)
              : sh_batch_assign(&parser->batch, key, line.value, error);
}

/* `plain` and `typed` are the same lines, with and without their characters made plain. */
static ShStatus read_lines(Parser *parser, char *plain, char *typed, const char *origin,
                           ShError *error) {
  for (parser->number = 1; plain && typed; parser->number++) {
    const ShIniLine line = sh_ini_next_line(&plain), as_typed = sh_ini_next_line(&typed);
    ShStatus status = SH_OK;
    if (line.kind == SH_INI_SECTION) parser->section = line.name;
    if (line.kind == SH_INI_ENTRY) status = read_entry(parser, line, as_typed.value, error);
    if (line.kind == SH_INI_UNKNOWN)
      status = sh_bad_input(error, "expected [section], key = value, or a comment after #");
    if (status != SH_OK)
      sh_complaints_add(&parser->batch.complaints, "%s:%d: %s", origin, parser->number,
                        error->message);
  }
  return sh_complaints_report(&parser->batch.complaints, error);
}

static ShStatus parse(ShParams *params, const char *text, const char *origin, const char *directory,
                      ShError *error) {
  Parser parser = {.batch = {.params = params, .directory = directory}, .section = ""};
  char *plain = strdup(text), *typed = strdup(text);
  if (plain) sh_text_make_plain(plain);
  const ShStatus status = plain && typed ? read_lines(&parser, plain, typed, origin, error)
                                         : sh_fail(error, "out of memory");
  free(plain);
  free(typed);
  return status;
}

ShStatus sh_params_parse(ShParams *params, const char *text, const char *origin, ShError *error) {
  return parse(params, text, origin, NULL, error);
}

/* The directory that really holds the file, or NULL for a pipe. The caller frees it. */
static char *directory_of(const char *path) {
  struct stat status;
  if (stat(path, &status) != 0 || !S_ISREG(status.st_mode)) return NULL;
  char *whole = realpath(path, NULL);
  char *directory = whole ? strdup(dirname(whole)) : NULL;
  free(whole);
  return directory;
}

ShStatus sh_params_read(ShParams *params, const char *path, ShError *error) {
  const ShHostSettings host = sh_guest_enter();
  char *text = NULL, *directory = directory_of(path);
  ShStatus status = sh_text_read_as_typed(path, INPUT_BYTES_MAX, &text, error);
  if (status == SH_OK) status = parse(params, text, path, directory, error);
  free(text);
  free(directory);
  sh_guest_leave(host);
  return status;
}
