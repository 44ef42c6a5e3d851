#include "config/key.h"

#include <stdio.h>
#include <string.h>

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
