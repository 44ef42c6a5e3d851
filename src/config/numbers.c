#include "config/numbers.h"

#include "text/cell.h"
#include "text/heading.h"
#include "text/text.h"
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LIST_MAX = 256 };

static const char digits[] = "0123456789";

static bool is_whole(const ShKey *key) {
  return key->type == SH_TYPE_INT || key->type == SH_TYPE_INTS;
}

static bool is_count(const ShKey *key) {
  return is_whole(key) || strcmp(key->path, "lab.atoms") == 0;
}

static ShStatus refuse(const ShKey *key, const char *advice, ShError *error) {
  char allowed[LIST_MAX];
  sh_key_describe(key, allowed, sizeof allowed);
  return sh_bad_input(error, "must be %s%s", allowed, advice);
}

/* 200,000 is 2e5 to some and 200 to others, and so is 200.000 where it counts things. */
static bool may_group_thousands(const char *word, char mark) {
  word += *word == '-' || *word == '+';
  const size_t lead = strspn(word, digits);
  return lead >= 1 && lead <= 3 && *word != '0' && word[lead] == mark &&
         strspn(word + lead + 1, digits) == 3 && word[lead + 4] == '\0';
}

/* A lab key's name ends in its unit. All other keys are pure numbers, in the code's own units. */
static ShUnit unit_of(const ShKey *key) {
  const ShUnit named = sh_heading_read(key->name).unit;
  return strcmp(key->section, "lab") == 0 && named.dimension != SH_NO_UNIT
             ? named
             : sh_unit_read("unitless");
}

static ShStatus refuse_unit(const ShKey *key, ShUnit given, ShError *error) {
  static const char *const IN_LAB_UNITS[][2] = {
      {"time.end", "lab.end_ms"}, {"fit.window", "lab.window_ms"}, {"init.z0", "lab.z0_um"}};
  const ShUnit unit = unit_of(key);
  for (int i = 0; i < SH_COUNT(IN_LAB_UNITS); i++)
    if (strcmp(key->path, IN_LAB_UNITS[i][0]) == 0)
      return sh_bad_input(error, "is in the code's own units; for %s, set %s instead", given.name,
                          IN_LAB_UNITS[i][1]);
  if (!*unit.name) return refuse(key, ", without a unit", error);
  return sh_bad_input(error, "must be %s, such as in %s, and not %s",
                      sh_dimension_name(unit.dimension), unit.name,
                      sh_dimension_name(given.dimension));
}

/* A number as a table's cell may hold it, in the key's unit: 0.75 uK, 2x10^5, 1/4. */
static ShStatus read_quantity(const ShKey *key, const char *word, double *value, ShError *error) {
  const ShCell cell = sh_cell_read(word);
  const bool is_error = sh_heading_read(key->name).sign == SH_SURELY_ERROR;
  if (cell.kind != SH_CELL_NUMBER || (cell.prefixed && *unit_of(key).name))
    return refuse(key,
                  *unit_of(key).name ? ", written as in 500 or 2e5, with or without a unit"
                                     : ", written as in 500 or 2e5, without a unit",
                  error);
  if (cell.ambiguous && cell.mark == ',')
    return sh_bad_input(error, "is ambiguous: write a decimal point, or leave the comma out");
  if (!isnan(cell.error))
    return sh_bad_input(error,
                        "takes no error; where one is used, it has a key that ends in _error");
  if (is_error && sh_unit_is_percent(cell.unit))
    return sh_bad_input(error, "is in the unit of its value, and not in per cent");
  *value = sh_times_ten_to(cell.value, cell.power);
  if (cell.unit.dimension != SH_NO_UNIT) {
    if (!sh_unit_converts(cell.unit, unit_of(key))) return refuse_unit(key, cell.unit, error);
    *value = sh_unit_convert(*value, cell.unit, unit_of(key));
  }
  if (*value != cell.value) *value = sh_round_conversion(*value);
  return SH_OK;
}

static ShStatus append(const ShKey *key, const char *word, ShReals *numbers, ShError *error) {
  const ShLimits *limits = &key->limits;
  double value = NAN;
  if (may_group_thousands(word, ','))
    return sh_bad_input(error, "is ambiguous: write a decimal point, or leave the comma out");
  if (is_count(key) && may_group_thousands(word, '.'))
    return sh_bad_input(error, "is ambiguous: write a count without a point, as in 200000");
  if (!sh_text_to_number(word, strchr(word, ',') != NULL, &value))
    SH_TRY(read_quantity(key, word, &value, error));
  if (numbers->count == SH_COUNT(numbers->item) ||
      !(value >= limits->low && value <= limits->high) ||
      (limits->excludes_low && value == limits->low) || (is_whole(key) && value != floor(value)))
    return refuse(key, "", error);
  numbers->item[numbers->count++] = value + 0.0; /* -0 becomes 0 */
  return SH_OK;
}

static void blank_out(char *list, const char *marks) {
  for (char *mark = strpbrk(list, marks); mark; mark = strpbrk(mark, marks)) *mark = ' ';
}

/* Blanks out the commas that part items, and leaves the decimal ones. */
static ShStatus settle_commas(const ShKey *key, char *list, ShError *error) {
  int inner = 0, outer = 0;
  bool spaced = false;
  for (const char *c = list + strspn(list, " "); *c; c++) {
    const bool inside = c > list && isdigit((unsigned char)c[-1]) && isdigit((unsigned char)c[1]);
    inner += *c == ',' && inside;
    outer += *c == ',' && !inside;
    spaced |= *c == ' ' && c[strspn(c, " ")] != '\0' && strpbrk(c, digits);
  }
  const bool may_be_decimal = inner > 0 && !is_whole(key) && !strchr(list, '.');
  if (may_be_decimal && spaced && outer == 0) return SH_OK;
  if (may_be_decimal && (spaced || (inner == 1 && !sh_key_is_interval(key))))
    return sh_bad_input(error, "is ambiguous: write decimal points, and spaces between numbers");
  blank_out(list, ",");
  return SH_OK;
}

typedef struct {
  char number[SH_NUMBER_MAX * 2], unit[SH_NUMBER_MAX];
} Item;

/* Takes the units off the numbers. A unit also holds for the bare numbers before it, as in
 * "0 0.4 s". Returns the count, or -1 if there are too many. */
static int split_items(char *list, Item *items, int room) {
  int count = 0;
  for (char *rest = NULL, *word = strtok_r(list, " ", &rest); word;
       word = strtok_r(NULL, " ", &rest)) {
    const ShCell cell = sh_cell_read(word);
    char plain[SH_NUMBER_MAX];
    sh_spell_plainly(word, plain, sizeof plain);
    const bool is_unit =
        count > 0 && !*items[count - 1].unit && sh_unit_read(plain).dimension != SH_NO_UNIT;
    if (!is_unit && (count == room || strlen(word) >= sizeof items->number)) return -1;
    const char *unit = is_unit ? plain : cell.unit.name;
    for (int i = count - 1; i >= 0 && !*items[i].unit; i--)
      if (sh_cell_read(items[i].number).unit.dimension == SH_NO_UNIT)
        (void)snprintf(items[i].unit, sizeof items[i].unit, "%s", unit);
    if (is_unit) continue;
    items[count] = (Item){0};
    memcpy(items[count++].number, word, strlen(word) + 1);
  }
  return count;
}

static ShStatus parse_list(const ShKey *key, const char *text, ShReals *numbers, ShError *error) {
  char list[LIST_MAX];
  Item items[SH_COUNT(numbers->item)];
  if (snprintf(list, sizeof list, "%s", text) >= LIST_MAX) return refuse(key, "", error);
  blank_out(list, "\t;[]()");
  if (is_whole(key)) blank_out(list, "xX");
  if (sh_key_is_interval(key)) blank_out(list, ":");
  SH_TRY(settle_commas(key, list, error));
  const int count = split_items(list, items, SH_COUNT(items));
  for (int i = 0; i < count; i++) {
    char word[sizeof(Item)];
    (void)snprintf(word, sizeof word, "%.63s%s%.31s", items[i].number, *items[i].unit ? " " : "",
                   items[i].unit);
    SH_TRY(append(key, word, numbers, error));
  }
  const bool rises = numbers->count == 2 && numbers->item[0] < numbers->item[1];
  return numbers->count == 0 || (sh_key_is_interval(key) && !rises) ? refuse(key, "", error)
                                                                    : SH_OK;
}

ShStatus sh_numbers_parse(const ShKey *key, const char *text, ShReals *numbers, ShError *error) {
  *numbers = (ShReals){0};
  if (key->type == SH_TYPE_REALS || key->type == SH_TYPE_INTS)
    return parse_list(key, text, numbers, error);
  return append(key, text, numbers, error);
}

void sh_number_format(double value, char text[SH_NUMBER_MAX]) {
  for (int precision = 15; precision <= 17; precision++) {
    (void)snprintf(text, SH_NUMBER_MAX, "%.*g", precision, value);
    if (strtod(text, NULL) == value) break;
  }
  char *comma = strchr(text, ',');
  if (comma) *comma = '.';
}
