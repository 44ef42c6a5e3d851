/* The workbooks of Excel 2003 and earlier, through FreeXL. */
#include "text/import/import.h"
#include <string.h>

enum { CELL_INTEGER = 102, CELL_REAL = 103, CELL_TEXT = 104, CELL_TIME = 108, SHEET_COUNT = 32010 };

/* FreeXL_CellValue. Text, dates and times all come as text. */
typedef struct {
  unsigned char type;
  union {
    int integer;
    double real;
    const char *text;
  } as;
} Cell;

/* Each returns 0 if it worked. */
typedef struct {
  int (*open)(const char *path, const void **book);
  int (*close)(const void *book);
  int (*ask)(const void *book, unsigned short what, unsigned *answer);
  int (*name)(const void *book, unsigned short sheet, const char **name);
  int (*select)(const void *book, unsigned short sheet);
  int (*measure)(const void *book, unsigned *rows, unsigned short *columns);
  int (*read)(const void *book, unsigned row, unsigned short column, Cell *cell);
} FreeXl;

static const char *const FILES[] = {"libfreexl.so.1", NULL};
static const char *const SYMBOLS[] = {"freexl_open",
                                      "freexl_close",
                                      "freexl_get_info",
                                      "freexl_get_worksheet_name",
                                      "freexl_select_active_worksheet",
                                      "freexl_worksheet_dimensions",
                                      "freexl_get_cell_value",
                                      NULL};
static const ShLibrary LIBRARY = {
    "reading .xls files", "FreeXL", "libfreexl1", "freexl", FILES, SYMBOLS};

static ShStatus refuse(const ShImport *import) {
  return sh_bad_input(import->error,
                      "%s: this is no workbook that can be read: it may be damaged, or have "
                      "a password; save it as CSV or .xlsx",
                      import->path);
}

static ShStatus read_sheet(ShImport *import, const FreeXl *xl, const void *book,
                           unsigned short sheet) {
  const char *name = NULL;
  unsigned rows = 0;
  unsigned short columns = 0;
  if (xl->name(book, sheet, &name) || xl->select(book, sheet) || xl->measure(book, &rows, &columns))
    return refuse(import);
  ShItem *item;
  SH_TRY(sh_import_add(import, name ? name : "", &item));
  SH_TRY(sh_import_spend(import, (double)rows * (columns + 1)));
  for (unsigned row = 0; row < rows; row++) {
    for (unsigned short column = 0; column < columns; column++) {
      Cell cell;
      if (xl->read(book, row, column, &cell)) return refuse(import);
      if (column > 0) sh_buffer_add(&item->text, "\t", 1);
      if (cell.type == CELL_INTEGER || cell.type == CELL_REAL)
        sh_buffer_add_number(&item->text, cell.type == CELL_REAL ? cell.as.real : cell.as.integer);
      else if (cell.type >= CELL_TEXT && cell.type <= CELL_TIME && cell.as.text)
        sh_buffer_add_words(&item->text, cell.as.text, strlen(cell.as.text));
    }
    sh_buffer_add(&item->text, "\n", 1);
  }
  return sh_import_close(import, item);
}

ShStatus sh_import_xls(ShImport *import) {
  FreeXl xl;
  const void *book = NULL;
  unsigned sheets = 0;
  import->is_workbook = true;
  SH_TRY(sh_library_load(import, &LIBRARY, &xl));
  ShStatus status =
      xl.open(import->path, &book) || xl.ask(book, SHEET_COUNT, &sheets) ? refuse(import) : SH_OK;
  for (unsigned sheet = 0; sheet < sheets && status == SH_OK; sheet++)
    status = read_sheet(import, &xl, book, (unsigned short)sheet);
  if (book) (void)xl.close(book);
  return status;
}
