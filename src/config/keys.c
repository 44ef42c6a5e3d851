#include "config/keys.h"

#include "text/nearest.h"
#include <stdio.h>
#include <string.h>
#include <strings.h>

// clang-format off
#define SH_FROM(a, b) {.low = (a), .high = (b)}
#define SH_ABOVE(a, b) {.low = (a), .high = (b), .excludes_low = true}
#define SH_ONE_OF(list) {.words = (list)}
#define SH_ANY {.low = -INFINITY, .high = INFINITY}
#define SH_RESTART_FIXED true
#define SH_RESTART_FREE false
// NOLINTBEGIN(bugprone-macro-parentheses): a member's name cannot be bracketed
#define SH_KEY(section, name, type, fallback, limits, restart, help) \
  {#section "." #name, #section, #name, fallback, help, limits, offsetof(ShParams, section.name), \
   sizeof(((ShParams *)0)->section.name), SH_TYPE_##type, SH_RESTART_##restart},
// NOLINTEND(bugprone-macro-parentheses)

const ShKey sh_keys[] = {
#include "config/keys/format.def"
#include "config/keys/model.def"
#include "config/keys/lab.def"
#include "config/keys/trap.def"
#include "config/keys/gas.def"
#include "config/keys/init.def"
#include "config/keys/grid.def"
#include "config/keys/corona.def"
#include "config/keys/time.def"
#include "config/keys/output.def"
#include "config/keys/fit.def"
#include "config/keys/linear.def"
#include "config/keys/boltzmann.def"
#include "config/keys/infer.def"
};
// clang-format on

const int sh_key_count = SH_COUNT(sh_keys);
_Static_assert(SH_COUNT(sh_keys) <= SH_KEYS_MAX, "raise SH_KEYS_MAX");

const ShKey *sh_key_find(const char *path) {
  for (int row = 0; row < sh_key_count; row++)
    if (strcasecmp(sh_keys[row].path, path) == 0) return &sh_keys[row];
  return NULL;
}

static bool in_section_of(const ShKey *key, const char *path) {
  return strncasecmp(key->path, path, strlen(key->section) + 1) == 0;
}

static ShStatus refuse_key(const char *path, ShError *error) {
  const char *dot = strrchr(path, '.');
  const char *name = dot ? dot + 1 : path;
  ShNearest whole = sh_nearest_start(path), part = sh_nearest_start(name);
  bool known_section = !dot;
  for (const ShKey *key = sh_keys; key < sh_keys + sh_key_count; key++) {
    known_section |= in_section_of(key, path);
    sh_nearest_offer(&whole, key->path, key->path);
    sh_nearest_offer(&part, key->name, key->path);
  }
  /* A right name in the wrong section is likelier than a name that is far off. */
  const ShNearest *best = !dot || (part.distance == 0 && whole.distance > 2) ? &part : &whole;
  return sh_bad_input(error, "unknown key %.80s%s; did you mean %s?", path,
                      known_section ? "" : " (there is no such section)", best->answer);
}

ShStatus sh_key_lookup(const char *path, const ShKey **key, ShError *error) {
  *key = sh_key_find(path);
  if (*key) return SH_OK;
  (void)refuse_key(path, error);
  return SH_BAD_INPUT;
}

bool sh_key_word(const ShKey *key, int index, char word[SH_WORD_MAX]) {
  const char *next = key->limits.words;
  for (int skipped = 0; next && skipped < index; skipped++) {
    next = strchr(next, '|');
    if (next) next++;
  }
  if (next) (void)snprintf(word, SH_WORD_MAX, "%.*s", (int)strcspn(next, "|"), next);
  return next != NULL;
}

bool sh_key_is_interval(const ShKey *key) {
  return key->type == SH_TYPE_REALS && strncmp(key->name, "window", strlen("window")) == 0;
}

static void describe_words(const ShKey *key, char *text, size_t size) {
  char word[SH_WORD_MAX];
  (void)snprintf(text, size, "%s", key->type == SH_TYPE_PATH ? "a file" : "");
  for (int index = 0; sh_key_word(key, index, word); index++) {
    const size_t used = strlen(text);
    (void)snprintf(text + used, size - used, "%s%s", used ? ", " : "", word);
  }
}

static void describe_numbers(const ShKey *key, char *text, size_t size) {
  static const char *const nouns[] = {[SH_TYPE_REAL] = "a number",
                                      [SH_TYPE_INT] = "a whole number",
                                      [SH_TYPE_REALS] = "up to 3 numbers",
                                      [SH_TYPE_INTS] = "up to 3 whole numbers"};
  const ShLimits *limits = &key->limits;
  const char *noun = sh_key_is_interval(key) ? "2 rising numbers" : nouns[key->type];
  if (limits->low == limits->high)
    (void)snprintf(text, size, "%g", limits->low);
  else if (limits->excludes_low)
    (void)snprintf(text, size, "%s above %.10g, up to %.10g", noun, limits->low, limits->high);
  else
    (void)snprintf(text, size, "%s from %.10g to %.10g", noun, limits->low, limits->high);
}

void sh_key_describe(const ShKey *key, char *text, size_t size) {
  if (key->type == SH_TYPE_BOOL)
    (void)snprintf(text, size, "true, false");
  else if (key->type == SH_TYPE_CHOICE || key->type == SH_TYPE_PATH)
    describe_words(key, text, size);
  else
    describe_numbers(key, text, size);
}
