/* A name is a bare name, notes in brackets, and a last note that may follow without them. A note is
 * a run of units, powers of ten and qualifiers. */
#include "text/heading.h"
#include "base/error.h"
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char SPACING[] = " _,;.";

/* A space in a phrase stands for any spacing or none. Longer phrases come before their starts. */
static const struct {
  const char *phrase;
  unsigned qualifier;
  int power;
  double sigmas;
} PHRASES[] = {
    {"per spin state", SH_PER_SPIN},
    {"per spin component", SH_PER_SPIN},
    {"per spin", SH_PER_SPIN},
    {"per state", SH_PER_SPIN},
    {"per component", SH_PER_SPIN},
    {"each spin state", SH_PER_SPIN},
    {"each spin", SH_PER_SPIN},
    {"each state", SH_PER_SPIN},
    {"one spin state", SH_PER_SPIN},
    {"one spin", SH_PER_SPIN},
    {"single spin", SH_PER_SPIN},
    {"/ spin", SH_PER_SPIN},
    {"both spin states", SH_BOTH_SPINS},
    {"both spins", SH_BOTH_SPINS},
    {"both states", SH_BOTH_SPINS},
    {"total", SH_BOTH_SPINS},
    {"tot", SH_BOTH_SPINS},
    {"trap wide", SH_TRAP_WIDE},
    {"trap", SH_TRAP_WIDE},
    {"global", SH_TRAP_WIDE},
    {"local", SH_AT_CENTRE},
    {"centre", SH_AT_CENTRE},
    {"center", SH_AT_CENTRE},
    {"central", SH_AT_CENTRE},
    {"/ 2 pi", SH_OVER_TWO_PI},
    {"over 2 pi", SH_OVER_TWO_PI},
    {"x 2 pi", SH_OVER_TWO_PI},
    {"2 pi x", SH_OVER_TWO_PI},
    {"2 pi *", SH_OVER_TWO_PI},
    {"2 pi", SH_OVER_TWO_PI},
    {"relative", SH_RELATIVE},
    {"fractional", SH_RELATIVE},
    {"rel.", SH_RELATIVE},
    {"rel", SH_RELATIVE},
    {"thousands", .power = 3},
    {"thousand", .power = 3},
    {"millions", .power = 6},
    {"million", .power = 6},
    {"1 sigma", .sigmas = 1},
    {"2 sigma", .sigmas = 2},
    {"3 sigma", .sigmas = 3},
    {"1 s.d", .sigmas = 1},
    {"1 sd", .sigmas = 1},
    {"68 % CI", .sigmas = 1},
    {"95 % CI", .sigmas = 1.959964},
    {"95 % confidence", .sigmas = 1.959964},
    {"95 %", .sigmas = 1.959964},
    {"CI 95", .sigmas = 1.959964},
    {"mean"},
    {"average"},
    {"avg"},
    {"measured"},
    {"statistical"},
    {"stat"},
    {"1/e"},
};

/* Where `text` goes on after `phrase`, or NULL if it does not start with those whole words. */
static const char *after_phrase(const char *text, const char *phrase) {
  for (; *phrase; phrase++) {
    if (*phrase == ' ')
      text += strspn(text, " _-");
    else if (tolower((unsigned char)*text++) != tolower((unsigned char)*phrase))
      return NULL;
  }
  return isalnum((unsigned char)*text) && isalnum((unsigned char)phrase[-1]) ? NULL : text;
}

static const char *read_phrase(const char *text, ShHeading *heading) {
  static const char *const LINKS[] = {"in", "units of", "of"};
  for (int i = 0; i < SH_COUNT(PHRASES); i++) {
    const char *rest = after_phrase(text, PHRASES[i].phrase);
    if (!rest) continue;
    heading->qualifiers |= PHRASES[i].qualifier;
    heading->power += PHRASES[i].power;
    if (PHRASES[i].sigmas > 0) heading->sigmas = PHRASES[i].sigmas;
    return rest;
  }
  for (int i = 0; i < SH_COUNT(LINKS); i++) {
    const char *rest = after_phrase(text, LINKS[i]);
    if (rest && rest[strspn(rest, SPACING)]) return rest;
  }
  return NULL;
}

/* 1e5, 10^5, x10^-3, /1000. A number that is no power of ten, as in "N (750 nK)", is a label, and
 * so is a plain 1000 unless it stands `alone` in its brackets. Outside them, "t x 1000" may say
 * what was done to the values or what is still to do, and (s/1000) has two readings too. */
static const char *read_power(const char *text, bool alone, ShHeading *heading) {
  static const char *const BASES[] = {"1e", "1.0e", "1.00e", "10^", "10**"};
  const bool marked = *text && strchr("xX/*", *text);
  const bool unclear = marked && (*text == '/' ? alone && *heading->unit.name : !alone);
  if (marked) text += 1 + strspn(text + 1, " ");
  char *end = NULL;
  long power = 0;
  for (int i = 0; i < SH_COUNT(BASES) && !end; i++) {
    if (strncasecmp(text, BASES[i], strlen(BASES[i])) != 0) continue;
    power = strtol(text + strlen(BASES[i]), &end, 10);
    if (end == text + strlen(BASES[i])) return NULL;
  }
  const char *rest = end;
  if (!rest && *text == '1') {
    power = (long)strspn(text + 1, "0");
    rest = text + 1 + power;
    if (!marked && !(alone && !*rest && power % 3 == 0)) return NULL;
  }
  if (!rest || power < -30 || power > 30 || isdigit((unsigned char)*rest) || *rest == '.')
    return NULL;
  heading->unclear_factor = heading->unclear_factor || unclear;
  if (!unclear) heading->power += (int)power;
  return rest;
}

/* The longest run of words that is a unit. In "number of atoms" the last word is none. */
static const char *read_unit(const char *text, bool alone, ShHeading *heading) {
  char words[SH_HEADING_MAX];
  (void)snprintf(words, sizeof words, "%s", text);
  for (size_t end = strlen(words); end > 0; end--) {
    if (words[end] && !strchr(" _,;/.*", words[end])) continue;
    words[end] = '\0';
    const ShUnit unit = sh_unit_read(words);
    if (unit.dimension == SH_NO_UNIT || (!*unit.name && !alone && !heading->power)) continue;
    if (heading->unit.dimension == SH_NO_UNIT) heading->unit = unit;
    if (!sh_units_equal(heading->unit, unit)) heading->clash = unit;
    return text + end;
  }
  return NULL;
}

/* Changes `heading` only if all of `text` is understood. */
static bool read_note(const char *text, bool alone, ShHeading *heading) {
  ShHeading read = *heading;
  for (text += strspn(text, SPACING); *text; text += strspn(text, SPACING)) {
    const char *rest = read_phrase(text, &read);
    if (!rest) rest = read_unit(text, alone, &read);
    if (!rest) rest = read_power(text, alone, &read);
    if (!rest && alone && strcmp(text, "k") == 0) rest = text + 1, read.power += 3;
    if (!rest) return false;
    text = rest;
  }
  *heading = read;
  return true;
}

static bool is_filler(const char *text) {
  return !text[strspn(text, "-= ")] || sh_name_is_among(text, "unit|units|none|n/a|sequence");
}

static void add_note(const char *text, ShHeading *heading) {
  if (is_filler(text) || read_note(text, true, heading)) return;
  const size_t used = strlen(heading->remark);
  (void)snprintf(heading->remark + used, sizeof heading->remark - used, "%s%s", used ? ", " : "",
                 text);
}

/* Moves what stands in brackets from `text` into `heading`. */
static void take_brackets(char *text, ShHeading *heading) {
  for (char *open = strpbrk(text, "(["); open; open = strpbrk(open, "([")) {
    char note[SH_HEADING_MAX];
    size_t length = 0;
    const char *at = open + 1;
    for (int depth = 1; *at && depth > 0; at++) {
      depth += (*at == '(' || *at == '[') - (*at == ')' || *at == ']');
      if (!strchr("()[]", *at) && length + 1 < sizeof note) note[length++] = *at;
    }
    note[length] = '\0';
    add_note(note, heading);
    while (open > text && strchr(" _/", open[-1])) open--;
    memmove(open, at, strlen(at) + 1);
  }
}

static void trim(char *text) {
  const size_t lead = strspn(text, " _'");
  memmove(text, text + lead, strlen(text + lead) + 1);
  for (size_t end = strlen(text); end > 0 && strchr(" _,;:.'", text[end - 1]);) text[--end] = '\0';
}

/* As in holdSec and atomsPerSpin. xMin is no time. */
static bool starts_capital_word(const char *at) {
  return islower((unsigned char)at[-1]) && isupper((unsigned char)*at) && at[1] &&
         !sh_name_is_among(at, "min");
}

/* Moves the longest ending that is a note, as in rate_per_s or "t / ms", from `text` into
 * `heading`. What only looks like a unit, as in "N_s (counts)", stays. */
static void take_ending(char *text, ShHeading *heading) {
  trim(text);
  for (char *at = text + (*text != '\0'); *at; at++) {
    if (!strchr(" _,;/.:-*%", *at) && !starts_capital_word(at)) continue;
    ShHeading read = *heading;
    /* "t/ms" is a time in ms, not a rate. */
    const bool found = (strchr("/:-", *at) && !isdigit((unsigned char)at[1]) && at[1] &&
                        read_note(at + 1, false, &read)) ||
                       read_note(at, false, &read);
    if (!found || (read.clash.dimension != SH_NO_UNIT && !sh_unit_converts(read.clash, read.unit)))
      continue;
    *heading = read;
    *at = '\0';
    break;
  }
  trim(text);
}

/* Longer words come before their parts. Those that `touch` need no spacing, as in yerr and dx. */
static const struct {
  const char *word;
  bool before, after, touch;
  ShErrorSign sign;
  bool may_be_width;
} ERROR_WORDS[] = {
    {"standard error", true, true, true, SH_SURELY_ERROR},
    {"std err", true, true, true, SH_SURELY_ERROR},
    {"std error", true, true, true, SH_SURELY_ERROR},
    {"error bar", true, true, true, SH_SURELY_ERROR},
    {"error of", true, false, false, SH_SURELY_ERROR},
    {"error in", true, false, false, SH_SURELY_ERROR},
    {"error on", true, false, false, SH_SURELY_ERROR},
    {"uncertainty of", true, false, false, SH_SURELY_ERROR},
    {"uncertainty in", true, false, false, SH_SURELY_ERROR},
    {"uncertainties", true, true, true, SH_SURELY_ERROR},
    {"uncertainty", true, true, true, SH_SURELY_ERROR},
    {"errors", true, true, true, SH_SURELY_ERROR},
    {"error", true, true, true, SH_SURELY_ERROR},
    {"err", true, true, true, SH_SURELY_ERROR},
    {"uncert", true, true, false, SH_SURELY_ERROR},
    {"unc", true, true, false, SH_SURELY_ERROR},
    {"sem", true, true, false, SH_SURELY_ERROR},
    {"+-", true, true, true, SH_SURELY_ERROR},
    {"standard deviation", true, true, false, SH_PERHAPS_ERROR, true},
    {"std dev", true, true, false, SH_PERHAPS_ERROR, true},
    {"stdev", true, true, false, SH_PERHAPS_ERROR, true},
    {"std", true, true, false, SH_PERHAPS_ERROR, true},
    {"s d", true, true, false, SH_PERHAPS_ERROR, true},
    {"sigma", true, true, true, SH_PERHAPS_ERROR, true},
    {"sig", true, true, false, SH_PERHAPS_ERROR, true},
    {"s e", true, true, false, SH_PERHAPS_ERROR},
    {"delta", true, false, true, SH_PERHAPS_ERROR},
    {"em", true, false, false, SH_PERHAPS_ERROR},
    {"e", true, true, false, SH_PERHAPS_ERROR},
    {"u", true, false, false, SH_PERHAPS_ERROR, true},
    {"e", true, false, true, SH_PERHAPS_ERROR},
    {"d", true, false, true, SH_PERHAPS_ERROR},
};

/* The length of `word` at the start of `text`, with any spacing for its spaces, or 0. */
static size_t word_length(const char *text, const char *word) {
  const char *at = text;
  for (; *word; word++) {
    if (*word == ' ')
      at += strspn(at, " _-.");
    else if (tolower((unsigned char)*at++) != *word)
      return 0;
  }
  return (size_t)(at - text);
}

/* Copies what is left of `bare` without error word number `index`. False if it lacks the word. */
static bool strip_error_word(const char *bare, int index, char subject[SH_HEADING_MAX]) {
  const char *word = ERROR_WORDS[index].word;
  const bool touch = ERROR_WORDS[index].touch;
  const size_t lead = word_length(bare, word);
  if (lead > 0 && ERROR_WORDS[index].before && (touch || !isalnum((unsigned char)bare[lead]))) {
    const char *rest = bare + lead + strspn(bare + lead, " _-.");
    (void)snprintf(subject, SH_HEADING_MAX, "%s",
                   *rest ? rest : bare + lead); /* err- is one side */
    return true;
  }
  for (size_t at = 1; ERROR_WORDS[index].after && *bare && bare[at]; at++) {
    const size_t length = word_length(bare + at, word);
    if (length == 0 || bare[at + length] || (!touch && isalnum((unsigned char)bare[at - 1])))
      continue;
    (void)snprintf(subject, SH_HEADING_MAX, "%.*s", (int)at - (strchr("-.", bare[at - 1]) != NULL),
                   bare);
    return true;
  }
  return false;
}

static void find_error_word(ShHeading *heading) {
  char subject[SH_HEADING_MAX];
  int i = 0;
  while (i < SH_COUNT(ERROR_WORDS) && !strip_error_word(heading->bare, i, subject)) i++;
  if (i == SH_COUNT(ERROR_WORDS)) return;
  take_ending(subject, heading);
  /* "relative error" has no subject, and "1" is what pandas adds to a second "error". */
  if (sh_name_is_among(subject, "rel|relative|fractional|percent|%|stat|statistical|fit"))
    (void)read_note(subject, false, heading), *subject = '\0';
  if (!subject[strspn(subject, "0123456789")] && ERROR_WORDS[i].sign == SH_SURELY_ERROR)
    *subject = '\0';
  /* A lone e or d is a quantity of its own, but u(x) is not. */
  if (!*subject && !*heading->remark && strlen(ERROR_WORDS[i].word) < 2) return;
  if (!*subject && sh_name_is_among(heading->bare, "delta|em")) return;
  heading->sign = ERROR_WORDS[i].sign;
  heading->may_be_width = ERROR_WORDS[i].may_be_width;
  memcpy(heading->subject, subject, sizeof subject);
}

static const char *last_step(const char *path) {
  const char *at = path + strcspn(path, "([");
  while (at[-1] != '/') at--;
  return at;
}

/* The brackets of "(T/T_F)_trap" hold no note. */
static void open_ratio(char *text) {
  char *close = strncmp(text, "(T/T", 4) == 0 ? strchr(text, ')') : NULL;
  if (close) *text = *close = ' ';
}

/* "tau +- error" names a column whose cells hold both. */
static bool drop_own_error(char *text) {
  char *sign = strstr(text, "+-");
  if (!sign || sign == text || !isalpha((unsigned char)sign[2 + strspn(sign + 2, " ")]))
    return false;
  *sign = '\0';
  return true;
}

ShHeading sh_heading_read(const char *name) {
  ShHeading heading = {.sigmas = 1};
  char text[SH_HEADING_MAX];
  /* Of an array's path, such as /scan/time, only the end is its name. */
  sh_spell_plainly(*name == '/' ? last_step(name) : name, text, sizeof text);
  open_ratio(text);
  take_brackets(text, &heading);
  take_ending(text, &heading);
  if (drop_own_error(text)) take_ending(text, &heading);
  if (sh_name_is_among(text, "T|temp|temperature") && sh_names_agree(heading.remark, "TF"))
    memcpy(text, "T/TF", sizeof "T/TF"), *heading.remark = '\0';
  memcpy(heading.bare, text, sizeof text);
  find_error_word(&heading);
  return heading;
}

void sh_heading_add(ShHeading *heading, const char *note) {
  char text[SH_HEADING_MAX];
  sh_spell_plainly(note, text, sizeof text);
  take_brackets(text, heading);
  trim(text);
  add_note(text, heading);
}

ShNoteSign sh_heading_note_sign(const char *text) {
  if (*text == '(' || *text == '[' || strncmp(text, "--", 2) == 0 || strncmp(text, "==", 2) == 0)
    return SH_SURELY_NOTE;
  ShHeading heading = {.sigmas = 1};
  sh_heading_add(&heading, text);
  if (*heading.remark) return SH_NOT_A_NOTE;
  const ShDimension dimension = heading.unit.dimension;
  const bool physical = dimension > SH_PURE_NUMBER && dimension < SH_ARBITRARY && text[1] &&
                        !sh_name_is_among(text, "min|day|days|a0");
  const bool scale = heading.power != 0 && (*text != '1' || strchr(text, '^')) && text[1];
  return physical || scale || heading.qualifiers & SH_PER_SPIN ? SH_SURELY_NOTE : SH_PERHAPS_NOTE;
}

static bool agree(const char *one, const char *other, const char *other_end) {
  const bool cased = other_end - other == 1;
  for (;; one++, other++) {
    one += strspn(one, " _");
    while (other < other_end && strchr(" _", *other)) other++;
    if (*one == '-' && isalpha((unsigned char)one[1]) && (other == other_end || *other != '-'))
      one++;
    if (!*one || other == other_end) return !*one && other == other_end;
    if (cased ? *one != *other : tolower((unsigned char)*one) != tolower((unsigned char)*other))
      return false;
  }
}

bool sh_names_agree(const char *one, const char *other) {
  return *one && agree(one, other, other + strlen(other));
}

bool sh_name_is_among(const char *name, const char *names) {
  for (const char *word = names; *name && *word; word += *word == '|') {
    const char *end = word + strcspn(word, "|");
    if (agree(name, word, end)) return true;
    word = end;
  }
  return false;
}
