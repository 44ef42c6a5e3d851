/* Which format a file has, and which of its tables the user means. */
#include "text/import/import.h"
#include "text/table_parts.h"
#include "text/text.h"
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>

enum { PROBED_ROWS = 20, LIST_MAX = 400 };

static bool is_file(const char *path) {
  struct stat about;
  return stat(path, &about) == 0 && S_ISREG(about.st_mode);
}

/* A file that exists is never taken for FILE:PART. */
static const char *split_path(const char *given, char path[SH_PATH_MAX]) {
  (void)snprintf(path, SH_PATH_MAX, "%s", given);
  const char *colon = strrchr(given, ':');
  if (!colon || colon - given >= SH_PATH_MAX || is_file(given)) return "";
  path[colon - given] = '\0';
  if (is_file(path)) return colon + 1;
  path[colon - given] = ':';
  return "";
}

static bool has_ending(const char *path, const char *ending) {
  return strlen(path) >= strlen(ending) &&
         strcasecmp(path + strlen(path) - strlen(ending), ending) == 0;
}

static ShStatus import_zip(ShImport *import) {
  ShBuffer names = {0};
  ShStatus status = sh_zip_list(import, &names);
  bool workbook = false, arrays = false;
  for (const char *name = names.data; status == SH_OK && name && name < names.data + names.size;
       name = sh_cell_next(name)) {
    workbook = workbook || strcmp(name, "xl/workbook.xml") == 0;
    arrays = arrays || has_ending(name, ".npy");
  }
  if (status == SH_OK)
    status = workbook ? sh_import_xlsx(import)
             : arrays ? sh_import_npz(import, &names)
                      : sh_bad_input(import->error,
                                     "%s: this archive is neither an .xlsx workbook nor "
                                     "NumPy's .npz; unpack it, or save it as CSV or .xlsx",
                                     import->path);
  free(names.data);
  return status;
}

static ShStatus refuse_pickle(ShImport *import) {
  return sh_bad_input(import->error,
                      "%s: this is a Python pickle, and loading one runs code. Load it "
                      "yourself if you trust it, and save it with to_csv or numpy.savez",
                      import->path);
}

typedef ShStatus (*Reader)(ShImport *import);

/* By the file's first bytes, since names mislead: many an .xls is text. NULL for text. */
static Reader find_reader(const char *path) {
  unsigned char head[520] = {0};
  FILE *file = is_file(path) ? fopen(path, "rb") : NULL;
  if (!file) return NULL;
  const size_t size = fread(head, 1, sizeof head, file);
  (void)fclose(file);
  /* MATLAB's version 7.3 is HDF5 after a block of its own. */
  if (memcmp(head, "\x89HDF", 4) == 0 || memcmp(head + 512, "\x89HDF", 4) == 0)
    return sh_import_hdf5;
  if (memcmp(head, "PK\3\4", 4) == 0) return import_zip;
  if (memcmp(head, "\xD0\xCF\x11\xE0", 4) == 0) return sh_import_xls;
  if (memcmp(head, "\x93NUMPY", 6) == 0) return sh_import_npy;
  if (memcmp(head + 124, "\0\1IM", 4) == 0 || memcmp(head + 124, "\1\0MI", 4) == 0 ||
      (has_ending(path, ".mat") && size > 20 && !head[1] && !head[2]))
    return sh_import_matlab;
  const bool pickled = head[0] == 0x80 && head[1] >= 2 && head[1] <= 5;
  return pickled || has_ending(path, ".pkl") || has_ending(path, ".pickle") ? refuse_pickle : NULL;
}

/* A file's tables are its sheets, or its columns of one length. Each is known by its first item. */
static bool is_in_table(const ShImport *import, int item, int table) {
  return import->is_workbook ? item == table
                             : import->items[item].rows == import->items[table].rows;
}

static bool starts_table(const ShImport *import, int item) {
  for (int earlier = 0; earlier < item; earlier++)
    if (is_in_table(import, earlier, item)) return false;
  return true;
}

static void write_columns(const ShImport *import, int table, size_t rows, ShBuffer *text) {
  size_t *next_word = calloc((size_t)import->count, sizeof *next_word);
  text->failed = text->failed || !next_word;
  for (size_t line = 0; line <= rows && next_word; line++) {
    for (int i = table; i < import->count; i++) {
      const ShItem *item = &import->items[i];
      if (!is_in_table(import, i, table)) continue;
      if (i > table) sh_buffer_add(text, "\t", 1);
      if (line > 0 && item->numbers) {
        sh_buffer_add_number(text, item->numbers[line - 1]);
        continue;
      }
      const char *words = line == 0 ? item->name : item->text.data + next_word[i];
      sh_buffer_add_words(text, words, strlen(words));
      if (line > 0) next_word[i] += strlen(words) + 1;
    }
    sh_buffer_add(text, "\n", 1);
  }
  free(next_word);
}

static ShStatus write_table(const ShImport *import, int table, size_t rows_max, char **text) {
  const ShItem *item = &import->items[table];
  ShBuffer bytes = {0};
  sh_buffer_add(
      &bytes, (const char[]){import->is_workbook ? SH_TABLE_FROM_SHEET : SH_TABLE_FROM_ARRAYS}, 1);
  if (import->is_workbook)
    sh_buffer_add(&bytes, item->text.data, item->text.size);
  else
    write_columns(import, table, item->rows < rows_max ? item->rows : rows_max, &bytes);
  const ShStatus status =
      bytes.failed ? sh_fail(import->error, "%s: out of memory", import->path)
                   : sh_text_decode(import->path, bytes.data, bytes.size, text, import->error);
  free(bytes.data);
  return status;
}

/* How well a table suits the request. */
typedef enum { NO_NUMBERS, SOME_NUMBERS, A_CURVE, HAS_THE_NAMES } Suitability;

static Suitability probe(const ShImport *import, int index, ShTableRequest request) {
  char *text = NULL;
  ShTable *table = NULL;
  ShError ignored; /* reading the chosen table will meet it again */
  Suitability suits = NO_NUMBERS;
  if (write_table(import, index, PROBED_ROWS, &text) == SH_OK &&
      sh_table_parse("", text, NULL, &table, &ignored) == SH_OK) {
    int long_columns = 0, named = 0, found = 0, column;
    for (int i = 0; i < sh_table_column_count(table); i++)
      long_columns += sh_table_content(table, i)->numbers + sh_table_content(table, i)->moments > 1;
    for (int i = 0; i < request.name_count; i++) {
      const char *name = request.names[i];
      if (!name || !name[strspn(name, "#0123456789")]) continue;
      named++;
      found +=
          sh_table_has(table, name) || sh_table_locate(table, name, &column, &ignored) == SH_OK;
    }
    suits = named > 0 && found == named ? HAS_THE_NAMES : long_columns > 1 ? A_CURVE : SOME_NUMBERS;
  }
  sh_table_destroy(table);
  free(text);
  return suits;
}

/* The names of the items in `table`, or of all the others. -1 is no table. */
static void list_items(const ShImport *import, int table, bool inside, char list[LIST_MAX]) {
  size_t used = 0;
  *list = '\0';
  for (int i = 0; i < import->count && used < LIST_MAX; i++) {
    if ((table >= 0 && is_in_table(import, i, table)) != inside) continue;
    char rows[32] = "";
    if (!import->is_workbook && !inside)
      (void)snprintf(rows, sizeof rows, " [%zu]", import->items[i].rows);
    used += (size_t)snprintf(list + used, LIST_MAX - used, "%s%.60s%s", used ? ", " : "",
                             import->items[i].name, rows);
  }
  if (used >= LIST_MAX) memcpy(list + LIST_MAX - sizeof "...", "...", sizeof "...");
}

static ShStatus refuse_choice(const ShImport *import, const char *problem) {
  char list[LIST_MAX];
  list_items(import, -1, false, list);
  if (import->is_workbook)
    return sh_bad_input(import->error, "%s: %s; choose a sheet, as in '%s:SHEET', from: %s",
                        import->path, problem, import->path, list);
  return sh_bad_input(import->error,
                      "%s: %s; name arrays of one length with --x and --y, or choose a "
                      "group as in '%s:GROUP'. With their lengths, they are: %s",
                      import->path, problem, import->path, list);
}

static ShStatus choose_table(const ShImport *import, ShTableRequest request, int *chosen) {
  *chosen = 0;
  if (import->is_workbook && *import->part) {
    while (*chosen < import->count && strcasecmp(import->items[*chosen].name, import->part) != 0)
      ++*chosen;
    return *chosen < import->count ? SH_OK : refuse_choice(import, "it has no such sheet");
  }
  int tables = 0, equals = 0;
  for (int i = 0; i < import->count; i++) tables += starts_table(import, i);
  Suitability best = NO_NUMBERS;
  for (int i = 0; i < import->count && tables > 1; i++) {
    if (!starts_table(import, i)) continue;
    const Suitability suits = probe(import, i, request);
    if (suits > best) best = suits, *chosen = i, equals = 0;
    equals += suits == best;
  }
  const bool named = request.name_count > 0 && request.names[0] &&
                     request.names[0][strspn(request.names[0], "#0123456789")];
  if (tables > 1 && named && best < HAS_THE_NAMES)
    return refuse_choice(import, "no one table in it has the columns named");
  return equals <= 1 || best == NO_NUMBERS ? SH_OK
                                           : refuse_choice(import, "it holds several tables");
}

/* An array that is left out may be one that the user meant to count: any, if no columns were named,
 * and otherwise a single value such as the atom number. */
static void report_choice(const ShImport *import, int chosen, bool by_name,
                          const ShReporter *reporter) {
  char others[LIST_MAX];
  list_items(import, chosen, false, others);
  if (import->is_workbook && *others && !*import->part)
    sh_note(reporter, "%s: reading the sheet \"%s\", and not %s", import->path,
            import->items[chosen].name, others);
  bool single = false;
  for (int i = 0; i < import->count; i++)
    single = single || (import->items[i].rows == 1 && i != chosen);
  if (!import->is_workbook && *others && (!by_name || single))
    sh_warn(reporter, "%s: arrays of other lengths than %zu are not used: %s", import->path,
            import->items[chosen].rows, others);
  if (*import->unread && !by_name) sh_note(reporter, "%s: %s", import->path, import->unread);
}

static ShStatus read_chosen(ShImport *import, Reader reader, ShTableRequest request,
                            const ShReporter *reporter, char **text) {
  int chosen;
  SH_TRY(reader(import));
  if (import->count == 0)
    return sh_bad_input(import->error, "%s: it holds no table of numbers%s%.60s%s%s", import->path,
                        *import->part ? " under " : "", import->part, *import->unread ? "; " : "",
                        import->unread);
  SH_TRY(choose_table(import, request, &chosen));
  report_choice(import, chosen, request.name_count > 0 && request.names[0], reporter);
  return write_table(import, chosen, SIZE_MAX, text);
}

ShStatus sh_import_text(ShTableRequest request, size_t max_bytes, const ShReporter *reporter,
                        char **text, ShError *error) {
  char path[SH_PATH_MAX];
  ShImport import = {path, split_path(request.path, path), max_bytes, .error = error};
  const Reader reader = find_reader(path);
  *text = NULL;
  if (!reader) return SH_OK;
  const ShStatus status = read_chosen(&import, reader, request, reporter, text);
  for (int i = 0; i < import.count; i++) {
    free(import.items[i].numbers);
    free(import.items[i].text.data);
  }
  free(import.items);
  return status;
}
