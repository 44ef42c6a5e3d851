/* One key's value, to and from text. */
#include "config/keys.h"
#include "config/numbers.h"
#include "text/nearest.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

typedef union {
  double real;
  long long integer;
  bool flag;
  int choice;
  char path[SH_PATH_MAX];
  ShReals reals;
  ShInts integers;
} Value;

static bool is_optional(const ShKey *key) {
  return strcmp(key->fallback, "auto") == 0 || strcmp(key->fallback, "none") == 0;
}

/* Drops hyphens, underscores and spaces, and moves leading digits to the end, so that ten-moment
 * is ten_moment and an isotope may be 6Li or Li-6. */
static void respell(const char *text, char plain[SH_WORD_MAX]) {
  const size_t length = strlen(text), lead = strspn(text, "0123456789");
  size_t used = 0;
  for (size_t i = 0; i < length && used + 1 < SH_WORD_MAX; i++) {
    const char letter = text[(lead + i) % length];
    if (!strchr("-_ ", letter)) plain[used++] = letter;
  }
  plain[used] = '\0';
}

static bool means(const ShKey *key, const char *text, const char *word) {
  if (key->type == SH_TYPE_PATH) return strcasecmp(text, word) == 0;
  char typed[SH_WORD_MAX], known[SH_WORD_MAX];
  respell(text, typed);
  respell(word, known);
  return strcasecmp(typed, known) == 0;
}

static int find_word(const ShKey *key, const char *text) {
  char word[SH_WORD_MAX];
  for (int index = 0; sh_key_word(key, index, word); index++)
    if (means(key, text, word)) return index;
  return -1;
}

static ShStatus parse_choice(const ShKey *key, const char *text, int *choice, ShError *error) {
  *choice = find_word(key, text);
  if (*choice >= 0) return SH_OK;
  char word[SH_WORD_MAX], allowed[256];
  ShNearest nearest = sh_nearest_start(text);
  for (int index = 0; sh_key_word(key, index, word); index++)
    sh_nearest_offer(&nearest, word, word);
  sh_key_describe(key, allowed, sizeof allowed);
  return sh_bad_input(error, "is not one of %s; did you mean %s?", allowed, nearest.answer);
}

static ShStatus parse_flag(const char *text, bool *flag, ShError *error) {
  static const char *const words[] = {"false", "true", "no", "yes",     "off",
                                      "on",    "0",    "1",  ".false.", ".true."};
  for (int index = 0; index < SH_COUNT(words); index++)
    if (strcasecmp(words[index], text) == 0) {
      *flag = index % 2;
      return SH_OK;
    }
  return sh_bad_input(error, "must be true or false");
}

/* A path is kept absolute, so that input.ini repeats the run from any directory. */
static ShStatus parse_path(const ShKey *key, const char *text, const char *directory,
                           char path[SH_PATH_MAX], ShError *error) {
  const int word = find_word(key, text);
  if (word >= 0 && sh_key_word(key, word, path)) return SH_OK;
  char here[SH_PATH_MAX];
  if (strncmp(text, "~/", 2) == 0 && getenv("HOME")) {
    directory = getenv("HOME");
    text += 2;
  }
  if (*text == '/') directory = "";
  if (!directory) directory = getcwd(here, sizeof here);
  if (!directory) return sh_bad_input(error, "is relative, and the working directory is gone");
  if (snprintf(path, SH_PATH_MAX, "%s%s%s", directory, *directory ? "/" : "", text) >= SH_PATH_MAX)
    return sh_bad_input(error, "is longer than %d bytes", SH_PATH_MAX - 1);
  return SH_OK;
}

static ShStatus parse_numbers(const ShKey *key, const char *text, Value *value, ShError *error) {
  ShReals numbers;
  SH_TRY(sh_numbers_parse(key, text, &numbers, error));
  if (key->type == SH_TYPE_REAL) value->real = numbers.item[0];
  if (key->type == SH_TYPE_INT) value->integer = (long long)numbers.item[0];
  if (key->type == SH_TYPE_REALS) value->reals = numbers;
  if (key->type == SH_TYPE_INTS) {
    value->integers.count = numbers.count;
    for (int i = 0; i < numbers.count; i++) value->integers.item[i] = (long long)numbers.item[i];
  }
  return SH_OK;
}

static ShStatus parse(const ShKey *key, const char *text, const char *directory, Value *value,
                      ShError *error) {
  switch (key->type) {
  case SH_TYPE_BOOL:
    return parse_flag(text, &value->flag, error);
  case SH_TYPE_CHOICE:
    return parse_choice(key, text, &value->choice, error);
  case SH_TYPE_PATH:
    return parse_path(key, text, directory, value->path, error);
  default:
    return parse_numbers(key, text, value, error);
  }
}

static void store(const ShKey *key, ShParams *params, const Value *value, bool given) {
  memcpy((char *)params + key->offset, value, key->size);
  params->given[key - params->table->keys] = given;
}

void sh_key_reset(const ShKey *key, ShParams *params) {
  Value value = {.path = ""};
  ShError unused;
  if (!is_optional(key))
    (void)parse(key, key->fallback, NULL, &value, &unused);
  else if (key->type == SH_TYPE_REAL)
    value.real = NAN;
  else if (key->type == SH_TYPE_INT)
    value.integer = -1;
  else if (key->type == SH_TYPE_CHOICE)
    value.choice = -1;
  store(key, params, &value, false);
}

ShStatus sh_key_assign(const ShKey *key, ShParams *params, const char *text, const char *directory,
                       ShError *error) {
  if (*text == '\0') return sh_bad_input(error, "%s has no value", key->path);
  if (strcasecmp(text, "auto") == 0 || (is_optional(key) && strcasecmp(text, key->fallback) == 0)) {
    sh_key_reset(key, params);
    return SH_OK;
  }
  Value value = {.path = ""};
  if (parse(key, text, directory, &value, error) != SH_OK)
    return sh_bad_input(error, "%s = %.80s %s", key->path, text, error->message);
  store(key, params, &value, true);
  return SH_OK;
}

static void append_number(char text[SH_PATH_MAX], double value) {
  char number[SH_NUMBER_MAX];
  const size_t used = strlen(text);
  sh_number_format(value, number);
  (void)snprintf(text + used, SH_PATH_MAX - used, "%s%s", used ? " " : "", number);
}

/* Leaves `text` empty if the key is unset. */
static void format(const ShKey *key, const Value *value, char text[SH_PATH_MAX]) {
  switch (key->type) {
  case SH_TYPE_REAL:
    if (!isnan(value->real)) append_number(text, value->real);
    break;
  case SH_TYPE_INT:
    if (value->integer != -1 || !is_optional(key)) append_number(text, (double)value->integer);
    break;
  case SH_TYPE_BOOL:
    (void)snprintf(text, SH_PATH_MAX, "%s", value->flag ? "true" : "false");
    break;
  case SH_TYPE_CHOICE:
    if (value->choice >= 0) (void)sh_key_word(key, value->choice, text);
    break;
  case SH_TYPE_PATH:
    (void)snprintf(text, SH_PATH_MAX, "%s", value->path);
    break;
  case SH_TYPE_REALS:
    for (int i = 0; i < value->reals.count; i++) append_number(text, value->reals.item[i]);
    break;
  case SH_TYPE_INTS:
    for (int i = 0; i < value->integers.count; i++)
      append_number(text, (double)value->integers.item[i]);
    break;
  }
}

void sh_key_format(const ShKey *key, const ShParams *params, char text[SH_PATH_MAX]) {
  Value value = {.path = ""};
  memcpy(&value, (const char *)params + key->offset, key->size);
  text[0] = '\0';
  format(key, &value, text);
  if (text[0] == '\0') (void)snprintf(text, SH_PATH_MAX, "%s", key->fallback);
}
