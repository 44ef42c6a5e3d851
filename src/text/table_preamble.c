/* What an instrument's settings, above the data, say about them: their units, their decimal mark,
 * and the times that the rows leave out. */
#include "text/table_parts.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

/* Instruments count in seconds. A dt could be anybody's. */
static const char STEPS[] = "Delta_X|increment|x increment|XInc|XIncr|tInc|sample interval|"
                            "sampling interval|sample period|sampling period|horizontal interval";
static const char PLAIN_STEPS[] = "dt|delta t|time step|time increment";
static const char RATES[] = "sample rate|sampling rate|sample frequency|sampling frequency|fs";
static const char STARTS[] = "X0|t0|start|start time|XOrg|x origin|XZero";
static const char X_UNITS[] = "X_Unit_Label|horizontal units|x unit|x units";
static const char Y_UNITS[] = "Y_Unit_Label|vertical units|y unit|y units";
static const char COUNTERS[] = "X|i|#|no|index|sample|samples|sample number|point|points|sequence";

typedef struct {
  double start, step; /* NaN if not given */
  ShUnit start_unit, step_unit, x_unit;
  bool in_seconds; /* unless a unit is given */
  int line;
} Settings;

/* NaN if it is no number. */
static double read_value(const char *text, const ShHeading *key, ShUnit *unit) {
  char spelled[SH_HEADING_MAX];
  (void)snprintf(spelled, sizeof spelled, "%s", text + strspn(text, " "));
  for (size_t end = strlen(spelled); end > 0 && spelled[end - 1] == ' ';) spelled[--end] = '\0';
  const ShCell cell = sh_cell_read(spelled);
  if (cell.kind != SH_CELL_NUMBER) return NAN;
  *unit = cell.unit.dimension != SH_NO_UNIT ? cell.unit : key->unit;
  return sh_times_ten_to(cell.value, cell.power + key->power);
}

static void read_setting(const char *name, const char *text, int line, Settings *settings) {
  const ShHeading key = sh_heading_read(name);
  ShUnit unit = {SH_NO_UNIT};
  const double value = read_value(text, &key, &unit);
  if (sh_name_is_among(name, X_UNITS)) settings->x_unit = sh_unit_read(text + strspn(text, " "));
  if (sh_names_agree(name, "X_Dimension") && sh_names_agree(text, "time"))
    settings->in_seconds = true;
  if (isnan(value)) return;
  if (sh_name_is_among(key.bare, STARTS)) settings->start = value, settings->start_unit = unit;
  const bool instrument = sh_name_is_among(key.bare, STEPS);
  if (value > 0 && (instrument || sh_name_is_among(key.bare, PLAIN_STEPS))) {
    settings->step = value;
    settings->step_unit = unit;
    settings->in_seconds = settings->in_seconds || instrument;
    settings->line = line;
  } else if (value > 0 && isnan(settings->step) && sh_name_is_among(key.bare, RATES)) {
    settings->step = 1 / sh_times_ten_to(value, unit.power);
    settings->step_unit = sh_unit_read("s");
    settings->line = line;
  }
}

/* A setting's value follows it, in the next cell or after a colon or an equals sign. */
static void read_settings(const ShTableRows *rows, const ShTableRow *row, Settings *settings) {
  char line[512] = "", *rest = NULL;
  const char *cell = rows->pool + row->start;
  size_t used = 0;
  for (int i = 0; i < row->filled && used < sizeof line; i++, cell = sh_cell_next(cell))
    used += (size_t)snprintf(line + used, sizeof line - used, "%s%c", cell,
                             rows->separator == ' ' ? ' ' : '\t');
  for (char *comma = strstr(line, ", "); comma; comma = strstr(comma, ", ")) *comma = '\t';
  const char *name = strtok_r(line, "\t=:", &rest);
  for (const char *text; name && (text = strtok_r(NULL, "\t=:", &rest)); name = text)
    read_setting(name, text, row->line, settings);
}

/* Some oscilloscopes put Start and Increment among the names, and their values among the units. */
static void read_header_settings(const ShTable *table, Settings *settings) {
  const ShLayout *layout = &table->layout;
  if (layout->header_count < 2 || layout->header[1] < layout->header[0]) return;
  const ShTableRow *below = &table->rows.row[layout->header[1]];
  for (int i = 0; i < below->filled && i < layout->width; i++)
    if (!sh_table_has_numbers(table, i))
      read_setting(sh_table_name(table, i), sh_rows_cell(&table->rows, below, i), below->line,
                   settings);
}

static void read_row(ShTable *table, const ShTableRow *row, Settings *settings) {
  const ShTableRows *rows = &table->rows;
  const char *cell = rows->pool + row->start, *second = sh_rows_cell(rows, row, 1);
  read_settings(rows, row, settings);
  if (sh_names_agree(cell, "Decimal_Separator") && !table->declared.decimal &&
      (*second == '.' || *second == ','))
    table->declared.decimal = *second;
  if (strncmp(cell, "1.0e", 4) == 0 && (strcmp(second, "*") == 0 || strstr(cell, " *")))
    table->power = (int)(strtol(cell + 4, NULL, 10) % 400);
  if (!sh_name_is_among(cell, Y_UNITS)) return;
  for (int i = 1; i < row->filled && i < table->layout.width; i++) {
    cell = sh_cell_next(cell);
    ShHeading *heading = &table->headings[i];
    if (heading->unit.dimension == SH_NO_UNIT && !*heading->remark) sh_heading_add(heading, cell);
  }
}

/* The first sample's number, if column 0 counts the samples, or else NaN. */
static double first_sample(const ShTable *table) {
  const ShHeading *heading = &table->headings[0];
  if ((*heading->bare && !sh_name_is_among(heading->bare, COUNTERS)) ||
      heading->unit.dimension > SH_PURE_NUMBER || table->layout.first + 3 > table->layout.end ||
      table->layout.header_count == 0)
    return NAN;
  double number[3];
  for (size_t k = 0; k < 3; k++) {
    const char *cell = table->rows.pool + table->rows.row[table->layout.first + k].start;
    if (!*cell || cell[strspn(cell, "0123456789")]) return NAN;
    number[k] = strtod(cell, NULL);
  }
  return number[1] == number[0] + 1 && number[2] == number[0] + 2 ? number[0] : NAN;
}

/* Whether the table holds only signals: a single one, or an oscilloscope's channels. */
static bool lacks_x(const ShTable *table) {
  int numeric = 0;
  for (int i = 0; i < table->layout.width; i++) numeric += sh_table_has_numbers(table, i);
  return numeric == 1 || table->headings[0].unit.dimension == SH_VOLTAGE ||
         strncasecmp(table->headings[0].bare, "CH", 2) == 0;
}

static void adopt_time_base(ShTable *table, const Settings *settings, ShUnit unit) {
  ShTimeBase base = {0, false, isnan(settings->start) ? 0 : settings->start, settings->step,
                     settings->line};
  if (settings->step_unit.dimension != SH_NO_UNIT) unit = settings->step_unit;
  if (settings->start_unit.dimension == SH_TIME && unit.dimension == SH_TIME)
    base.start = sh_unit_convert(base.start, settings->start_unit, unit);
  for (int i = 0; i < table->layout.width; i++)
    if (sh_table_is_time(table, i)) return;
  const double first = first_sample(table);
  base.counted = !isnan(first);
  if (first == 1) base.start -= base.step;
  const bool left_empty = !sh_table_has_numbers(table, 0) && sh_heading_is_time(table->headings);
  if (!base.counted && !left_empty) {
    if (!lacks_x(table)) return;
    base.column = table->columns++;
  }
  table->time_base = base;
  table->headings[base.column] = sh_heading_read("time");
  table->headings[base.column].unit = unit;
  table->contents[base.column] = (ShContent){.numbers = 1};
}

void sh_preamble_read(ShTable *table) {
  enum { SETTINGS_MAX = 2000 }; /* rows, counted upwards from the data */
  Settings settings = {.start = NAN, .step = NAN};
  const size_t first = table->layout.first;
  for (size_t i = first > SETTINGS_MAX ? first - SETTINGS_MAX : 0; i < first; i++)
    read_row(table, &table->rows.row[i], &settings);
  read_header_settings(table, &settings);
  ShUnit unit = settings.x_unit;
  if (unit.dimension == SH_NO_UNIT && settings.in_seconds) unit = sh_unit_read("s");
  /* The header's own word for a unit wins, and a hold time is not the instrument's. */
  for (int i = 0; i < table->layout.width; i++) {
    ShHeading *heading = &table->headings[i];
    const bool is_x =
        sh_names_agree(heading->bare, "X_Value") ||
        (i == 0 && settings.x_unit.dimension != SH_NO_UNIT && isnan(first_sample(table)));
    if (is_x && heading->unit.dimension == SH_NO_UNIT) heading->unit = unit;
  }
  if (!isnan(settings.step)) adopt_time_base(table, &settings, unit);
}
