#include "infer/measurements_header.h"

#include "text/nearest.h"
#include <stdio.h>
#include <string.h>
#include <strings.h>

typedef struct {
  const char *path;
  const ShTable *table;
  /* The names that we know and the table lacks, for "did you mean". */
  int absent_count;
  const char *absent[SH_KEYS_MAX];
} Search;

/* The column that has either name, or -1. */
static ShStatus find_either(Search *search, const char *name, const char *other, int *column,
                            ShError *error) {
  const ShTable *table = search->table;
  const bool first = sh_table_has(table, name), second = sh_table_has(table, other);
  *column = -1;
  if (first && second)
    return sh_bad_input(error, "%s:%ld: the columns %s and %s give the same thing: keep one",
                        search->path, sh_table_header_line(table), name, other);
  if (first || second) return sh_table_locate(table, first ? name : other, column, error);
  search->absent[search->absent_count++] = name;
  return SH_OK;
}

static ShStatus find_columns(Search *search, ShMeasurementsHeader *header, ShError *error) {
  SH_TRY(find_either(search, "decay_ms", "rate_per_s", &header->value, error));
  if (header->value < 0) search->absent[search->absent_count++] = "rate_per_s";
  header->is_time = sh_table_has(search->table, "decay_ms");
  SH_TRY(find_either(search, "error", header->is_time ? "decay_error_ms" : "rate_error_per_s",
                     &header->error, error));
  for (const ShKey *key = sh_keys; key < sh_keys + sh_key_count; key++) {
    if (strcmp(key->section, "lab") != 0 || header->key_count == SH_LAB_COLUMNS_MAX) continue;
    int *column = &header->key_columns[header->key_count];
    SH_TRY(find_either(search, key->name, key->path, column, error));
    if (*column >= 0) header->keys[header->key_count++] = key;
  }
  return SH_OK;
}

static bool is_used(const ShTable *table, const ShMeasurementsHeader *header, int column) {
  column = sh_table_find(table, sh_table_name(table, column)); /* a copy counts as its original */
  bool used = column < 0 || column == header->value || column == header->error;
  for (int i = 0; i < header->key_count; i++) used = used || column == header->key_columns[i];
  return used;
}

/* Whether this column has the name that a notebook would give to `known`. */
static bool is_nickname(const ShTable *table, int column, const char *known) {
  static const char *const NICKNAMES[][2] = {
      {"T/TF", "t_over_tf"},      {"ToTF", "t_over_tf"},      {"TTF", "t_over_tf"},
      {"T_nK", "temperature_nk"}, {"temp", "temperature_nk"}, {"temp_nK", "temperature_nk"},
      {"atom_number", "atoms"},   {"N_atoms", "atoms"},       {"tau_ms", "decay_ms"}};
  for (int i = 0; i < SH_COUNT(NICKNAMES); i++)
    if (strcmp(NICKNAMES[i][1], known) == 0 && sh_table_find(table, NICKNAMES[i][0]) == column)
      return true;
  return false;
}

/* Once a row has its temperature in one form, the others are only the user's notes. */
static bool is_temperature(const char *key) {
  return strcmp(key, "temperature_nk") == 0 || strncmp(key, "t_over_tf", 9) == 0;
}

static bool has_temperature(const ShMeasurementsHeader *header) {
  for (int i = 0; i < header->key_count; i++)
    if (is_temperature(header->keys[i]->name)) return true;
  return false;
}

/* A slip of the finger, a nickname, or a name without its unit: ignoring any would give a wrong D.
 */
static const char *probable_meaning(const Search *search, const ShMeasurementsHeader *header,
                                    int column) {
  const char *name = sh_table_name(search->table, column);
  if (strncasecmp(name, "lab.", 4) == 0) name += 4;
  const size_t word = strcspn(name, " ([");
  for (int i = 0; i < search->absent_count; i++) {
    const char *known = search->absent[i];
    if (is_temperature(known) && has_temperature(header)) continue;
    if (is_nickname(search->table, column, known)) return known;
    ShNearest nearest = sh_nearest_start(name);
    sh_nearest_offer(&nearest, known, known);
    if (nearest.distance <= (int)strlen(known) / 4) return known;
    if (word >= 4 && word == strcspn(known, "_") && known[word] &&
        strncasecmp(name, known, word) == 0 && strcmp(known, "beta_t") != 0)
      return known;
  }
  return NULL;
}

static ShStatus check_unused(const Search *search, const ShMeasurementsHeader *header,
                             const ShReporter *reporter, ShError *error) {
  const ShTable *table = search->table;
  char list[SH_MESSAGE_MAX / 4] = "";
  size_t length = 0;
  for (int column = 0; column < sh_table_column_count(table); column++) {
    const char *name = sh_table_name(table, column);
    if (is_used(table, header, column)) continue;
    const char *meant = probable_meaning(search, header, column);
    if (meant)
      return sh_bad_input(error,
                          "%s:%ld: unknown column \"%.60s\"; did you mean %s? If not, give it a "
                          "name less like that one",
                          search->path, sh_table_header_line(table), name, meant);
    if (length < sizeof list)
      length +=
          (size_t)snprintf(list + length, sizeof list - length, "%s%.40s", *list ? ", " : "", name);
  }
  if (*list && header->value >= 0)
    sh_warn(reporter, "%s:%ld: these columns are not lab keys, and are not used: %s%s",
            search->path, sh_table_header_line(table), list, length < sizeof list ? "" : "...");
  return SH_OK;
}

ShStatus sh_measurements_header(const char *path, const ShTable *table, const ShReporter *reporter,
                                ShMeasurementsHeader *header, ShError *error) {
  Search search = {path, table};
  *header = (ShMeasurementsHeader){0};
  SH_TRY(find_columns(&search, header, error));
  SH_TRY(check_unused(&search, header, reporter, error));
  if (header->value < 0)
    return sh_bad_input(error, "%s:%ld: a header must name a column decay_ms or rate_per_s", path,
                        sh_table_header_line(table));
  if (header->error >= 0 && strchr(sh_table_name(table, header->error), '%'))
    return sh_bad_input(error, "%s:%ld: give the error in %s, not in per cent", path,
                        sh_table_header_line(table), header->is_time ? "ms" : "1/s");
  return SH_OK;
}
