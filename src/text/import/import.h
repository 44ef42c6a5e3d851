/* Binary files as tables. Each format's reader only lists what a file holds, as sheets of text or
 * as columns. One of them is then chosen, and read as any text table is.
 *
 * HDF5 is linked in any case. The other formats' libraries are loaded when a file needs them, so
 * the program builds without them, and uses them wherever they are installed. */
#ifndef SH_TEXT_IMPORT_H
#define SH_TEXT_IMPORT_H

#include "text/table_file.h"

/* Sets `*text` to NULL if the file is not of a binary format. Otherwise the caller frees it. */
ShStatus sh_import_text(ShTableRequest request, size_t max_bytes, const ShReporter *reporter,
                        char **text, ShError *error);

/* ---- For the formats' readers ---- */

enum { SH_IMPORT_NAME_MAX = 200, SH_IMPORT_DEPTH_MAX = 16 };

/* Bytes that grow, with a NUL after them. After a failure, adding does nothing. */
typedef struct {
  char *data;
  size_t size, capacity;
  bool failed; /* for lack of memory */
} ShBuffer;

void sh_buffer_add(ShBuffer *buffer, const void *bytes, size_t size);
/* As the text of a cell between tabs. */
void sh_buffer_add_words(ShBuffer *buffer, const char *text, size_t size);
void sh_buffer_add_number(ShBuffer *buffer, double number);

/* A sheet, or a column. */
typedef struct {
  char name[SH_IMPORT_NAME_MAX];
  size_t rows;     /* of a column */
  double *numbers; /* of a column of numbers, or NULL */
  ShBuffer
      text; /* a sheet's rows with tabs between their cells, or a column's words, each with a NUL */
} ShItem;

typedef struct {
  const char *path;
  const char *part;        /* the sheet or the group that the user chose, or "" */
  size_t max_bytes, bytes; /* for all items */
  bool is_workbook;
  int count, capacity;
  ShItem *items;
  char unread[256]; /* why the first array that cannot be a column was left out, or "" */
  ShError *error;
} ShImport;

/* The new item is valid until the next is added. */
ShStatus sh_import_add(ShImport *import, const char *name, ShItem **item);
/* Counts `bytes` against the limit. */
ShStatus sh_import_spend(ShImport *import, double bytes);
/* Counts the item's text, and fails if it is incomplete. */
ShStatus sh_import_close(ShImport *import, const ShItem *item);
ShStatus sh_import_refuse_damaged(const ShImport *import, const char *kind);
void sh_import_skip(ShImport *import, const char *name, const char *reason);

/* How an array of numbers becomes columns. Its longer axis runs down the rows. */
typedef struct {
  size_t rows, columns; /* no columns if it is no table, or outside the chosen part */
  size_t row_step, column_step;
} ShArrayShape;

/* `name` is a path such as /scan/time, and the last of the `lengths` varies fastest. */
ShStatus sh_import_shape(ShImport *import, const char *name, int rank, const size_t *lengths,
                         ShArrayShape *shape);

/* One number of an array: `kind` is 'f', 'i' or 'u', and `size` its bytes. */
typedef struct {
  char kind;
  size_t size, stride; /* the latter from one number to the next */
  bool swapped;        /* its bytes are in the other order */
  const char *unit;    /* or NULL */
} ShElement;

double sh_element_read(ShElement element, const void *data);

ShStatus sh_import_numbers(ShImport *import, const char *name, ShArrayShape shape,
                           ShElement element, const void *data);

/* A library that is loaded on demand. */
typedef struct {
  const char *purpose; /* "reading MATLAB files" */
  const char *name, *debian, *conda;
  const char *const *files;   /* the versions whose interface is the one declared, up to a NULL */
  const char *const *symbols; /* up to a NULL */
} ShLibrary;

/* Fills `functions`, a struct with a pointer for each symbol in their order. */
ShStatus sh_library_load(const ShImport *import, const ShLibrary *library, void *functions);

/* The names in a zip archive, each with its NUL, or one member, which stays empty if it is absent.
 * The caller frees `data`. */
ShStatus sh_zip_list(const ShImport *import, ShBuffer *names);
ShStatus sh_zip_read(const ShImport *import, const char *name, ShBuffer *member);

ShStatus sh_import_xlsx(ShImport *import);
ShStatus sh_import_xls(ShImport *import);
ShStatus sh_import_matlab(ShImport *import);
ShStatus sh_import_hdf5(ShImport *import);
ShStatus sh_import_npy(ShImport *import);
ShStatus sh_import_npz(ShImport *import, const ShBuffer *names);

#endif
