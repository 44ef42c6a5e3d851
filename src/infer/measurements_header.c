/* A key's name is read as a heading is, so radial_hz is "radial" in Hz, and finds "radial (kHz)".
 */
#include "infer/measurements_header.h"

#include "config/symbols.h"
#include "models/list.h"
#include "text/nearest.h"
#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

typedef struct {
  int count;
  const ShKey *key[SH_LAB_COLUMNS_MAX];
} LabKeys;

typedef struct {
  const ShTable *table;
  int own_count;
  const ShWanted *own;
  LabKeys keys;
  ShLabColumns *lab;
} Search;

static LabKeys list_lab_keys(void) {
  LabKeys keys = {0};
  SH_EACH_KEY (key, sh_models_keys()) {
    if (strcmp(key->section, "lab") == 0 && keys.count < SH_LAB_COLUMNS_MAX)
      keys.key[keys.count++] = key;
  }
  return keys;
}

static const char *without_section(const char *name) {
  return strncasecmp(name, "lab.", 4) == 0 ? name + 4 : name;
}

static bool is_error_key(const ShKey *key) {
  return sh_heading_read(key->name).sign == SH_SURELY_ERROR;
}

static const ShKey *error_key_of(const LabKeys *keys, const ShKey *key) {
  const size_t length = strlen(key->name);
  for (int i = 0; i < keys->count; i++)
    if (strncmp(keys->key[i]->name, key->name, length) == 0 &&
        strcmp(keys->key[i]->name + length, "_error") == 0)
      return keys->key[i];
  return NULL;
}

typedef enum { UNRELATED, BY_SYMBOL, BY_NAME } Match;

/* Whether a column, whose bare name or subject is `bare`, holds the quantity of `key`. */
static Match match_key(const ShTable *table, int column, const char *bare, const ShKey *key) {
  const ShHeading known = sh_heading_read(key->name);
  const ShSymbol *symbol = sh_symbol_find(bare);
  const bool named = sh_names_agree(without_section(bare), known.bare) ||
                     (!known.bare[1] && strcasecmp(without_section(bare), known.bare) == 0);
  const bool trap_wide = sh_table_heading(table, column)->qualifiers & SH_TRAP_WIDE;
  if (!named && !(symbol && strcmp(sh_heading_read(symbol->key).bare, known.bare) == 0))
    return UNRELATED;
  if (strcmp(known.bare, "t_over_tf") == 0 && trap_wide != !!(known.qualifiers & SH_TRAP_WIDE))
    return UNRELATED;
  const ShUnit unit = sh_table_unit(table, column);
  if (known.unit.dimension != SH_NO_UNIT && !sh_unit_converts(unit, known.unit) &&
      (unit.dimension != SH_NO_UNIT || named || symbol->needs_unit))
    return UNRELATED;
  return named ? BY_NAME : BY_SYMBOL;
}

const ShKey *sh_column_lab_key(const ShTable *table, int column) {
  const LabKeys all = list_lab_keys(), *keys = &all;
  const ShHeading *heading = sh_table_heading(table, column);
  for (int i = 0; i < keys->count && heading->sign != SH_SURELY_ERROR; i++)
    if (!is_error_key(keys->key[i]) && match_key(table, column, heading->bare, keys->key[i]))
      return keys->key[i];
  return NULL;
}

ShStatus sh_columns_refuse_twins(const ShTable *table, int one, int other, ShError *error) {
  return sh_bad_input(error, "%s:%ld: the columns %.60s and %.60s give the same thing: keep one",
                      sh_table_path(table), sh_table_header_line(table), sh_table_name(table, one),
                      sh_table_name(table, other));
}

ShStatus sh_column_offer(const ShTable *table, int candidate, int *found, ShError *error) {
  if (*found < 0) *found = candidate;
  if (*found == candidate) return SH_OK;
  const bool namesakes = strcmp(sh_table_name(table, *found), sh_table_name(table, candidate)) == 0;
  int first;
  if (namesakes) return sh_table_locate(table, sh_table_name(table, candidate), &first, error);
  return sh_columns_refuse_twins(table, *found, candidate, error);
}

/* ---- The lab keys ---- */

static bool is_used(const Search *search, int column) {
  for (int i = 0; i < search->own_count; i++)
    if (search->own[i].column == column) return true;
  for (int i = 0; i < search->lab->count; i++)
    if (search->lab->entry[i].column == column) return true;
  return false;
}

static bool is_temperature(const char *key) {
  return strncmp(key, "temperature_nk", 14) == 0 || strncmp(key, "t_over_tf", 9) == 0;
}

/* Once a row has its temperature in one form, the others are only the user's notes. */
static bool is_settled(const Search *search, const char *name) {
  for (int i = 0; i < search->lab->count; i++) {
    const char *found = search->lab->entry[i].key->name;
    if (strcmp(found, name) == 0 || (is_temperature(found) && is_temperature(name))) return true;
  }
  return false;
}

static void add_entry(Search *search, const ShKey *key, int column, int subject) {
  search->lab->entry[search->lab->count++] =
      (ShLabColumn){key, column, subject, sh_heading_read(key->name).unit};
}

/* "omega_z (Hz)" is omega in some notebooks, and omega / 2 pi in others. */
static ShStatus check_angular(const ShTable *table, int column, const ShKey *key, ShError *error) {
  const ShHeading *heading = sh_table_heading(table, column);
  const ShSymbol *symbol = sh_symbol_find(heading->bare);
  const bool in_radians = sh_table_unit(table, column).dimension == SH_ANGULAR_FREQUENCY;
  const bool divided = heading->qualifiers & SH_OVER_TWO_PI;
  if (symbol && symbol->angular ? in_radians != divided : !(in_radians && divided)) return SH_OK;
  return sh_bad_input(error,
                      "%s:%ld: the column \"%.60s\" could hold omega or omega / 2 pi; give "
                      "its unit as rad/s, or name it %s",
                      sh_table_path(table), sh_table_header_line(table),
                      sh_table_name(table, column), key->name);
}

static ShStatus find_key(Search *search, const ShKey *key, Match match, ShError *error) {
  const ShTable *table = search->table;
  int found = -1;
  if (is_error_key(key) || (match == BY_SYMBOL && is_settled(search, key->name))) return SH_OK;
  for (int i = 0; i < sh_table_column_count(table); i++) {
    const ShHeading *heading = sh_table_heading(table, i);
    if (heading->sign != SH_SURELY_ERROR && match_key(table, i, heading->bare, key) == match &&
        !is_used(search, i))
      SH_TRY(sh_column_offer(table, i, &found, error));
  }
  if (found < 0) return SH_OK;
  add_entry(search, key, found, -1);
  return check_angular(table, found, key, error);
}

static bool is_error_of_key(const ShTable *table, int candidate, const ShKey *key, int column) {
  const ShHeading *heading = sh_table_heading(table, candidate);
  if (column < 0)
    return heading->sign == SH_SURELY_ERROR && match_key(table, candidate, heading->subject, key);
  if (heading->sign == SH_SURELY_ERROR && !*heading->subject)
    return sh_table_follows(table, candidate, column);
  const ShHeading known = sh_heading_read(key->name);
  const ShSymbol *symbol = sh_symbol_find(heading->subject);
  return heading->sign != SH_NO_ERROR &&
         (sh_names_agree(without_section(heading->subject), known.bare) ||
          sh_names_agree(heading->subject, sh_table_heading(table, column)->bare) ||
          (symbol && !symbol->angular && strcmp(symbol->key, key->name) == 0));
}

static ShStatus find_key_error(Search *search, const ShKey *key, ShError *error) {
  const ShTable *table = search->table;
  const ShKey *error_key = error_key_of(&search->keys, key);
  int subject = search->lab->count - 1;
  while (subject >= 0 && search->lab->entry[subject].key != key) subject--;
  if (!error_key || (subject < 0 && is_settled(search, key->name))) return SH_OK;
  const int column = subject < 0 ? -1 : search->lab->entry[subject].column;
  int found = column >= 0 && sh_table_content(table, column)->with_error > 0 ? column : -1;
  for (int i = 0; i < sh_table_column_count(table); i++)
    if (is_error_of_key(table, i, key, column) && !is_used(search, i))
      SH_TRY(sh_column_offer(table, i, &found, error));
  if (found >= 0) add_entry(search, error_key, found, subject);
  return SH_OK;
}

/* ---- The other columns ---- */

const char *sh_column_resembles(const ShTable *table, int column, int count,
                                const char *const *known) {
  const char *name = without_section(sh_table_name(table, column));
  const char *bare = without_section(sh_table_heading(table, column)->bare);
  const size_t word = strcspn(bare, " ");
  /* A letter or two, such as the field B, are a symbol and not the start of a name. */
  if (strlen(bare) <= 2) return NULL;
  for (int i = 0; i < count; i++) {
    ShNearest whole = sh_nearest_start(name), part = sh_nearest_start(bare);
    sh_nearest_offer(&whole, known[i], known[i]);
    sh_nearest_offer(&part, known[i], known[i]);
    const int slips = strlen(known[i]) > 4 ? (int)strlen(known[i]) / 4 : 0;
    if (whole.distance <= slips || part.distance <= slips) return known[i];
    const ShHeading heading = sh_heading_read(known[i]);
    if (word >= 4 && word == strlen(heading.bare) && heading.unit.dimension != SH_NO_UNIT &&
        strncasecmp(bare, known[i], word) == 0)
      return known[i];
  }
  return NULL;
}

ShStatus sh_column_refuse_resemblance(const ShTable *table, int column, const char *known,
                                      ShError *error) {
  const ShUnit unit = sh_heading_read(known).unit;
  const char *remark = sh_table_heading(table, column)->remark;
  char hint[128] = "";
  if (*remark)
    (void)snprintf(hint, sizeof hint, " Its note \"%.40s\" is no known unit or qualifier.", remark);
  else if (*unit.name && sh_table_unit(table, column).dimension == SH_NO_UNIT)
    (void)snprintf(hint, sizeof hint, " It needs a unit, in its name or in brackets.");
  return sh_bad_input(error,
                      "%s:%ld: unknown column \"%.60s\"; did you mean %s?%s If not, give it "
                      "a name less like that one",
                      sh_table_path(table), sh_table_header_line(table),
                      sh_table_name(table, column), known, hint);
}

/* A slip of the finger, a name without its unit, or one spin's atoms: ignoring any would give a
 * wrong D. */
static const char *probable_meaning(const Search *search, int column) {
  const ShTable *table = search->table;
  const ShHeading *heading = sh_table_heading(table, column);
  const ShSymbol *symbol = sh_symbol_find(heading->bare);
  const bool one_spin = sh_name_is_among(heading->bare, "N up|N down|atoms up|atoms down|N↑|N↓");
  const char *absent[SH_LAB_COLUMNS_MAX];
  int count = 0;
  for (int i = 0; i < search->keys.count; i++) {
    const ShKey *key = search->keys.key[i];
    if (is_settled(search, key->name) || is_error_key(key)) continue;
    if (one_spin && strcmp(key->name, "atoms") == 0) return "atoms, or \"atoms (per spin)\"";
    /* Without a unit, a, t and wx are more often other things. */
    if (symbol && strcmp(symbol->key, key->name) == 0 &&
        (!sh_name_is_among(heading->bare, "a|t|wx|wy") ||
         isdigit((unsigned char)*heading->remark)) &&
        (sh_table_unit(table, column).dimension == SH_NO_UNIT || strcmp(heading->bare, "T") == 0))
      return key->name;
    absent[count++] = key->name;
  }
  return heading->sign == SH_SURELY_ERROR ? NULL
                                          : sh_column_resembles(table, column, count, absent);
}

static ShStatus check_unused(const Search *search, const ShReporter *reporter, ShError *error) {
  const ShTable *table = search->table;
  char list[SH_MESSAGE_MAX / 4] = "";
  size_t length = 0;
  for (int column = 0; column < sh_table_column_count(table); column++) {
    const char *name = sh_table_name(table, column);
    if (!*name || is_used(search, column)) continue;
    const char *meant = probable_meaning(search, column);
    if (meant) return sh_column_refuse_resemblance(table, column, meant, error);
    if (length < sizeof list)
      length +=
          (size_t)snprintf(list + length, sizeof list - length, "%s%.40s", *list ? ", " : "", name);
  }
  /* A table of shots usually has more columns, and the user has named those that matter. */
  if (*list)
    (search->own_count > 0 && strcmp(search->own[0].role, "x") == 0 ? sh_note : sh_warn)(
        reporter, "%s:%ld: these columns are not lab keys, and are not used: %s%s",
        sh_table_path(table), sh_table_header_line(table), list, length < sizeof list ? "" : "...");
  return SH_OK;
}

ShStatus sh_lab_columns_find(const ShTable *table, int own_count, const ShWanted *own,
                             const ShReporter *reporter, ShLabColumns *lab, ShError *error) {
  Search search = {table, own_count, own, list_lab_keys(), lab};
  const LabKeys *keys = &search.keys;
  lab->count = 0;
  for (int i = 0; i < keys->count; i++) SH_TRY(find_key(&search, keys->key[i], BY_NAME, error));
  for (int i = 0; i < keys->count; i++) SH_TRY(find_key(&search, keys->key[i], BY_SYMBOL, error));
  for (int i = 0; i < keys->count; i++) SH_TRY(find_key_error(&search, keys->key[i], error));
  return check_unused(&search, reporter, error);
}
