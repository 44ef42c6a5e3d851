/* Reading INI text. inih finds the sections and names. Its values are not used, because it splits
 * long lines, knows no quotes and keeps "# text": they are taken from the whole line instead. */
#include "config/batch.h"
#include "text/text.h"
#include <ctype.h>
#include <ini.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { INPUT_BYTES_MAX = 1 << 20 };

typedef struct {
  ShBatch batch;
  const char *origin;
  char *rest; /* the lines to come, or NULL */
  char *line; /* the current one, until it has been understood */
  int number;
  int first_number[SH_KEYS_MAX]; /* where each key was set, or 0 */
  const char *first_value[SH_KEYS_MAX];
} Parser;

static void complain(Parser *parser, const char *message) {
  sh_problems_add(&parser->batch.problems, "%s:%d: %s", parser->origin, parser->number, message);
}

static bool is_comment_or_blank(const char *text) {
  text += strspn(text, " \t");
  return *text == '\0' || *text == '#' || *text == ';';
}

/* inih would drop whatever follows the bracket. */
static bool is_heading(const char *line) {
  return *line == '[' && strchr(line, ']') && is_comment_or_blank(strchr(line, ']') + 1);
}

/* Hands inih one line without its indent, which it would take for a continuation. */
static char *next_line(char *buffer, int size, void *stream) {
  Parser *parser = stream;
  if (parser->line) complain(parser, "expected [section], key = value, or a comment after #");
  parser->line = NULL;
  if (!parser->rest) return NULL;
  char *line = parser->rest;
  parser->rest = strchr(line, '\n');
  if (parser->rest) *parser->rest++ = '\0';
  parser->number++;
  line = sh_trim(line);
  if (!is_comment_or_blank(line) && !is_heading(line)) parser->line = line;
  (void)snprintf(buffer, (size_t)size, "%.*s\n", size - 3, line);
  return buffer;
}

/* Undoes \", \\ and \xHH. Returns the length of the escape at `from`, or 1 for a plain byte. */
static int unescape(const char *from, char *byte) {
  *byte = from[0];
  if (from[0] != '\\') return 1;
  if (from[1] == '"' || from[1] == '\\') {
    *byte = from[1];
    return 2;
  }
  if (from[1] != 'x' || !isxdigit((unsigned char)from[2]) || !isxdigit((unsigned char)from[3]))
    return 1;
  const long code = strtol((const char[]){from[2], from[3], '\0'}, NULL, 16);
  if (code != 0) *byte = (char)code;
  return code != 0 ? 4 : 1;
}

static ShStatus unquote(char *value, const char *opening, const char *closing, ShError *error) {
  const char *from = value + strlen(opening);
  for (char *to = value; *from; to++) {
    if (strncmp(from, closing, strlen(closing)) == 0) {
      if (!is_comment_or_blank(from + strlen(closing)))
        return sh_bad_input(error, "there is text after the closing quote");
      *to = '\0';
      return SH_OK;
    }
    if (*closing == '"')
      from += unescape(from, to);
    else
      *to = *from++;
  }
  return sh_bad_input(error, "the quote is never closed");
}

/* A file name may hold either mark, and a semicolon may part the numbers of a list. */
static bool starts_comment(const ShKey *key, const char *value, const char *mark) {
  if (mark == value || isspace((unsigned char)mark[-1])) return true;
  if (key->type == SH_TYPE_PATH) return false;
  const bool list = key->type == SH_TYPE_REALS || key->type == SH_TYPE_INTS;
  return *mark == '#' || !list || !isdigit((unsigned char)mark[1 + strspn(mark + 1, " \t")]);
}

/* Removes the quotes and the trailing comment, in place. */
static ShStatus clean_value(const ShKey *key, char *value, ShError *error) {
  static const char *const quotes[][2] = {
      {"\"", "\""}, {"'", "'"}, {"\u201c", "\u201d"}, {"\u2018", "\u2019"}};
  for (int pair = 0; pair < SH_COUNT(quotes); pair++)
    if (strncmp(value, quotes[pair][0], strlen(quotes[pair][0])) == 0)
      return unquote(value, quotes[pair][0], quotes[pair][1], error);
  char *mark = strpbrk(value, "#;");
  while (mark && !starts_comment(key, value, mark)) mark = strpbrk(mark + 1, "#;");
  if (mark) *mark = '\0';
  (void)sh_trim(value);
  return SH_OK;
}

static ShStatus find_key(const char *section, const char *name, const ShKey **key, ShError *error) {
  char heading[SH_WORD_MAX], path[2 * SH_WORD_MAX];
  (void)snprintf(heading, sizeof heading, "%s", section);
  if (*section == '\0' || strchr(name, '.')) return sh_key_lookup(name, key, error);
  (void)snprintf(path, sizeof path, "%s.%s", sh_trim(heading), name);
  return sh_key_lookup(path, key, error);
}

static ShStatus read_entry(Parser *parser, const char *section, const char *name, ShError *error) {
  const ShKey *key = NULL;
  SH_TRY(find_key(section, name, &key, error));
  char *value = sh_trim(parser->line + strcspn(parser->line, "=:") + 1);
  if (clean_value(key, value, error) != SH_OK)
    return sh_bad_input(error, "%s: %s", key->path, error->message);
  const ptrdiff_t row = key - sh_keys;
  if (parser->first_number[row] && strcmp(parser->first_value[row], value) != 0)
    return sh_bad_input(error, "%s was already set, to another value, on line %d", key->path,
                        parser->first_number[row]);
  parser->first_number[row] = parser->number;
  parser->first_value[row] = value;
  return sh_batch_assign(&parser->batch, key, value, error);
}

static int on_entry(void *context, const char *section, const char *name, const char *value) {
  (void)value;
  Parser *parser = context;
  ShError error;
  if (parser->line && read_entry(parser, section, name, &error) != SH_OK)
    complain(parser, error.message);
  parser->line = NULL;
  return 1;
}

/* Takes over `text`. */
static ShStatus parse(ShParams *params, char *text, const char *origin, const char *directory,
                      ShError *error) {
  if (!text) return sh_fail(error, "out of memory");
  Parser parser = {
      .batch = {.params = params, .directory = directory}, .origin = origin, .rest = text};
  const int bad_line = ini_parse_stream(next_line, &parser, on_entry, &parser);
  free(text);
  SH_TRY(sh_problems_report(&parser.batch.problems, error));
  return bad_line ? sh_bad_input(error, "%s:%d: this is not INI", origin, bad_line) : SH_OK;
}

ShStatus sh_params_parse(ShParams *params, const char *text, const char *origin, ShError *error) {
  return parse(params, strdup(text), origin, NULL, error);
}

/* The directory that really holds the file, or NULL for a pipe. The caller frees it. */
static char *directory_of(const char *path) {
  struct stat status;
  if (stat(path, &status) != 0 || !S_ISREG(status.st_mode)) return NULL;
  char *whole = realpath(path, NULL);
  char *directory = whole ? strdup(dirname(whole)) : NULL;
  free(whole);
  return directory;
}

ShStatus sh_params_read(ShParams *params, const char *path, ShError *error) {
  char *text = NULL;
  SH_TRY(sh_text_read(path, INPUT_BYTES_MAX, &text, error));
  char *directory = directory_of(path);
  const ShStatus status = parse(params, text, path, directory, error);
  free(directory);
  return status;
}
