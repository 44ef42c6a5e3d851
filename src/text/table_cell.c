/* What one cell holds. */
#include "text/table_parts.h"
#include "text/text.h"
#include <ctype.h>
#include <math.h>
#include <strings.h>

static const char DIGITS[] = "0123456789";

static bool is_missing(const char *text) {
  static const char *const MARKERS[] = {"",     "nan",    "na",     "n/a",     "n.a.", "null",
                                        "none", "-",      "?",      "missing", "inf",  "infinity",
                                        "—",    "1.#inf", "1.#ind", "1.#qnan"};
  if (*text == '#') return true; /* a spreadsheet's error */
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

ShCell sh_cell_read(const char *text) {
  ShCell cell = {.kind = SH_CELL_NUMBER};
  char between;
  const char *end;
  const int groups = count_groups(text + (*text == '-' || *text == '+'), &between, &end);
  if (read_plain(text, &cell)) {
    cell.ambiguous = groups == 1 && !*end;
    return cell;
  }
  if (groups > 0 && read_grouped(text, between, end, &cell)) return cell;
  if (is_missing(text)) return (ShCell){.kind = SH_CELL_MISSING};
  return (ShCell){.kind = strpbrk(text, DIGITS) ? SH_CELL_GARBLED : SH_CELL_WORD};
}
