/* Collecting what a binary file holds. */
#include "text/import/import.h"
#include "text/table_parts.h"
#include <dlfcn.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* An array that is longer than this both ways is an image. */
enum { ARRAY_COLUMNS_MAX = 200 };

void sh_buffer_add(ShBuffer *buffer, const void *bytes, size_t size) {
  if (!buffer->failed && buffer->size + size >= buffer->capacity) {
    buffer->capacity = buffer->size / 2 * 3 + size + 64;
    char *grown = realloc(buffer->data, buffer->capacity);
    if (grown) buffer->data = grown;
    buffer->failed = !grown;
  }
  if (buffer->failed || !buffer->data) return;
  if (size > 0) memcpy(buffer->data + buffer->size, bytes, size);
  buffer->size += size;
  buffer->data[buffer->size] = '\0';
}

void sh_buffer_add_words(ShBuffer *buffer, const char *text, size_t size) {
  for (size_t i = 0; i < size && text[i]; i++) {
    const bool blank = (unsigned char)text[i] < ' ';
    sh_buffer_add(buffer, blank ? " " : text[i] == '"' ? "'" : &text[i], 1);
  }
}

void sh_buffer_add_number(ShBuffer *buffer, double number) {
  char digits[32];
  int length = snprintf(digits, sizeof digits, "%.15g", number);
  if (strtod(digits, NULL) != number) length = snprintf(digits, sizeof digits, "%.17g", number);
  sh_buffer_add(buffer, digits, (size_t)length);
}

static ShStatus fail_memory(const ShImport *import) {
  return sh_fail(import->error, "%s: out of memory", import->path);
}

ShStatus sh_import_add(ShImport *import, const char *name, ShItem **item) {
  if (import->count == SH_TABLE_COLUMNS_MAX)
    return sh_bad_input(import->error,
                        "%s: more than the limit of %d columns; choose a group, as in "
                        "FILE:GROUP",
                        import->path, SH_TABLE_COLUMNS_MAX);
  if (import->count == import->capacity) {
    import->capacity = 2 * import->count + 16;
    ShItem *grown = realloc(import->items, (size_t)import->capacity * sizeof *grown);
    if (!grown) return fail_memory(import);
    import->items = grown;
  }
  *item = &import->items[import->count++];
  **item = (ShItem){0};
  /* An array at the top needs no path. */
  const bool top =
      !import->is_workbook && *name == '/' && strcspn(name + 1, "/") >= strcspn(name + 1, "(");
  (void)snprintf((*item)->name, sizeof(*item)->name, "%s", name + top);
  return SH_OK;
}

ShStatus sh_import_spend(ShImport *import, double bytes) {
  if (bytes <= (double)(import->max_bytes - import->bytes)) {
    import->bytes += (size_t)bytes;
    return SH_OK;
  }
  return sh_bad_input(import->error,
                      "%s: its contents are larger than the limit of %zu MiB; choose a "
                      "part, as in FILE:NAME",
                      import->path, import->max_bytes >> 20);
}

ShStatus sh_import_close(ShImport *import, const ShItem *item) {
  return item->text.failed ? fail_memory(import) : sh_import_spend(import, (double)item->text.size);
}

ShStatus sh_import_refuse_damaged(const ShImport *import, const char *kind) {
  return sh_bad_input(import->error, "%s: this %s is damaged or cut short; copy or save it again",
                      import->path, kind);
}

void sh_import_skip(ShImport *import, const char *name, const char *reason) {
  if (!*import->unread)
    (void)snprintf(import->unread, sizeof import->unread, "%.60s %s", name + (*name == '/'),
                   reason);
}

static bool is_in_part(const char *name, const char *part) {
  for (part += *part == '/', name += *name == '/'; *part; part++, name++)
    if (*name != *part && (*name != '/' || *part != '.')) return false;
  return !*name || *name == '/' || name[-1] == '/';
}

ShStatus sh_import_shape(ShImport *import, const char *name, int rank, const size_t *lengths,
                         ShArrayShape *shape) {
  size_t axis[2] = {1, 1};
  int axes = 0;
  *shape = (ShArrayShape){0};
  if (*import->part && !is_in_part(name, import->part)) return SH_OK;
  for (int i = 0; i < rank; i++) {
    if (lengths[i] == 0) return SH_OK;
    if (lengths[i] > 1 && axes++ < 2) axis[axes - 1] = lengths[i];
  }
  const ShArrayShape found = axis[0] >= axis[1] ? (ShArrayShape){axis[0], axis[1], axis[1], 1}
                                                : (ShArrayShape){axis[1], axis[0], 1, axis[1]};
  if (axes > 2 || found.columns > ARRAY_COLUMNS_MAX) {
    sh_import_skip(import, name, "is an image or a stack, and not a table");
    return SH_OK;
  }
  if (found.rows >= SH_TABLE_ROWS_MAX)
    return sh_bad_input(import->error, "%s: %.60s has more than the limit of %d rows", import->path,
                        name, SH_TABLE_ROWS_MAX);
  /* Each number is held, and then written out. */
  SH_TRY(sh_import_spend(import, 24. * (double)found.rows * (double)found.columns));
  *shape = found;
  return SH_OK;
}

double sh_element_read(ShElement element, const void *data) {
  const unsigned char *bytes = data;
  union {
    unsigned char byte[8];
    double f8;
    float f4;
    uint64_t u8;
    uint32_t u4;
    uint16_t u2;
    int64_t i8;
    int32_t i4;
    int16_t i2;
    int8_t i1;
  } as = {0};
  const size_t size = element.size;
  for (size_t k = 0; k < size; k++) as.byte[k] = bytes[element.swapped ? size - 1 - k : k];
  if (element.kind == 'f') return size == 8 ? as.f8 : as.f4;
  if (element.kind == 'i')
    return size == 8 ? (double)as.i8 : size == 4 ? as.i4 : size == 2 ? as.i2 : as.i1;
  return size == 8 ? (double)as.u8 : size == 4 ? as.u4 : size == 2 ? as.u2 : as.byte[0];
}

ShStatus sh_import_numbers(ShImport *import, const char *name, ShArrayShape shape,
                           ShElement element, const void *data) {
  for (size_t column = 0; column < shape.columns; column++) {
    char full[SH_IMPORT_NAME_MAX], number[24] = "";
    const bool has_unit = element.unit && *element.unit;
    if (shape.columns > 1) (void)snprintf(number, sizeof number, "/%zu", column + 1);
    (void)snprintf(full, sizeof full, "%.120s%s%s%.40s%s", name, number, has_unit ? " (" : "",
                   has_unit ? element.unit : "", has_unit ? ")" : "");
    ShItem *item;
    SH_TRY(sh_import_add(import, full, &item));
    item->numbers = malloc(shape.rows * sizeof *item->numbers);
    if (!item->numbers) return fail_memory(import);
    for (; item->rows < shape.rows; item->rows++) {
      const size_t index = item->rows * shape.row_step + column * shape.column_step;
      item->numbers[item->rows] =
          sh_element_read(element, (const unsigned char *)data + index * element.stride);
    }
  }
  return SH_OK;
}

/* The library stays loaded: the next file may need it, and not all can be unloaded safely. */
ShStatus sh_library_load(const ShImport *import, const ShLibrary *library, void *functions) {
  void *handle = NULL;
  for (const char *const *file = library->files; *file && !handle; file++)
    handle = dlopen(*file, RTLD_NOW | RTLD_LOCAL);
  bool complete = handle != NULL;
  for (size_t i = 0; complete && library->symbols[i]; i++) {
    const void *function = dlsym(handle, library->symbols[i]);
    memcpy((char *)functions + i * sizeof function, (const void *)&function, sizeof function);
    complete = function != NULL;
  }
  if (complete) return SH_OK;
  return sh_bad_input(import->error,
                      "%s: %s needs the library %s. Install it, with `apt install %s` "
                      "or `conda install -c conda-forge %s`, or save the table as CSV",
                      import->path, library->purpose, library->name, library->debian,
                      library->conda);
}
