/* MATLAB's files up to version 7, through matio. Version 7.3 is HDF5. */
#include "text/import/import.h"
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The first members of matvar_t, as they have been throughout matio 1.5. */
typedef struct {
  size_t bytes;
  int rank, data_type, data_size, class_type, is_complex, is_global, is_logical;
  size_t *lengths;
  char *name;
  void *data;
} Variable;

enum {
  CLASS_CELL = 1,
  CLASS_STRUCT = 2,
  CLASS_CHAR = 4,
  CLASS_DOUBLE = 6,
  CLASS_UINT64 = 15,
  RANK_MAX = 32
};

typedef struct {
  int (*set_log)(const char *program, void (*log)(int level, char *message));
  void *(*open)(const char *path, int mode);
  int (*close)(void *file);
  Variable *(*next)(void *file);
  void (*destroy)(Variable *variable);
  unsigned (*field_count)(Variable *variable);
  char *const *(*field_names)(const Variable *variable);
  Variable *(*field)(Variable *variable, size_t field, size_t index);
  Variable *(*cell)(Variable *variable, int index);
} Matio;

static const char *const FILES[] = {"libmatio.so.14", "libmatio.so.13", "libmatio.so.12",
                                    "libmatio.so.11", "libmatio.so.9",  NULL};
static const char *const SYMBOLS[] = {"Mat_LogInitFunc",
                                      "Mat_Open",
                                      "Mat_Close",
                                      "Mat_VarReadNext",
                                      "Mat_VarFree",
                                      "Mat_VarGetNumberOfFields",
                                      "Mat_VarGetStructFieldnames",
                                      "Mat_VarGetStructFieldByIndex",
                                      "Mat_VarGetCell",
                                      NULL};
static const ShLibrary LIBRARY = {
    "reading MATLAB files", "matio", "matio-tools", "libmatio", FILES, SYMBOLS};

/* matio tells of damage only through its log, which takes no context. */
static _Thread_local bool damaged;

static void listen(int level,
                   char *message) { // NOLINT(readability-non-const-parameter): matio's type
  enum { ERROR_OR_CRITICAL = 3 };
  damaged = damaged || (level & ERROR_OR_CRITICAL && !strstr(message, "supported"));
}

static bool holds_numbers(const Variable *variable, double count) {
  const int size = variable ? variable->data_size : 0;
  return variable && variable->class_type >= CLASS_DOUBLE && variable->class_type <= CLASS_UINT64 &&
         !variable->is_complex && variable->data && size > 0 && size <= 8 &&
         (double)variable->bytes == count * size;
}

/* The classes run double, single, and then signed and unsigned integers by turns. */
static ShElement element_of(const Variable *variable) {
  const int type = variable->class_type - CLASS_DOUBLE;
  return (ShElement){type < 2   ? 'f'
                     : type % 2 ? 'u'
                                : 'i',
                     (size_t)variable->data_size, (size_t)variable->data_size};
}

/* One entry of a column that was gathered from a list: a number, a word, or else a gap. */
static void add_entry(const Variable *entry, ShBuffer *words) {
  if (holds_numbers(entry, 1)) {
    sh_buffer_add_number(words, sh_element_read(element_of(entry), entry->data));
  } else if (entry && entry->class_type == CLASS_CHAR && entry->data && entry->data_size > 0) {
    const ShElement letter = {'u', (size_t)entry->data_size};
    for (size_t at = 0; letter.size <= 4 && at + letter.size <= entry->bytes; at += letter.size) {
      const double code = sh_element_read(letter, (const char *)entry->data + at);
      sh_buffer_add_words(
          words, (const char[]){code < 128 || letter.size == 1 ? (char)(int)code : '?'}, 1);
    }
  }
  sh_buffer_add(words, "", 1);
}

static double count_entries(const Variable *variable) {
  double count = variable && variable->lengths;
  for (int i = 0; count > 0 && i < variable->rank; i++) count *= (double)variable->lengths[i];
  return count;
}

/* A list of cells, or one field of a list of structures. */
static Variable *entry_of(const Matio *matio, Variable *list, size_t field, size_t index) {
  return list->class_type == CLASS_CELL ? matio->cell(list, (int)index)
                                        : matio->field(list, field, index);
}

static ShStatus read_variable(ShImport *import, const Matio *matio, Variable *variable,
                              const char *path, int depth);

/* A list of single values is a column. A list of arrays is so many variables, numbered from 1. */
static ShStatus read_list(ShImport *import, const Matio *matio, Variable *list, size_t field,
                          const char *path, int depth) {
  const size_t count = (size_t)fmin(count_entries(list), INT32_MAX);
  Variable *first = count > 0 ? entry_of(matio, list, field, 0) : NULL;
  if (count == 1) return read_variable(import, matio, first, path, depth + 1);
  if (first && (first->class_type == CLASS_CHAR ||
                (first->class_type > CLASS_STRUCT && count_entries(first) <= 1))) {
    ShArrayShape shape;
    ShItem *item;
    SH_TRY(sh_import_shape(import, path, list->rank, list->lengths, &shape));
    if (shape.columns > 1)
      sh_import_skip(import, path, "is a grid of cells; save it with writecell");
    if (shape.columns != 1) return SH_OK;
    SH_TRY(sh_import_add(import, path, &item));
    for (; item->rows < shape.rows; item->rows++)
      add_entry(entry_of(matio, list, field, item->rows), &item->text);
    return sh_import_close(import, item);
  }
  for (size_t i = 0; i < count && first; i++) {
    char numbered[SH_IMPORT_NAME_MAX];
    (void)snprintf(numbered, sizeof numbered, "%.170s/%zu", path, i + 1);
    SH_TRY(read_variable(import, matio, entry_of(matio, list, field, i), numbered, depth + 1));
  }
  return SH_OK;
}

static ShStatus read_variable(ShImport *import, const Matio *matio, Variable *variable,
                              const char *path, int depth) {
  if (!variable || depth > SH_IMPORT_DEPTH_MAX || variable->rank > RANK_MAX ||
      variable->class_type == CLASS_CHAR)
    return SH_OK;
  if (variable->class_type == CLASS_CELL && variable->data)
    return read_list(import, matio, variable, 0, path, depth);
  if (variable->class_type == CLASS_STRUCT && variable->data) {
    char *const *names = matio->field_names(variable);
    for (size_t field = 0; names && field < matio->field_count(variable); field++) {
      char inner[SH_IMPORT_NAME_MAX];
      (void)snprintf(inner, sizeof inner, "%.130s/%.63s", path, names[field] ? names[field] : "");
      SH_TRY(read_list(import, matio, variable, field, inner, depth));
    }
    return SH_OK;
  }
  if (!holds_numbers(variable, count_entries(variable))) {
    if (variable->class_type > CLASS_UINT64 || count_entries(variable) > 0)
      sh_import_skip(import, path,
                     "is not a plain array of real numbers; save a table with writetable");
    return SH_OK;
  }
  size_t lengths[RANK_MAX]; /* MATLAB's first index varies fastest */
  for (int i = 0; i < variable->rank; i++) lengths[i] = variable->lengths[variable->rank - 1 - i];
  ShArrayShape shape;
  SH_TRY(sh_import_shape(import, path, variable->rank, lengths, &shape));
  if (shape.rows == shape.columns) shape = (ShArrayShape){shape.rows, shape.columns, 1, shape.rows};
  return sh_import_numbers(import, path, shape, element_of(variable), variable->data);
}

/* matio fills what a file lacks with zeros. After its header, a file is blocks that each start with
 * their type and their size, so the last must end where the file does. */
static bool is_whole(const char *path) {
  unsigned char head[128], tag[8];
  FILE *file = fopen(path, "rb");
  if (!file) return false;
  bool whole = true;
  if (fread(head, 1, sizeof head, file) == sizeof head &&
      (!memcmp(head + 126, "IM", 2) || !memcmp(head + 126, "MI", 2)))
    for (size_t got; whole && (got = fread(tag, 1, sizeof tag, file)) > 0;) {
      long size = 0;
      for (int k = 0; k < 4 && got == sizeof tag; k++)
        size = size << 8 | tag[head[126] == 'M' ? 4 + k : 7 - k];
      whole = got == sizeof tag &&
              (size == 0 || (fseek(file, size - 1, SEEK_CUR) == 0 && fgetc(file) != EOF));
    }
  (void)fclose(file);
  return whole;
}

ShStatus sh_import_matlab(ShImport *import) {
  Matio matio;
  SH_TRY(sh_library_load(import, &LIBRARY, &matio));
  damaged = !is_whole(import->path);
  (void)matio.set_log("spinhydro", listen);
  void *file = damaged ? NULL : matio.open(import->path, 0);
  ShStatus status = SH_OK;
  for (Variable *variable; file && status == SH_OK && !damaged && (variable = matio.next(file));) {
    char path[SH_IMPORT_NAME_MAX];
    const bool named = variable->name && *variable->name;
    (void)snprintf(path, sizeof path, "/%s", named ? variable->name : "a variable");
    /* The nameless bytes at a file's end are MATLAB's own record of its objects. */
    if (!damaged && (named || variable->class_type > CLASS_UINT64))
      status = read_variable(import, &matio, variable, path, 0);
    matio.destroy(variable);
  }
  if (file) (void)matio.close(file);
  return status == SH_OK && (damaged || !file) ? sh_import_refuse_damaged(import, "MATLAB file")
                                               : status;
}
