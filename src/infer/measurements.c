/* A table of rates: of the spins' decay, or of a mode's damping. */
#include "infer/measurements_header.h"

#include "text/table_file.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  const char *name, *unit;
  const char *symbols; /* the bare names that it is known by, its own first */
} Quantity;

enum { DECAY_TIME, RATE, DAMPING, FREQUENCY };

static const Quantity QUANTITIES[] = {
    {"decay_ms", "ms", "decay|decay time|tau|tau d|t decay|lifetime|relaxation time"},
    {"rate_per_s", "1/s", "rate|decay rate|gamma|relaxation rate"},
    {"damping_per_s", "1/s", "damping|damping rate"},
    {"frequency_hz", "Hz", "frequency|freq|f|mode frequency"}};

/* Places among `wanted`, or -1. The rate or time itself comes first. */
typedef struct {
  int quantity, error, frequency, frequency_error;
  int count;
  ShWanted wanted[4];
} Header;

/* Without its unit a column is none of these, for tau may be in ms or in s. */
static bool holds(const ShTable *table, int column, const Quantity *quantity, bool by_name) {
  const ShHeading *heading = sh_table_heading(table, column);
  return sh_unit_converts(sh_table_unit(table, column), sh_unit_read(quantity->unit)) &&
         (by_name ? sh_names_agree(heading->bare, sh_heading_read(quantity->name).bare)
                  : sh_name_is_among(heading->bare, quantity->symbols));
}

/* The column that holds one of the quantities from `first` to `last`, or -1. One that has our name
 * for it wins over one that has a symbol. */
static ShStatus find_quantity(const ShTable *table, int first, int last, int *quantity, int *column,
                              ShError *error) {
  *column = -1;
  for (int by_name = 1; by_name >= 0 && *column < 0; by_name--)
    for (int i = 0; i < sh_table_column_count(table); i++)
      for (int kind = first; kind <= last; kind++) {
        if (!holds(table, i, &QUANTITIES[kind], by_name)) continue;
        if (*column < 0)
          *column = i, *quantity = kind;
        else if (kind != *quantity || sh_table_first_difference(table, *column, i))
          return sh_columns_refuse_twins(table, *column, i, error);
      }
  return SH_OK;
}

/* Refuses a column whose name is nearly that of one of the quantities from `first` to `last`. */
static ShStatus check_slips(const ShTable *table, int first, int last, ShError *error) {
  for (int i = 0; i < sh_table_column_count(table); i++)
    for (int kind = first; kind <= last; kind++)
      if (sh_table_heading(table, i)->sign != SH_SURELY_ERROR &&
          sh_column_resembles(table, i, 1, &QUANTITIES[kind].name))
        return sh_column_refuse_resemblance(table, i, QUANTITIES[kind].name, error);
  return SH_OK;
}

/* Returns the column's place, or -1 if there is no column. */
static int want(Header *header, ShWanted wanted) {
  if (wanted.column < 0) return -1;
  header->wanted[header->count] = wanted;
  return header->count++;
}

static ShStatus find_frequency(const ShTable *table, Header *header, ShError *error) {
  const Quantity *quantity = &QUANTITIES[FREQUENCY];
  int kind, column, errors = -1;
  SH_TRY(find_quantity(table, FREQUENCY, FREQUENCY, &kind, &column, error));
  if (column < 0) return check_slips(table, FREQUENCY, FREQUENCY, error);
  header->frequency = want(header, (ShWanted){column, quantity->name, quantity->unit});
  if (sh_table_content(table, column)->with_error > 0) errors = column;
  for (int i = 0; i < sh_table_column_count(table) && errors < 0; i++) {
    const bool follows = sh_table_follows(table, i, column) && sh_table_is_plain_error(table, i) &&
                         (header->error < 0 || i != header->wanted[header->error].column);
    if (follows || sh_name_is_among(sh_table_heading(table, i)->subject, quantity->symbols))
      errors = i;
  }
  header->frequency_error = want(
      header, (ShWanted){errors, "frequency_error", .is_error = true, .of = header->frequency});
  return SH_OK;
}

static ShStatus read_header(const ShTable *table, const ShReporter *reporter, Header *header,
                            ShError *error) {
  *header = (Header){.error = -1, .frequency = -1, .frequency_error = -1};
  int column, errors;
  SH_TRY(find_quantity(table, DECAY_TIME, DAMPING, &header->quantity, &column, error));
  if (column < 0) {
    SH_TRY(check_slips(table, DECAY_TIME, DAMPING, error));
    return sh_bad_input(error,
                        "%s:%ld: a header must name a column decay_ms or rate_per_s, or "
                        "damping_per_s for a mode. A name such as tau needs its unit: \"tau (ms)\"",
                        sh_table_path(table), sh_table_header_line(table));
  }
  const Quantity *quantity = &QUANTITIES[header->quantity];
  (void)want(header, (ShWanted){column, quantity->name, quantity->unit,
                                header->quantity == DECAY_TIME ? 0 : SH_OVER_TWO_PI});
  SH_TRY(sh_measured_error_find(table, column, quantity->symbols, reporter, &errors, error));
  for (int i = 0; i < sh_table_column_count(table) && errors < 0; i++)
    if (sh_table_heading(table, i)->sign != SH_SURELY_ERROR &&
        sh_column_resembles(table, i, 1, (const char *[]){"error"}))
      return sh_column_refuse_resemblance(table, i, "error", error);
  header->error = want(header, (ShWanted){errors, "error", .is_error = true});
  return header->quantity == DAMPING ? find_frequency(table, header, error) : SH_OK;
}

static ShStatus check_error(const char *path, long line, double value, double sigma,
                            ShError *error) {
  if (!(sigma <= 0 || (value > 0 && (sigma < 1e-12 * value || sigma > 1e12 * value)))) return SH_OK;
  return sh_bad_input(error, "%s:%ld: %g cannot be the error of %g; it must be positive%s", path,
                      line, sigma, value, sigma > 0 ? ", and in the same unit" : "");
}

static double number_at(const ShColumns *numbers, int place, size_t row) {
  return place < 0 ? NAN : numbers->values[place][row];
}

static ShStatus add_row(const Header *header, size_t row, ShMeasurements *all, ShError *error) {
  const ShColumns *numbers = &all->source.numbers;
  const double value = numbers->values[0][row], sigma = number_at(numbers, header->error, row);
  const ShMeasurement measured = {numbers->lines[row],
                                  all->source.setting[row],
                                  header->quantity == DECAY_TIME ? 1000 / value : value,
                                  sigma / fabs(value),
                                  number_at(numbers, header->frequency, row),
                                  number_at(numbers, header->frequency_error, row)};
  SH_TRY(check_error(all->path, measured.line, value, sigma, error));
  SH_TRY(
      check_error(all->path, measured.line, measured.frequency, measured.frequency_error, error));
  if (measured.frequency <= 0)
    return sh_bad_input(error, "%s:%ld: the frequency %g must be positive", all->path,
                        measured.line, measured.frequency);
  all->rows[all->count++] = measured;
  return SH_OK;
}

ShStatus sh_measurements_take(const char *path, const ShTable *table, const ShReporter *reporter,
                              ShMeasurements *measurements, ShError *error) {
  *measurements = (ShMeasurements){path};
  ShLabRows *source = &measurements->source;
  Header header;
  SH_TRY(read_header(table, reporter, &header, error));
  SH_TRY(sh_lab_rows_take(table, header.count, header.wanted, reporter, source, error));
  const size_t rows = source->numbers.rows;
  if (rows > SH_MEASUREMENTS_MAX)
    return sh_bad_input(error, "%s:%ld: more than the limit of %d measurements", path,
                        source->numbers.lines[SH_MEASUREMENTS_MAX], SH_MEASUREMENTS_MAX);
  measurements->is_damping = header.quantity == DAMPING;
  measurements->setting_count = source->setting_count;
  measurements->settings = source->settings;
  measurements->rows = calloc(rows, sizeof *measurements->rows);
  if (!measurements->rows) return sh_fail(error, "%s: out of memory", path);
  for (size_t row = 0; row < rows; row++) SH_TRY(add_row(&header, row, measurements, error));
  return SH_OK;
}

ShStatus sh_measurements_parse(const char *path, const char *text, const ShReporter *reporter,
                               ShMeasurements *measurements, ShError *error) {
  *measurements = (ShMeasurements){path};
  ShTable *table;
  SH_TRY(sh_table_parse(path, text, reporter, &table, error));
  const ShStatus status = sh_measurements_take(path, table, reporter, measurements, error);
  sh_table_destroy(table);
  return status;
}

void sh_measurements_release(ShMeasurements *measurements) {
  sh_lab_rows_release(&measurements->source);
  free(measurements->rows);
  *measurements = (ShMeasurements){0};
}
