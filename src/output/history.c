#include "output/history.h"

#include "store/directory.h"
#include <stdlib.h>

/* 15 digits where they are enough to get the number back, so that t reads 0.3. */
static void print_row(FILE *file, const double *row, int width) {
  for (int column = 0; column < width; column++) {
    char text[32];
    (void)snprintf(text, sizeof text, "%.15g", row[column]);
    if (strtod(text, NULL) != row[column]) (void)snprintf(text, sizeof text, "%.17g", row[column]);
    (void)fprintf(file, "%s%c", text, column + 1 < width ? ',' : '\n');
  }
}

static void print_history(FILE *file, const void *subject) {
  const ShHistory *history = subject;
  (void)fputs("t", file);
  for (int column = 0; column < history->column_count; column++)
    (void)fprintf(file, ",%s", history->column_names[column]);
  (void)fputs("\n", file);
  const int width = 1 + history->column_count;
  for (int row = 0; row < history->rows; row++)
    print_row(file, history->values + (size_t)row * (size_t)width, width);
}

ShStatus sh_history_write(const char *directory, const ShHistory *history, ShError *error) {
  return sh_directory_print(directory, SH_FILE_HISTORY, print_history, history, error);
}

ShStatus sh_history_append(const char *directory, const double *row, int width, ShError *error) {
  const ShPath path = sh_path(directory, SH_FILE_HISTORY);
  FILE *file = fopen(path.text, "a");
  if (!file) return sh_fail_errno(error, "write", path.text);
  print_row(file, row, width);
  return sh_file_close(file, path.text, false, error);
}
