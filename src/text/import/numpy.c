/* NumPy's .npy, and the .npz archives of them. There is no C library for the format, which is a
 * line of text and then the array's bytes:
 *
 *   {'descr': '<f8', 'fortran_order': False, 'shape': (20, 2), }
 *
 * A record has a list for its descr: [('t', '<f8'), ('species', '<U3')]. */
#include "text/import/import.h"
#include "text/table_parts.h"
#include <stdio.h>
#include <stdlib.h>

enum { RANK_MAX = 32, HEADER_MAX = 1 << 20 };

typedef struct {
  char name[SH_IMPORT_NAME_MAX];
  ShElement element; /* its kind is NumPy's letter, and its size the whole field's */
  char unit[8];      /* of a time */
} Field;

/* Copies the quoted text that comes next. Returns what follows it, or NULL. */
static const char *read_quoted(const char *at, char *text, size_t size) {
  at += strspn(at, " ,:(");
  const char *end = *at == '\'' || *at == '"' ? strchr(at + 1, *at) : NULL;
  if (end) (void)snprintf(text, size, "%.*s", (int)(end - at - 1), at + 1);
  return end ? end + 1 : NULL;
}

/* A type such as '<f8', '|b1' or '<m8[ms]'. */
static const char *read_type(const char *at, Field *field) {
  const uint16_t one = 1;
  const bool little = *(const unsigned char *)&one == 1;
  char type[24] = "", *end;
  at = read_quoted(at, type, sizeof type);
  if (!at || strlen(type) < 2) return NULL;
  const size_t count = strtoul(type + 2, &end, 10);
  field->element = (ShElement){type[1], type[1] == 'U' ? 4 * count : count,
                               .swapped = *type == (little ? '>' : '<')};
  (void)snprintf(field->unit, sizeof field->unit, "%.*s", (int)strcspn(end + (*end == '['), "]"),
                 end + (*end == '['));
  return count < HEADER_MAX ? at : NULL;
}

/* Moves past the next field of a descr. NULL after the last, or at one that is not understood. */
static const char *next_field(const char *at, bool record, const char *path, Field *field) {
  char name[SH_IMPORT_NAME_MAX / 2] = "";
  if (record) at = read_quoted(at, name, sizeof name);
  (void)snprintf(field->name, sizeof field->name, "%.90s%s%s",
                 record && !strcmp(path, "/array") ? "" : path, record ? "/" : "", name);
  if (at) at = read_type(at, field);
  return at && record ? (*at == ')' ? at + 1 : NULL) : at;
}

static ShStatus add_words(ShImport *import, const Field *field, size_t rows, const char *data) {
  const ShElement letter = {'u', field->element.kind == 'U' ? 4 : 1,
                            .swapped = field->element.swapped};
  ShItem *item;
  SH_TRY(sh_import_add(import, field->name, &item));
  for (; item->rows < rows; item->rows++, data += field->element.stride) {
    for (size_t at = 0; at < field->element.size; at += letter.size) {
      const double code = sh_element_read(letter, data + at);
      sh_buffer_add_words(
          &item->text, (const char[]){code < 128 || letter.size == 1 ? (char)(int)code : '?'}, 1);
    }
    sh_buffer_add(&item->text, "", 1);
  }
  return sh_import_close(import, item);
}

static ShStatus add_field(ShImport *import, Field *field, ShArrayShape shape, const char *data) {
  ShElement *element = &field->element;
  const size_t size = element->size;
  if (strchr("US", element->kind) && shape.columns == 1)
    return add_words(import, field, shape.rows, data);
  if (strchr("mM", element->kind)) {
    element->unit = !strcmp(field->unit, "m")   ? "min"
                    : !strcmp(field->unit, "D") ? "days"
                                                : field->unit;
    element->kind = 'i';
  }
  if (element->kind == 'b') element->kind = 'u';
  if (strchr("fiu", element->kind) &&
      (size == 8 || size == 4 || (element->kind != 'f' && (size == 2 || size == 1))))
    return sh_import_numbers(import, field->name, shape, *element, data);
  if (element->kind != 'V')
    sh_import_skip(import, field->name, "does not hold real numbers of up to 64 bits");
  return SH_OK;
}

static const char *find_entry(const char *header, const char *key) {
  const char *at = strstr(header, key);
  return at ? at + strlen(key) + strspn(at + strlen(key), ": ") : "";
}

static ShStatus read_shape(ShImport *import, const char *path, const char *header,
                           ShArrayShape *shape) {
  size_t lengths[RANK_MAX], ordered[RANK_MAX];
  int rank = 0;
  const char *at = find_entry(header, "'shape'");
  if (*at != '(') return sh_import_refuse_damaged(import, "NumPy file");
  for (char *end; rank < RANK_MAX; at = end, rank++) {
    at += strspn(at, "(, L");
    lengths[rank] = strtoul(at, &end, 10);
    if (end == at) break;
  }
  const bool fortran = *find_entry(header, "'fortran_order'") == 'T';
  for (int i = 0; i < rank; i++) ordered[i] = lengths[fortran ? rank - 1 - i : i];
  SH_TRY(sh_import_shape(import, path, rank, ordered, shape));
  if (fortran && shape->rows == shape->columns)
    *shape = (ShArrayShape){shape->rows, shape->columns, 1, shape->rows};
  return SH_OK;
}

static ShStatus read_fields(ShImport *import, const char *path, const char *header,
                            const char *data, size_t size) {
  const char *descr = find_entry(header, "'descr'"), *at = NULL;
  const bool record = *descr == '[';
  if (strstr(descr, "'|O")) {
    sh_import_skip(import, path,
                   "holds pickled Python objects, and loading those runs code; save plain numbers");
    return SH_OK;
  }
  Field field;
  size_t stride = 0, fields = 0;
  for (const char *next = descr + record;
       (record || !fields) && (next = next_field(next, record, path, &field)); at = next)
    stride += field.element.size, fields++;
  if (!at || stride == 0 || (record && *at != ']')) {
    sh_import_skip(import, path, "is of a type that is not understood; save plain columns");
    return SH_OK;
  }
  ShArrayShape shape = {0};
  SH_TRY(read_shape(import, path, header, &shape));
  if (shape.rows * shape.columns > size / stride)
    return sh_import_refuse_damaged(import, "NumPy file");
  at = descr + record;
  for (size_t i = 0; i < fields && shape.columns > 0 && at; i++, data += field.element.size) {
    at = next_field(at, record, path, &field);
    field.element.stride = stride;
    if (i > 0) SH_TRY(sh_import_spend(import, 24. * (double)shape.rows * (double)shape.columns));
    SH_TRY(add_field(import, &field, shape, data));
  }
  return SH_OK;
}

/* After the signature come the version's two bytes, and the header's length in 2 or 4. */
static ShStatus read_array(ShImport *import, const char *path, const ShBuffer *file) {
  const unsigned char *byte = (const unsigned char *)file->data;
  if (file->size < 12 || memcmp(byte, "\x93NUMPY", 6) != 0)
    return sh_import_refuse_damaged(import, "NumPy file");
  const size_t start = byte[6] == 1 ? 10 : 12;
  size_t length = 0;
  for (size_t k = start; k > 8; k--) length = length << 8 | byte[k - 1];
  if (length == 0 || length > HEADER_MAX || start + length > file->size)
    return sh_import_refuse_damaged(import, "NumPy file");
  file->data[start + length - 1] = '\0';
  return read_fields(import, path, file->data + start, file->data + start + length,
                     file->size - start - length);
}

ShStatus sh_import_npy(ShImport *import) {
  ShBuffer bytes = {0};
  char piece[1 << 16];
  FILE *file = fopen(import->path, "rb");
  if (!file) return sh_import_refuse_damaged(import, "NumPy file");
  for (size_t size;
       bytes.size <= import->max_bytes / 3 && (size = fread(piece, 1, sizeof piece, file)) > 0;)
    sh_buffer_add(&bytes, piece, size);
  (void)fclose(file);
  const ShStatus status = bytes.failed ? sh_fail(import->error, "%s: out of memory", import->path)
                          : bytes.size > import->max_bytes / 3
                              ? sh_import_spend(import, 3. * (double)bytes.size + 3)
                              : read_array(import, "/array", &bytes);
  free(bytes.data);
  return status;
}

ShStatus sh_import_npz(ShImport *import, const ShBuffer *names) {
  ShStatus status = SH_OK;
  for (const char *name = names->data; name < names->data + names->size && status == SH_OK;
       name = sh_cell_next(name)) {
    const size_t length = strlen(name);
    if (length < 5 || strcmp(name + length - 4, ".npy") != 0) continue;
    char path[SH_IMPORT_NAME_MAX];
    (void)snprintf(path, sizeof path, "/%.*s", (int)length - 4, name);
    ShBuffer bytes = {0};
    status = sh_zip_read(import, name, &bytes);
    if (status == SH_OK) status = read_array(import, path, &bytes);
    free(bytes.data);
  }
  return status;
}
