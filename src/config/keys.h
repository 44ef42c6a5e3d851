/* The table of all keys, those that models bring included, and their values as text. */
#ifndef SH_CONFIG_KEYS_H
#define SH_CONFIG_KEYS_H

#include "config/params.h"

enum { SH_KEY_GROUPS_MAX = 24, SH_WORDS_MAX = 512 };

struct ShKeyTable {
  int count;
  ShKey keys[SH_KEYS_MAX]; /* those of one section stand together; offsets are into ShParams */
  int group_count;
  const ShKeyGroup *groups[SH_KEY_GROUPS_MAX];
  size_t group_offsets[SH_KEY_GROUPS_MAX + 1]; /* into ShParams.model_values */
  char model_words[SH_WORDS_MAX], start_words[SH_WORDS_MAX];
};

/* A loop over the keys of `table`. */
#define SH_EACH_KEY(key, table)                                                                    \
  for (const ShKey *key = (table)->keys; (key) < (table)->keys + (table)->count; (key)++) // NOLINT

/* Fills a table, which must then stay where it is, with the keys that every model shares. */
void sh_keys_begin(ShKeyTable *table);

/* Adds a word to model.kind. */
void sh_keys_add_model(ShKeyTable *table, const char *name);

/* Adds a group, unless it is there already. False if it does not fit. */
bool sh_keys_add_group(ShKeyTable *table, const ShKeyGroup *group);

/* In any letter case. NULL if there is no such key. */
const ShKey *sh_key_find(const ShKeyTable *table, const char *path);

/* Like sh_key_find, with a message that suggests the nearest key. */
ShStatus sh_key_lookup(const ShKeyTable *table, const char *path, const ShKey **key,
                       ShError *error);

/* Whether the user set this key of `params->table`. */
static inline bool sh_key_given(const ShKey *key, const ShParams *params) {
  return params->given[key - params->table->keys];
}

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
