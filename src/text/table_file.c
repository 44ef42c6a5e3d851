#include "text/table_file.h"
#include "base/json.h"
#include "text/import/import.h"
#include "text/table_parts.h"
#include "text/text.h"
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

enum { SHARED_BYTES_MAX = 64 << 20 };

/* Counts the rows of a large file piece by piece, so that too many are refused as such, however
 * little memory there is. */
static ShStatus check_row_count(const char *path, size_t max_bytes, ShError *error) {
  struct stat about;
  if (stat(path, &about) != 0 || !S_ISREG(about.st_mode) ||
      about.st_size < 2L * SH_TABLE_ROWS_MAX || (size_t)about.st_size > max_bytes)
    return SH_OK;
  FILE *file = fopen(path, "rb");
  if (!file) return SH_OK; /* reading it will say why */
  char piece[1 << 16];
  long rows = 0, line = 1;
  bool filled = false;
  for (size_t size; rows <= SH_TABLE_ROWS_MAX && (size = fread(piece, 1, sizeof piece, file)) > 0;)
    for (size_t i = 0; i < size && rows <= SH_TABLE_ROWS_MAX; i++) {
      const bool digit = piece[i] >= '0' && piece[i] <= '9';
      rows += digit && !filled;
      filled = (filled || digit) && piece[i] != '\n';
      line += piece[i] == '\n';
    }
  (void)fclose(file);
  return rows > SH_TABLE_ROWS_MAX ? sh_refuse_row_count(path, line, error) : SH_OK;
}

static ShStatus read_as_text(ShTableRequest request, size_t max_bytes, const ShReporter *reporter,
                             char **text, ShError *error) {
  SH_TRY(sh_import_text(request, max_bytes, reporter, text, error));
  if (*text) return SH_OK;
  SH_TRY(check_row_count(request.path, max_bytes, error));
  return sh_text_read(request.path, max_bytes, text, error);
}

ShStatus sh_table_open(ShTableRequest request, const ShReporter *reporter, ShTable **table,
                       ShError *error) {
  char *text = NULL;
  *table = NULL;
  SH_TRY(read_as_text(request, SH_TABLE_BYTES_MAX, reporter, &text, error));
  const ShStatus status = sh_table_parse(request.path, text, reporter, table, error);
  free(text);
  return status;
}

ShStatus sh_table_read(const char *path, const ShReporter *reporter, ShTable **table,
                       ShError *error) {
  return sh_table_open((ShTableRequest){path}, reporter, table, error);
}

ShStatus sh_table_open_everywhere(MPI_Comm comm, ShTableRequest request, const ShReporter *reporter,
                                  ShTable **table, ShError *error) {
  char *text = NULL;
  *table = NULL;
  const bool root = sh_comm_rank(comm) == 0;
  ShStatus status = sh_agree(
      comm, root ? read_as_text(request, SHARED_BYTES_MAX, reporter, &text, error) : SH_OK, error);
  if (status == SH_OK) status = sh_share_text(comm, &text, error);
  if (status == SH_OK)
    status = sh_agree(comm, sh_table_parse(request.path, text, reporter, table, error), error);
  free(text);
  if (status == SH_OK) return SH_OK;
  sh_table_destroy(*table);
  *table = NULL;
  return status;
}

void sh_readings_to_json(const char *path, int count, const ShReading *readings, json_t *columns) {
  for (const ShReading *reading = readings; reading < readings + count; reading++)
    (void)json_array_append_new(
        columns, json_pack("{ss so* si so so so}", "role", reading->role, "file",
                           path ? sh_json_text(path) : NULL, "column", reading->column + 1, "name",
                           sh_json_text(reading->name), "unit",
                           *reading->unit.name ? json_string(reading->unit.name) : json_null(),
                           "read_as", sh_json_text(reading->sentence)));
}
