/* Each row's numbers, and the setting of the lab keys that it was measured at. */
#include "infer/measurements_header.h"

#include "config/numbers.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  const ShTable *table;
  ShLabColumns lab;
  int number[SH_LAB_COLUMNS_MAX]; /* each entry's place among the numbers, or -1 for words */
} Source;

static unsigned accepted_qualifiers(const ShLabColumn *entry) {
  if (strncmp(entry->key->name, "atoms", 5) == 0) return SH_PER_SPIN | SH_BOTH_SPINS;
  if (strncmp(entry->key->name, "t_over_tf_trap", 14) == 0) return SH_TRAP_WIDE;
  if (strncmp(entry->key->name, "t_over_tf", 9) == 0) return SH_AT_CENTRE;
  return entry->unit.dimension == SH_FREQUENCY ? SH_OVER_TWO_PI | SH_TRAP_WIDE : 0;
}

/* A word or a list goes to its key as it is, with the heading's unit after it. */
static ShStatus describe_words(const ShTable *table, const ShLabColumn *entry, ShReading *reading,
                               ShError *error) {
  const ShHeading *heading = sh_table_heading(table, entry->column);
  const char *name = sh_table_name(table, entry->column);
  if (*heading->remark || heading->power || heading->qualifiers || heading->clash.dimension)
    return sh_bad_input(error, "%s:%ld: column \"%.60s\" says more than a unit; name it %s",
                        sh_table_path(table), sh_table_header_line(table), name, entry->key->name);
  *reading = (ShReading){entry->key->name, entry->column, .unit = entry->unit};
  (void)snprintf(reading->name, sizeof reading->name, "%s", name);
  (void)snprintf(reading->sentence, sizeof reading->sentence, "column %d, \"%.60s\"%s%s",
                 entry->column + 1, name, *heading->unit.name ? ", in " : "", heading->unit.name);
  return SH_OK;
}

static ShStatus take_numbers(Source *source, int own_count, const ShWanted *own,
                             const ShReporter *reporter, ShLabRows *rows, ShError *error) {
  ShWanted wanted[SH_OWN_COLUMNS_MAX + SH_LAB_COLUMNS_MAX];
  memcpy(wanted, own, (size_t)own_count * sizeof *own);
  int count = own_count;
  for (int i = 0; i < source->lab.count; i++) {
    const ShLabColumn *entry = &source->lab.entry[i];
    source->number[i] = entry->key->type == SH_TYPE_REAL ? count : -1;
    if (source->number[i] < 0) continue;
    wanted[count++] =
        (ShWanted){entry->column,       entry->key->name,
                   entry->unit.name,    accepted_qualifiers(entry),
                   entry->subject >= 0, entry->subject >= 0 ? source->number[entry->subject] : 0};
  }
  SH_TRY(sh_table_measure(source->table, count, wanted, reporter, &rows->numbers, error));
  memcpy(rows->readings, rows->numbers.readings, (size_t)count * sizeof *rows->readings);
  rows->reading_count = count;
  for (int i = 0; i < source->lab.count; i++)
    if (source->number[i] < 0)
      SH_TRY(describe_words(source->table, &source->lab.entry[i],
                            &rows->readings[rows->reading_count++], error));
  return SH_OK;
}

static void release_setting(ShSetting *setting) {
  for (int i = 0; i < setting->count; i++) free(setting->assignments[i]);
}

static bool fill_setting(const Source *source, const ShColumns *numbers, size_t row,
                         ShSetting *setting) {
  *setting = (ShSetting){numbers->lines[row]};
  for (int i = 0; i < source->lab.count; i++) {
    const ShLabColumn *entry = &source->lab.entry[i];
    const ShHeading *heading = sh_table_heading(source->table, entry->column);
    const char *text = sh_table_text(source->table, setting->line, entry->column), *unit = "";
    char digits[SH_NUMBER_MAX];
    if (source->number[i] >= 0) {
      const double value = numbers->values[source->number[i]][row];
      const bool as_written = strtod(text, NULL) == value;
      sh_number_format(as_written ? value : sh_round_conversion(value), digits);
      text = digits;
    } else if (!sh_units_equal(heading->unit, entry->unit)) {
      unit = heading->unit.name;
    }
    const size_t size = strlen(entry->key->path) + strlen(text) + strlen(unit) + 3;
    char *assignment = malloc(size);
    if (!assignment) return false;
    (void)snprintf(assignment, size, "%s=%s%s%s", entry->key->path, text, *unit ? " " : "", unit);
    setting->assignments[setting->count++] = assignment;
  }
  return true;
}

static bool is_same_setting(const ShSetting *one, const ShSetting *other) {
  for (int i = 0; i < one->count && i < other->count; i++)
    if (strcmp(one->assignments[i], other->assignments[i]) != 0) return false;
  return true;
}

static ShStatus settle_row(const Source *source, size_t row, ShLabRows *rows, ShError *error) {
  const char *path = sh_table_path(source->table);
  ShSetting *fresh = &rows->settings[rows->setting_count++];
  if (!fill_setting(source, &rows->numbers, row, fresh))
    return sh_fail(error, "%s: out of memory", path);
  int setting = row > 0 ? rows->setting[row - 1] : 0;
  if (!is_same_setting(&rows->settings[setting], fresh)) setting = 0;
  while (!is_same_setting(&rows->settings[setting], fresh)) setting++;
  if (&rows->settings[setting] != fresh) release_setting(&rows->settings[--rows->setting_count]);
  rows->setting[row] = setting;
  if (rows->setting_count <= SH_MEASUREMENTS_MAX) return SH_OK;
  return sh_bad_input(error, "%s:%ld: more than the limit of %d measurements", path,
                      rows->numbers.lines[row], SH_MEASUREMENTS_MAX);
}

ShStatus sh_lab_rows_take(const ShTable *table, int own_count, const ShWanted *own,
                          const ShReporter *reporter, ShLabRows *rows, ShError *error) {
  Source source = {table};
  *rows = (ShLabRows){0};
  SH_TRY(sh_lab_columns_find(table, own_count, own, reporter, &source.lab, error));
  SH_TRY(take_numbers(&source, own_count, own, reporter, rows, error));
  const size_t count = rows->numbers.rows;
  rows->setting = calloc(count, sizeof *rows->setting);
  rows->settings = calloc(count <= SH_MEASUREMENTS_MAX ? count : SH_MEASUREMENTS_MAX + 1,
                          sizeof *rows->settings);
  if (!rows->setting || !rows->settings)
    return sh_fail(error, "%s: out of memory", sh_table_path(table));
  for (size_t row = 0; row < count; row++) SH_TRY(settle_row(&source, row, rows, error));
  return SH_OK;
}

void sh_lab_rows_release(ShLabRows *rows) {
  for (int i = 0; i < rows->setting_count; i++) release_setting(&rows->settings[i]);
  free(rows->settings);
  free(rows->setting);
  sh_columns_release(&rows->numbers);
  *rows = (ShLabRows){0};
}
