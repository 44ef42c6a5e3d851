#include "config/numbers.h"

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

static ShStatus append(const ShKey *key, const char *word, ShReals *numbers, ShError *error) {
  const ShLimits *limits = &key->limits;
  double value = NAN;
  if (may_group_thousands(word, ','))
    return sh_bad_input(error, "is ambiguous: write a decimal point, or leave the comma out");
  if (is_count(key) && may_group_thousands(word, '.'))
    return sh_bad_input(error, "is ambiguous: write a count without a point, as in 200000");
  if (!sh_text_to_number(word, strchr(word, ',') != NULL, &value))
    return refuse(key, ", written as in 500 or 2e5, without a unit", error);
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
    spaced |= *c == ' ' && c[strspn(c, " ")] != '\0';
  }
  const bool may_be_decimal = inner > 0 && !is_whole(key) && !strchr(list, '.');
  if (may_be_decimal && spaced && outer == 0) return SH_OK;
  if (may_be_decimal && (spaced || (inner == 1 && !sh_key_is_interval(key))))
    return sh_bad_input(error, "is ambiguous: write decimal points, and spaces between numbers");
  blank_out(list, ",");
  return SH_OK;
}

static ShStatus parse_list(const ShKey *key, const char *text, ShReals *numbers, ShError *error) {
  char list[LIST_MAX], *rest = NULL;
  if (snprintf(list, sizeof list, "%s", text) >= LIST_MAX) return refuse(key, "", error);
  blank_out(list, "\t;[]()");
  if (is_whole(key)) blank_out(list, "xX");
  if (sh_key_is_interval(key)) blank_out(list, ":");
  SH_TRY(settle_commas(key, list, error));
  for (char *word = strtok_r(list, " ", &rest); word; word = strtok_r(NULL, " ", &rest))
    SH_TRY(append(key, word, numbers, error));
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
