/* One input key, as a row of a table. That row is all that parsing, range checks, help, the
 * reference page, input.ini and the restart's checks need. Its columns are
 *
 *   section, name   as in [section] name = value
 *   type      REAL, INT, BOOL, CHOICE (an index into the limits' words), PATH (a file, or one of
 *             the limits' words), or a list of up to three: REALS, INTS
 *   default   as a user would type it. "auto" and "none" leave a key unset: NaN for REAL, -1 for
 *             INT and CHOICE, no items for a list, "" for PATH
 *   limits    SH_FROM(a, b) for a <= x <= b, SH_ABOVE(a, b) for a < x <= b, SH_ONE_OF("a|b"),
 * SH_ANY restart   FIXED if a restart must keep the value, FREE if it may change help      one line
 *
 * The keys that every model shares are in config/keys/. A model brings its own as a ShKeyGroup. */
#ifndef SH_CONFIG_KEY_H
#define SH_CONFIG_KEY_H

#include "base/error.h"
#include <math.h>
#include <stdbool.h>
#include <stddef.h>

enum { SH_WORD_MAX = 64 };

typedef enum {
  SH_TYPE_REAL,
  SH_TYPE_INT,
  SH_TYPE_BOOL,
  SH_TYPE_CHOICE,
  SH_TYPE_PATH,
  SH_TYPE_REALS,
  SH_TYPE_INTS
} ShKeyType;

typedef struct {
  int count;
  double item[3];
} ShReals;

typedef struct {
  int count;
  long long item[3];
} ShInts;

/* The member of a struct that holds a key of each type. */
#define SH_FIELD_REAL(name) double name;
#define SH_FIELD_INT(name) long long name;
#define SH_FIELD_BOOL(name) bool name;
#define SH_FIELD_CHOICE(name) int name;
#define SH_FIELD_PATH(name) char name[SH_PATH_MAX];
#define SH_FIELD_REALS(name) ShReals name;
#define SH_FIELD_INTS(name) ShInts name;

typedef struct {
  double low, high;
  bool excludes_low;
  const char *words; /* separated by |, or NULL */
} ShLimits;

typedef struct {
  const char *path; /* "gas.beta" */
  const char *section, *name;
  const char *fallback, *help;
  ShLimits limits;
  size_t offset, size; /* of its value, in bytes */
  ShKeyType type;
  bool fixed; /* a restart must keep it */
} ShKey;

// clang-format off
#define SH_FROM(a, b) {.low = (a), .high = (b)}
#define SH_ABOVE(a, b) {.low = (a), .high = (b), .excludes_low = true}
#define SH_ONE_OF(list) {.words = (list)}
#define SH_ANY {.low = -INFINITY, .high = INFINITY}
#define SH_RESTART_FIXED true
#define SH_RESTART_FREE false
// NOLINTBEGIN(bugprone-macro-parentheses): a member's name cannot be bracketed
#define SH_KEY_ROW(Values, member, section, name, type, restart, fallback, help, ...) \
  {#section "." #name, #section, #name, fallback, help, __VA_ARGS__, offsetof(Values, member), \
   sizeof(((Values *)0)->member), SH_TYPE_##type, SH_RESTART_##restart}
/* A model's key, whose value is the member `name` of the struct `Values`. */
#define SH_MODEL_KEY(Values, section, name, type, fallback, limits, restart, help) \
  SH_KEY_ROW(Values, name, section, name, type, restart, fallback, help, limits)
// NOLINTEND(bugprone-macro-parentheses)
// clang-format on

/* The keys that a model brings, in any section. */
typedef struct {
  const ShKey *keys;
  int count;
  size_t size; /* of the struct that holds their values */
  /* They change the physics, so a model that lacks this group refuses an input that sets them.
   * Keys that only tune a method are ignored by other models, so that one file serves all. */
  bool exclusive;
} ShKeyGroup;

/* The key's word number `index`. False past the last. */
bool sh_key_word(const ShKey *key, int index, char word[SH_WORD_MAX]);

/* What the key accepts, such as "0 to 1". */
void sh_key_describe(const ShKey *key, char *text, size_t size);

/* Whether the key takes exactly two numbers, a start and an end. */
bool sh_key_is_interval(const ShKey *key);

#endif
