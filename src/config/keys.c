#include "config/keys.h"

#include "config/symbols.h"
#include "physics/start.h"
#include "text/heading.h"
#include "text/nearest.h"
#include <stdio.h>
#include <string.h>
#include <strings.h>

// NOLINTBEGIN(bugprone-macro-parentheses): a member's name cannot be bracketed
#define SH_KEY(section, name, type, fallback, limits, restart, help)                               \
  SH_KEY_ROW(ShParams, section.name, section, name, type, restart, fallback, help, limits),
// NOLINTEND(bugprone-macro-parentheses)

// clang-format off
static const ShKey shared_keys[] = {
#include "config/keys/format.def"
#include "config/keys/model.def"
#include "config/keys/lab.def"
#include "config/keys/trap.def"
#include "config/keys/gas.def"
#include "config/keys/init.def"
#include "config/keys/grid.def"
#include "config/keys/time.def"
#include "config/keys/output.def"
#include "config/keys/fit.def"
#include "config/keys/infer.def"
};
// clang-format on

static void add_word(char words[SH_WORDS_MAX], const char *word) {
  const size_t used = strlen(words);
  (void)snprintf(words + used, SH_WORDS_MAX - used, "%s%s", used ? "|" : "", word);
}

void sh_keys_begin(ShKeyTable *table) {
  *table = (ShKeyTable){.count = SH_COUNT(shared_keys)};
  memcpy(table->keys, shared_keys, sizeof shared_keys);
  ((ShKey *)sh_key_find(table, "model.kind"))->limits.words = table->model_words;
  ((ShKey *)sh_key_find(table, "init.kind"))->limits.words = table->start_words;
  for (int i = 0; i < sh_start_kind_count; i++)
    add_word(table->start_words, sh_start_kinds[i].name);
}

void sh_keys_add_model(ShKeyTable *table, const char *name) {
  add_word(table->model_words, name);
}

/* After the last key of its section, or else at the end. */
static void insert_key(ShKeyTable *table, ShKey key) {
  int place = table->count;
  for (int row = 0; row < table->count; row++)
    if (strcmp(table->keys[row].section, key.section) == 0) place = row + 1;
  memmove(&table->keys[place + 1], &table->keys[place],
          (size_t)(table->count++ - place) * sizeof key);
  table->keys[place] = key;
}

bool sh_keys_add_group(ShKeyTable *table, const ShKeyGroup *group) {
  for (int i = 0; i < table->group_count; i++)
    if (table->groups[i] == group) return true;
  const size_t start = table->group_offsets[table->group_count];
  if (table->group_count == SH_KEY_GROUPS_MAX || table->count + group->count > SH_KEYS_MAX ||
      start + group->size > SH_MODEL_VALUES_MAX)
    return false;
  table->groups[table->group_count++] = group;
  table->group_offsets[table->group_count] =
      start + (group->size / sizeof(double) + 1) * sizeof(double);
  for (int row = 0; row < group->count; row++) {
    ShKey key = group->keys[row];
    key.offset += offsetof(ShParams, model_values) + start;
    insert_key(table, key);
  }
  return true;
}

void *sh_params_group(const ShParams *params, const ShKeyGroup *group) {
  int index = 0;
  while (params->table->groups[index] != group) index++;
  return (char *)params->model_values + params->table->group_offsets[index];
}

const ShKey *sh_key_find(const ShKeyTable *table, const char *path) {
  SH_EACH_KEY (key, table)
    if (strcasecmp(key->path, path) == 0) return key;
  return NULL;
}

static bool in_section_of(const ShKey *key, const char *path) {
  return strncasecmp(key->path, path, strlen(key->section) + 1) == 0;
}

/* The lab key that `name` is a usual symbol for, or the same quantity in another unit. */
static const ShKey *key_of_quantity(const ShKeyTable *table, const char *name) {
  const ShHeading typed = sh_heading_read(name);
  const bool is_error = typed.sign == SH_SURELY_ERROR;
  const char *bare = is_error ? typed.subject : typed.bare;
  const ShSymbol *symbol = sh_symbol_find(bare);
  SH_EACH_KEY (key, table) {
    if (strcmp(key->section, "lab") != 0) continue;
    const ShHeading known = sh_heading_read(key->name);
    const char *meant = is_error ? known.subject : known.bare;
    if (is_error != (known.sign == SH_SURELY_ERROR) ||
        (known.qualifiers & SH_TRAP_WIDE && !(typed.qualifiers & SH_TRAP_WIDE)))
      continue;
    if (sh_names_agree(symbol ? sh_heading_read(symbol->key).bare : bare, meant)) return key;
  }
  return NULL;
}

/* A value typed for a symbol may need converting, which the suggestion must not hide. */
static ShStatus suggest_quantity(const char *path, const char *name, const ShKey *key,
                                 ShError *error) {
  const ShHeading typed = sh_heading_read(name), known = sh_heading_read(key->name);
  const ShSymbol *symbol = sh_symbol_find(typed.bare);
  char advice[96] = "";
  if (symbol && symbol->angular)
    (void)snprintf(advice, sizeof advice, " That is omega / 2 pi, unless rad/s follows the number");
  else if (typed.qualifiers & SH_PER_SPIN)
    (void)snprintf(advice, sizeof advice, " That counts both spins");
  else if (*known.unit.name && *typed.unit.name && !sh_units_equal(typed.unit, known.unit))
    (void)snprintf(advice, sizeof advice, " That is in %s, unless %s follows the number",
                   known.unit.name, typed.unit.name);
  return sh_bad_input(error, "unknown key %.80s; did you mean %s?%s", path, key->path, advice);
}

static ShStatus refuse_key(const ShKeyTable *table, const char *path, ShError *error) {
  const char *dot = strrchr(path, '.');
  const char *name = dot ? dot + 1 : path;
  ShNearest whole = sh_nearest_start(path), part = sh_nearest_start(name);
  bool known_section = !dot;
  SH_EACH_KEY (key, table) {
    known_section |= in_section_of(key, path);
    sh_nearest_offer(&whole, key->path, key->path);
    sh_nearest_offer(&part, key->name, key->path);
  }
  const ShKey *quantity = key_of_quantity(table, name);
  if (quantity && part.distance > 0 &&
      (!dot || in_section_of(quantity, path) || whole.distance > 2))
    return suggest_quantity(path, name, quantity, error);
  /* A right name in the wrong section is likelier than a name that is far off. */
  const ShNearest *best = !dot || (part.distance == 0 && whole.distance > 2) ? &part : &whole;
  return sh_bad_input(error, "unknown key %.80s%s; did you mean %s?", path,
                      known_section ? "" : " (there is no such section)", best->answer);
}

ShStatus sh_key_lookup(const ShKeyTable *table, const char *path, const ShKey **key,
                       ShError *error) {
  *key = sh_key_find(table, path);
  if (*key) return SH_OK;
  (void)refuse_key(table, path, error);
  return SH_BAD_INPUT;
}
