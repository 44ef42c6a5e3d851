/* The rows of the parameter table, as data, and their values as text. */
#ifndef SH_CONFIG_KEYS_H
#define SH_CONFIG_KEYS_H

#include "config/params.h"
#include <stddef.h>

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
  double low, high;
  bool excludes_low;
  const char *words; /* separated by |, or NULL */
} ShLimits;

typedef struct {
  const char *path; /* "gas.beta" */
  const char *section, *name;
  const char *fallback, *help;
  ShLimits limits;
  size_t offset, size; /* in ShParams */
  ShKeyType type;
  bool fixed; /* a restart must keep it */
} ShKey;

enum { SH_WORD_MAX = 64 };

extern const ShKey sh_keys[];
extern const int sh_key_count;

/* In any letter case. NULL if there is no such key. */
const ShKey *sh_key_find(const char *path);

/* Like sh_key_find, with a message that suggests the nearest key. */
ShStatus sh_key_lookup(const char *path, const ShKey **key, ShError *error);

/* The key's word number `index`. False past the last. */
bool sh_key_word(const ShKey *key, int index, char word[SH_WORD_MAX]);

/* What the key accepts, such as "0 to 1". */
void sh_key_describe(const ShKey *key, char *text, size_t size);

/* Whether the key takes exactly two numbers, a start and an end. */
bool sh_key_is_interval(const ShKey *key);

/* The key that decides this one in its place, such as lab.axial_hz for trap.lambda, or NULL. */
const char *sh_key_source(const ShKey *key, const ShParams *params);

/* Back to the default, and not given. */
void sh_key_reset(const ShKey *key, ShParams *params);

/* Sets the key, or changes nothing. A relative path starts from `directory`, or, if that is NULL,
 * from the working directory. */
ShStatus sh_key_assign(const ShKey *key, ShParams *params, const char *text, const char *directory,
                       ShError *error);

/* The value as text that sh_key_assign reads back exactly. */
void sh_key_format(const ShKey *key, const ShParams *params, char text[SH_PATH_MAX]);

#endif
