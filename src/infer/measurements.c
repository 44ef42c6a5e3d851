#include "infer/measurements_header.h"

#include "base/collective.h"
#include "config/numbers.h"
#include "text/text.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BYTES_MAX = 64 << 20, NUMBER_COLUMNS_MAX = SH_LAB_COLUMNS_MAX + 2 };

typedef struct {
  const ShTable *table;
  ShMeasurementsHeader header;
  ShColumns numbers; /* the value, the keys that are one number, and last the error, if any */
} Source;

static void release_setting(ShSetting *setting) {
  for (int i = 0; i < setting->count; i++) free(setting->assignments[i]);
}

/* Numbers go through the table's reader, which knows its decimal mark, and words go as they are. */
static bool fill_setting(const Source *source, size_t row, ShSetting *setting) {
  const ShMeasurementsHeader *header = &source->header;
  *setting = (ShSetting){source->numbers.lines[row]};
  for (int i = 0, number = 1; i < header->key_count; i++) {
    char digits[SH_NUMBER_MAX];
    const char *text = digits;
    if (header->keys[i]->type == SH_TYPE_REAL)
      sh_number_format(source->numbers.values[number++][row], digits);
    else
      text = sh_table_text(source->table, setting->line, header->key_columns[i]);
    const size_t size = strlen(header->keys[i]->path) + strlen(text) + 2;
    char *assignment = malloc(size);
    if (!assignment) return false;
    (void)snprintf(assignment, size, "%s=%s", header->keys[i]->path, text);
    setting->assignments[setting->count++] = assignment;
  }
  return true;
}

static bool is_same_setting(const ShSetting *one, const ShSetting *other) {
  for (int i = 0; i < one->count && i < other->count; i++)
    if (strcmp(one->assignments[i], other->assignments[i]) != 0) return false;
  return true;
}

static ShStatus add_row(const Source *source, size_t row, ShMeasurements *all, ShError *error) {
  const ShColumns *numbers = &source->numbers;
  const double value = numbers->values[0][row];
  const double sigma = source->header.error < 0 ? NAN : numbers->values[numbers->columns - 1][row];
  if (sigma <= 0 || (value > 0 && (sigma < 1e-12 * value || sigma > 1e12 * value)))
    return sh_bad_input(error, "%s:%ld: %g cannot be the error of %g; it must be positive%s",
                        all->path, numbers->lines[row], sigma, value,
                        sigma > 0 ? ", and in the same unit" : "");
  ShSetting *fresh = &all->settings[all->setting_count++];
  if (!fill_setting(source, row, fresh)) return sh_fail(error, "%s: out of memory", all->path);
  int setting = 0;
  while (!is_same_setting(&all->settings[setting], fresh)) setting++;
  if (&all->settings[setting] != fresh) release_setting(&all->settings[--all->setting_count]);
  all->rows[all->count++] =
      (ShMeasurement){numbers->lines[row], setting, source->header.is_time ? 1000 / value : value,
                      sigma / fabs(value)};
  return SH_OK;
}

static ShStatus take_rows(Source *source, const ShReporter *reporter, ShMeasurements *all,
                          ShError *error) {
  const ShMeasurementsHeader *header = &source->header;
  SH_TRY(sh_measurements_header(all->path, source->table, reporter, &source->header, error));
  int chosen[NUMBER_COLUMNS_MAX] = {header->value}, count = 1;
  for (int i = 0; i < header->key_count; i++)
    if (header->keys[i]->type == SH_TYPE_REAL) chosen[count++] = header->key_columns[i];
  if (header->error >= 0) chosen[count++] = header->error;
  SH_TRY(sh_table_take(source->table, count, chosen, reporter, &source->numbers, error));
  const size_t rows = source->numbers.rows;
  if (rows > SH_MEASUREMENTS_MAX)
    return sh_bad_input(error, "%s:%ld: more than the limit of %d measurements", all->path,
                        source->numbers.lines[SH_MEASUREMENTS_MAX], SH_MEASUREMENTS_MAX);
  all->rows = calloc(rows, sizeof *all->rows);
  all->settings = calloc(rows, sizeof *all->settings);
  if (!all->rows || !all->settings) return sh_fail(error, "%s: out of memory", all->path);
  for (size_t row = 0; row < rows; row++) SH_TRY(add_row(source, row, all, error));
  return SH_OK;
}

ShStatus sh_measurements_parse(const char *path, const char *text, const ShReporter *reporter,
                               ShMeasurements *measurements, ShError *error) {
  *measurements = (ShMeasurements){path};
  ShTable *table;
  SH_TRY(sh_table_parse(path, text, reporter, &table, error));
  Source source = {table};
  const ShStatus status = take_rows(&source, reporter, measurements, error);
  sh_columns_release(&source.numbers);
  sh_table_destroy(table);
  return status;
}

static ShStatus read_everywhere(MPI_Comm comm, const char *path, char **text, ShError *error) {
  const bool root = sh_comm_rank(comm) == 0;
  SH_TRY(sh_agree(comm, root ? sh_text_read(path, BYTES_MAX, text, error) : SH_OK, error));
  return sh_share_text(comm, text, error);
}

ShStatus sh_measurements_read(MPI_Comm comm, const char *path, const ShReporter *reporter,
                              ShMeasurements *measurements, ShError *error) {
  char *text = NULL;
  *measurements = (ShMeasurements){path};
  ShStatus status = read_everywhere(comm, path, &text, error);
  if (status == SH_OK)
    status =
        sh_agree(comm, sh_measurements_parse(path, text, reporter, measurements, error), error);
  free(text);
  return status;
}

void sh_measurements_release(ShMeasurements *measurements) {
  for (int i = 0; i < measurements->setting_count; i++) release_setting(&measurements->settings[i]);
  free(measurements->settings);
  free(measurements->rows);
  *measurements = (ShMeasurements){0};
}
