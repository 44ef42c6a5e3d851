#include "text/cell.h"
#include "text/text.h"
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { SPELLED_MAX = 128 };

static const char DIGITS[] = "0123456789";

static bool is_missing(const char *text) {
  static const char *const MARKERS[] = {"",
                                        "nan",
                                        "na",
                                        "n/a",
                                        "n.a.",
                                        "null",
                                        "none",
                                        "-",
                                        "?",
                                        "missing",
                                        "inf",
                                        "infinity",
                                        "—",
                                        "1.#inf",
                                        "1.#ind",
                                        "1.#qnan",
                                        "indeterminate",
                                        "<na>",
                                        "nat",
                                        "--",
                                        "∞",
                                        "complexinfinity"};
  if (*text == '#') return true; /* a spreadsheet's error */
  if (strncmp(text, "Missing[", 8) == 0) return true;
  text += *text == '-' || *text == '+';
  for (int i = 0; i < SH_COUNT(MARKERS); i++)
    if (strcasecmp(text, MARKERS[i]) == 0) return true;
  return false;
}

/* How many groups of three digits follow a leading group, and the character between them. */
static int count_groups(const char *digits, char *between, const char **end) {
  const size_t lead = strspn(digits, DIGITS);
  int groups = 0;
  *end = digits + lead;
  *between = **end;
  if (lead < 1 || lead > 3 || *digits == '0' || !*between || !strchr(",. '", *between)) return 0;
  for (; **end == *between && strspn(*end + 1, DIGITS) == 3; *end += 4) groups++;
  return groups;
}

static char other_mark(char mark) {
  if (mark == ',') return '.';
  return mark == '.' ? ',' : '\0';
}

static char shown_mark(const char *text) {
  return text[strcspn(text, ".,")];
}

static bool read_plain(const char *text, ShCell *cell) {
  cell->mark = shown_mark(text);
  /* "1," and ",5" are the debris of a wrong separator. */
  const char *comma = strchr(text, ',');
  if (comma && (comma == text || !isdigit((unsigned char)comma[1]))) return false;
  return sh_text_to_number(text, true, &cell->value) && isfinite(cell->value);
}

static bool read_grouped(const char *text, char between, const char *end, ShCell *cell) {
  char bare[64];
  size_t length = 0;
  if (strlen(text) >= sizeof bare || strchr(end, between)) return false;
  if (*end && *end != '.' && *end != ',') return false;
  for (; *text; text++)
    if (*text != between) bare[length++] = *text;
  bare[length] = '\0';
  if (!read_plain(bare, cell)) return false;
  if (!cell->mark) cell->mark = other_mark(between);
  cell->grouped = other_mark(between) != '\0';
  return true;
}

/* A number with nothing else. */
static bool read_bare(const char *text, ShCell *cell) {
  char between;
  const char *end;
  const int groups = count_groups(text + (*text == '-' || *text == '+'), &between, &end);
  if (!read_plain(text, cell)) return groups > 0 && read_grouped(text, between, end, cell);
  cell->ambiguous = groups == 1 && !*end;
  return true;
}

/* Each take_ function reads what `*at` starts with and moves past it, or returns false. */
static bool take(const char **at, const char *word) {
  const char *start = *at + strspn(*at, " ");
  if (strncmp(start, word, strlen(word)) != 0) return false;
  *at = start + strlen(word);
  return true;
}

static bool take_integer(const char **at, int *integer) {
  const size_t sign = **at == '-' || **at == '+', digits = strspn(*at + sign, DIGITS);
  if (digits == 0 || digits > 3) return false;
  *integer = (int)strtol(*at, NULL, 10);
  *at += sign + digits;
  return true;
}

/* `*last_digit` is the power of ten that the last digit stands for. */
static bool take_bare(const char **at, ShCell *cell, int *last_digit) {
  const char *start = *at + strspn(*at, " "), *end = start + (*start == '-' || *start == '+');
  while (isdigit((unsigned char)*end) || *end == '.' ||
         (*end && strchr(",' ", *end) && isdigit((unsigned char)end[1])))
    end++;
  const char *digits_end = end, *exponent = end + 1;
  *last_digit = 0;
  if (*end && strchr("eEdD", *end) && take_integer(&exponent, last_digit)) end = exponent;
  char bare[SPELLED_MAX];
  memcpy(bare, start, (size_t)(end - start));
  bare[end - start] = '\0';
  if (!read_bare(bare, cell)) return false;
  const char *mark = cell->mark ? strchr(bare, cell->mark) : NULL;
  if (mark) *last_digit -= (int)(digits_end - start - (mark - bare) - 1);
  if (*end == '`') end += strspn(end, "`0123456789."); /* Mathematica's precision */
  *at = end;
  return true;
}

/* Mathematica's *^-3, a typed x10^-3, and the e-3 after an error in brackets. */
static bool take_power(const char **at, int *power) {
  const char *next = *at;
  const bool found = take(&next, "*^") || take(&next, "e") || take(&next, "E") ||
                     ((take(&next, "x") || take(&next, "*")) && take(&next, "10") &&
                      (take(&next, "^") || take(&next, "**")));
  const bool bracketed = found && take(&next, "(");
  if (!found || !take_integer(&next, power) || (bracketed && !take(&next, ")"))) return false;
  *at = next;
  return true;
}

/* 40.4(4) counts in the last digit, and 40.4(1.2) does not. */
static bool take_concise_error(const char **at, int last_digit, ShCell *cell) {
  const char *next = *at;
  ShCell error = {0};
  int unused;
  if (!take(&next, "(") || !isdigit((unsigned char)*next) || !take_bare(&next, &error, &unused) ||
      !take(&next, ")"))
    return false;
  cell->concise = !error.mark;
  cell->error = sh_times_ten_to(error.value, cell->concise ? last_digit : 0);
  *at = next;
  return true;
}

/* What may end a cell: nothing, a unit, an SI prefix, or an imaginary part of 0. */
static bool read_ending(const char *text, ShCell *cell) {
  static const char PREFIXES[] = "pnum kMG";
  const char *prefix = text[0] && text[0] != ' ' && !text[1] ? strchr(PREFIXES, *text) : NULL;
  text += strspn(text, " ");
  if (prefix) cell->power += 3 * (int)(prefix - PREFIXES) - 12;
  cell->prefixed = prefix != NULL;
  if (prefix || !*text) return true;
  if (*text == '+' || *text == '-') {
    const char *end = text + 1 + strspn(text + 1, " 0.e+");
    return end > text + 1 && (*end == 'i' || *end == 'j') && !end[1];
  }
  cell->unit = sh_unit_read(text);
  return cell->unit.dimension != SH_NO_UNIT;
}

/* A number with its power of ten, and perhaps its error in brackets. Mathematica keeps 1/4 so. */
static bool take_number(const char **at, ShCell *cell) {
  int last_digit;
  if (!take_bare(at, cell, &last_digit)) return false;
  const size_t denominator = **at == '/' && !cell->mark ? strspn(*at + 1, DIGITS) : 0;
  if (denominator > 0 && (*at)[1] != '0') {
    cell->value /= strtod(*at + 1, NULL);
    *at += 1 + denominator;
    return true;
  }
  (void)take_concise_error(at, last_digit, cell);
  (void)take_power(at, &cell->power);
  return true;
}

static bool read_quantity(const char *text, ShCell *cell) {
  return take_number(&text, cell) && read_ending(text, cell);
}

/* "40.4 +- 0.4 ms" and "40.4 ms +- 400 us". In "40 +- 1%" the error may be relative or not. */
static bool read_with_error(char *text, char *plus_minus, ShCell *cell) {
  ShCell error = {.error = NAN};
  for (char *end = plus_minus; end == plus_minus || (end > text && *end == ' '); end--) *end = '\0';
  if (!read_quantity(text, cell) || !read_quantity(plus_minus + 2, &error)) return false;
  if (!isnan(cell->error) || !isnan(error.error) || error.value < 0) return false;
  if (cell->unit.dimension == SH_NO_UNIT) {
    if (sh_unit_is_percent(error.unit)) return false;
    cell->unit = error.unit;
  }
  cell->error = sh_times_ten_to(error.value, error.power - cell->power);
  cell->ambiguous = cell->ambiguous && error.mark != cell->mark;
  if (error.unit.dimension == SH_NO_UNIT) return true;
  cell->error = sh_unit_convert(cell->error, error.unit, cell->unit);
  return sh_unit_converts(error.unit, cell->unit);
}

/* Takes off what programs put around a number: ="1.5", '1.5, np.float64(1.5), (1.5+0j). */
static char *unwrap(char *text) {
  static const char *const WRAPS[][2] = {
      {"=\"", "\""},        {"'", "'"},           {"'", ""},
      {"np.float64(", ")"}, {"np.float32(", ")"}, {"np.int64(", ")"}};
  const size_t length = strlen(text);
  for (int i = 0; i < SH_COUNT(WRAPS); i++) {
    const size_t before = strlen(WRAPS[i][0]), after = strlen(WRAPS[i][1]);
    if (length <= before + after || strncmp(text, WRAPS[i][0], before) != 0 ||
        strcmp(text + length - after, WRAPS[i][1]) != 0)
      continue;
    text[length - after] = '\0';
    return text + before;
  }
  if (*text != '(' || length < 3 || strcmp(text + length - 2, "j)") != 0) return text;
  text[length - 1] = '\0';
  return text + 1;
}

static bool read_dressed(const char *cell_text, ShCell *cell) {
  char spelled[SPELLED_MAX];
  if (strlen(cell_text) >= SPELLED_MAX / 2) return false;
  sh_spell_plainly(cell_text, spelled, sizeof spelled);
  char *text = unwrap(spelled), *plus_minus = strstr(text, "+-"), *close = strchr(text, ')');
  if (!plus_minus) return read_quantity(text, cell);
  if (*text != '(' || !close || close < plus_minus) return read_with_error(text, plus_minus, cell);
  /* (4.04 +- 0.04)e1 ms */
  *close = '\0';
  const char *rest = close + 1;
  int power = 0;
  (void)take_power(&rest, &power);
  if (!read_with_error(text + 1, plus_minus, cell)) return false;
  cell->power += power;
  return !*rest || (cell->unit.dimension == SH_NO_UNIT && read_ending(rest, cell));
}

ShCell sh_cell_read(const char *text) {
  const ShCell blank = {.kind = SH_CELL_NUMBER, .error = NAN};
  ShCell cell = blank;
  if (read_bare(text, &cell)) return cell;
  if (is_missing(text)) return (ShCell){.kind = SH_CELL_MISSING};
  if (!strpbrk(text, DIGITS)) return (ShCell){.kind = SH_CELL_WORD};
  cell = blank;
  if (read_dressed(text, &cell) && isfinite(sh_times_ten_to(cell.value, cell.power))) return cell;
  cell = (ShCell){.kind = SH_CELL_MOMENT, .error = NAN};
  return sh_moment_read(text, &cell.moment) ? cell : (ShCell){.kind = SH_CELL_GARBLED};
}
