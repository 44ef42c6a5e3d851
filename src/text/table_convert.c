/* Units, powers of ten and qualifiers: each is applied, or refused with the cause, and then told.
 */
#include "text/table_select.h"
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

static const struct {
  unsigned qualifier;
  const char *words;
} QUALIFIERS[] = {{SH_PER_SPIN, "per spin"},     {SH_BOTH_SPINS, "total"},
                  {SH_TRAP_WIDE, "trap-wide"},   {SH_AT_CENTRE, "at the centre"},
                  {SH_OVER_TWO_PI, "over 2 pi"}, {SH_RELATIVE, "relative"}};

static bool is_stated(ShUnit unit) {
  return unit.dimension != SH_NO_UNIT;
}

static const Choice *subject_of(const Selection *selection, const Choice *choice) {
  return choice->wanted->is_error ? &selection->choices[choice->wanted->of] : NULL;
}

/* Per cent of a value that is itself in per cent are points, and not a fraction of it. */
static bool is_relative(const Choice *choice, ShUnit unit, ShUnit subject_unit) {
  return choice->heading->qualifiers & SH_RELATIVE ||
         (sh_unit_is_percent(unit) && !sh_unit_is_percent(subject_unit));
}

static SH_PRINTF(4, 5) ShStatus
    refuse(const ShTable *table, const Choice *choice, ShError *error, const char *cause, ...) {
  char text[SH_MESSAGE_MAX / 2];
  va_list arguments;
  va_start(arguments, cause);
  (void)vsnprintf(text, sizeof text, cause, arguments);
  va_end(arguments);
  return sh_bad_input(error, "%s:%ld: column \"%s\" %s", table->path, sh_table_header_line(table),
                      choice->name, text);
}

/* `strict` is for a column whose meaning matters, and not only its shape. */
static ShStatus check_heading(const ShTable *table, const Choice *choice, unsigned accepted,
                              bool strict, ShError *error) {
  const ShHeading *heading = choice->heading;
  const char *role = choice->wanted->role;
  if (is_stated(heading->clash))
    return refuse(table, choice, error, "is said to be in both %s and %s; keep one",
                  heading->unit.name, heading->clash.name);
  if (!strict) return SH_OK;
  if (heading->unclear_factor)
    return refuse(table, choice, error,
                  "has a factor that may multiply the values or divide them; write it as "
                  "their unit, as in \"N (10^5)\" or \"t (10^-3 s)\"");
  if (*heading->remark)
    return refuse(table, choice, error,
                  "has the note \"%s\", which is no known unit, power of ten "
                  "or qualifier; convert the values%s%s if need be, and remove the note",
                  heading->remark, *choice->unit.name ? " to " : "", choice->unit.name);
  if (heading->sigmas != 1 && !choice->wanted->is_error)
    return refuse(table, choice, error, "gives a confidence, which only an error can have");
  for (int i = 0; i < SH_COUNT(QUALIFIERS); i++)
    if (heading->qualifiers & QUALIFIERS[i].qualifier & ~accepted)
      return refuse(table, choice, error, "says \"%s\", which has no meaning for %s; remove that",
                    QUALIFIERS[i].words, role);
  if ((heading->qualifiers & SH_PER_SPIN) && (heading->qualifiers & SH_BOTH_SPINS))
    return refuse(table, choice, error, "is said to be both per spin and total; keep one");
  return SH_OK;
}

static ShStatus check_unit(const ShTable *table, const Choice *choice, ShUnit unit,
                           ShError *error) {
  if (!is_stated(unit) || sh_unit_converts(unit, choice->unit)) return SH_OK;
  return refuse(table, choice, error, "is %s%s%s, but %s must be %s%s%s",
                sh_dimension_name(unit.dimension), *unit.name ? ", in " : "", unit.name,
                choice->wanted->role, sh_dimension_name(choice->unit.dimension),
                *choice->unit.name ? ", such as in " : "", choice->unit.name);
}

static double qualifier_factor(unsigned qualifiers, ShUnit unit) {
  return (qualifiers & SH_PER_SPIN ? 2 : 1) *
         (qualifiers & SH_OVER_TWO_PI && unit.dimension == SH_RATE ? 2 * M_PI : 1);
}

static ShStatus plan_error(Selection *selection, Choice *choice, const Choice *subject,
                           ShError *error) {
  const ShTable *table = selection->table;
  const ShHeading *heading = choice->heading;
  choice->unit = subject->unit;
  choice->factor = subject->factor;
  if (choice->index == subject->index) return SH_OK;
  const bool converts = subject->wanted->unit != NULL;
  const bool same_note = strcmp(heading->remark, subject->heading->remark) == 0 &&
                         heading->unclear_factor == subject->heading->unclear_factor;
  const unsigned accepted = SH_RELATIVE | (converts ? subject->wanted->qualifiers : ~0U);
  SH_TRY(check_heading(table, choice, accepted, converts || !same_note, error));
  if (converts && heading->qualifiers & ~(unsigned)SH_RELATIVE)
    choice->factor = qualifier_factor(heading->qualifiers, choice->unit);
  const ShUnit unit = sh_table_unit(table, choice->index);
  if (is_relative(choice, unit, sh_table_unit(table, subject->index)))
    return unit.dimension <= SH_PURE_NUMBER
               ? SH_OK
               : refuse(table, choice, error, "is relative, and cannot be in %s", unit.name);
  if (is_stated(choice->unit)) return check_unit(table, choice, unit, error);
  if (unit.dimension > SH_PURE_NUMBER)
    sh_warn(selection->reporter,
            "%s: column \"%s\" states no unit, and is taken to be in %s, as "
            "its error is",
            table->path, subject->name, unit.name);
  return SH_OK;
}

ShStatus sh_conversion_plan(Selection *selection, Choice *choice, ShError *error) {
  const ShTable *table = selection->table;
  const ShWanted *wanted = choice->wanted;
  if (wanted->is_error) return plan_error(selection, choice, subject_of(selection, choice), error);
  const ShUnit unit = sh_table_unit(table, choice->index);
  choice->unit = !wanted->unit ? unit : sh_unit_read(*wanted->unit ? wanted->unit : "unitless");
  choice->factor = wanted->unit ? qualifier_factor(choice->heading->qualifiers, choice->unit) : 1;
  SH_TRY(check_heading(table, choice, wanted->qualifiers, wanted->unit != NULL, error));
  if (!choice->heading->unclear_factor) return check_unit(table, choice, unit, error);
  choice->unit = (ShUnit){SH_NO_UNIT};
  return SH_OK;
}

static double convert(const Choice *choice, double number, int power, ShUnit unit) {
  number = choice->factor * sh_times_ten_to(number, power);
  return is_stated(unit) && is_stated(choice->unit) ? sh_unit_convert(number, unit, choice->unit)
                                                    : number;
}

/* An error that states neither a unit nor a power of ten has those of its value. */
static double convert_error(const ShTable *table, const Choice *choice, const Choice *subject,
                            const ShCell *cell, ShUnit unit) {
  if (choice->index == subject->index)
    return convert(subject, cell->error, subject->row_power + cell->power, subject->row_unit);
  const ShHeading *heading = choice->heading;
  const double number = sh_times_ten_to(cell->value, cell->power) / heading->sigmas;
  const int power = heading->power + table->power;
  if (is_relative(choice, unit, subject->row_unit))
    return fabs(subject->value) * sh_times_ten_to(number, power + unit.power);
  if (is_stated(unit)) return convert(choice, number, power, unit);
  return convert(choice, number, heading->power ? power : subject->row_power, subject->row_unit);
}

ShStatus sh_conversion_apply(const Selection *selection, Choice *choice, const ShTableRow *row,
                             const ShCell *cell, double *value, ShError *error) {
  const ShTable *table = selection->table;
  const Choice *subject = subject_of(selection, choice);
  const ShUnit unit = is_stated(cell->unit) ? cell->unit : choice->heading->unit;
  const char *cause = NULL;
  if (subject) {
    *value = convert_error(table, choice, subject, cell, unit);
    if (!is_stated(unit) && !(choice->heading->qualifiers & SH_RELATIVE) &&
        is_stated(subject->heading->unit) &&
        !sh_units_equal(subject->heading->unit, subject->row_unit))
      cause = "may be in the unit of its value's cell, or of that column; give it a unit";
  } else {
    choice->row_unit = unit;
    choice->row_power = choice->heading->power + table->power;
    *value = choice->value = convert(choice, cell->value, choice->row_power + cell->power, unit);
    if (!is_stated(unit) && table->contents[choice->index].with_unit > 0 && cell->value != 0)
      cause = "has no unit, and other cells there have one; give it one";
  }
  choice->prefixed = choice->prefixed || cell->prefixed;
  if (is_stated(cell->unit) && !sh_unit_converts(unit, choice->unit) &&
      !(subject && (sh_unit_is_percent(unit) || !is_stated(choice->unit))))
    cause = "has a unit of another kind than the rest of the column";
  if (isinf(*value)) cause = "is too large to convert";
  if (!cause) return SH_OK;
  return sh_bad_input(error, "%s:%d: \"%.40s\" in column %s %s", table->path, row->line,
                      sh_rows_cell(&table->rows, row, choice->index), choice->name, cause);
}

/* Adds a clause to the sentence. */
static SH_PRINTF(2, 3) void tell(ShReading *reading, const char *clause, ...) {
  size_t used = strlen(reading->sentence);
  if (used + 3 > sizeof reading->sentence) return;
  if (used > 0) reading->sentence[used++] = ',', reading->sentence[used++] = ' ';
  va_list arguments;
  va_start(arguments, clause);
  (void)vsnprintf(reading->sentence + used, sizeof reading->sentence - used, clause, arguments);
  va_end(arguments);
}

static void tell_unit(const ShTable *table, const Choice *choice, ShReading *reading) {
  const ShUnit from = sh_table_unit(table, choice->index), to = choice->unit;
  if (choice->heading->unclear_factor)
    tell(reading, "as it stands, since its factor may multiply or divide");
  else if (table->contents[choice->index].with_unit > 0 && *to.name)
    tell(reading, "in %s from each cell's unit", to.name);
  else if (*from.name && is_stated(to) && !sh_units_equal(from, to))
    tell(reading, "converted from %s to %s", from.name, *to.name ? to.name : "a fraction");
  else if (*from.name)
    tell(reading, "in %s", from.name);
  else if (*to.name)
    tell(reading, "taken to be in %s", to.name);
}

static void tell_error(const ShTable *table, const Choice *choice, const Choice *subject,
                       ShReading *reading) {
  const ShUnit unit = sh_table_unit(table, choice->index);
  if (choice->index == subject->index) {
    tell(reading, "the errors written with its values");
    return;
  }
  tell(reading, "the error of %s", subject->name);
  if (is_relative(choice, unit, sh_table_unit(table, subject->index)))
    tell(reading, sh_unit_is_percent(unit) ? "in per cent of it" : "as a fraction of it");
  else if (is_stated(unit))
    tell_unit(table, choice, reading);
  else
    tell(reading, "in the same unit");
  if (choice->heading->sigmas != 1)
    tell(reading, "divided by %.3g to make it 1 sigma", choice->heading->sigmas);
}

static void tell_time(const ShTable *table, const Choice *choice, ShReading *reading) {
  const ShTimeBase *base = &table->time_base;
  const Clock *clock = &choice->clock;
  if (choice->index == base->column)
    tell(reading, "%g + %g for each sample by the time base on line %d", base->start, base->step,
         base->line);
  if (!clock->present) return;
  if (clock->partner >= 0) tell(reading, "with column %d", clock->partner + 1);
  tell(reading, clock->from_earliest ? "as the time since the earliest row" : "as a duration");
  if (clock->midnights > 0) tell(reading, "past midnight");
}

static void tell_qualifiers(const Choice *choice, const Choice *subject, ShReading *reading) {
  const bool converts = (subject ? subject : choice)->wanted->unit != NULL;
  for (int i = 0; i < SH_COUNT(QUALIFIERS); i++)
    if (choice->heading->qualifiers & QUALIFIERS[i].qualifier & ~(unsigned)SH_RELATIVE)
      tell(reading, "%s", QUALIFIERS[i].words);
  if (converts && choice->factor != 1 && !subject)
    tell(reading, choice->factor == 2 ? "so doubled" : "so multiplied by 2 pi");
  if (*choice->heading->remark)
    tell(reading, "with \"%s\" taken as a label", choice->heading->remark);
}

void sh_conversion_describe(const Selection *selection, const Choice *choice, ShReading *reading) {
  const ShTable *table = selection->table;
  const Choice *subject = subject_of(selection, choice);
  const char *name = sh_table_name(table, choice->index);
  *reading = (ShReading){choice->wanted->role, choice->index, .unit = choice->unit};
  (void)snprintf(reading->name, sizeof reading->name, *name ? "%s" : "column %s",
                 *name ? name : choice->name);
  if (choice->index < table->layout.width) tell(reading, "column %d", choice->index + 1);
  if (*name) tell(reading, "\"%s\"", choice->name);
  tell_time(table, choice, reading);
  if (subject) tell_error(table, choice, subject, reading);
  if (subject && subject->index == choice->index) return;
  const int power = choice->heading->power + table->power;
  if (power != 0) tell(reading, "multiplied by 1e%d", power);
  if (choice->prefixed) tell(reading, "with m, k and the like as SI prefixes");
  if (!subject) tell_unit(table, choice, reading);
  tell_qualifiers(choice, subject, reading);
  bool unused = table->contents[choice->index].with_error > 0;
  for (const Choice *other = selection->choices; other < selection->choices + selection->count;
       other++)
    unused = unused && !(other != choice && other->index == choice->index);
  if (unused) tell(reading, "without the errors in its cells");
}
