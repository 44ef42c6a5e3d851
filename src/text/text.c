#include "text/text.h"
#include "text/encoding.h"
#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

typedef struct {
  char *data;
  size_t size;
} Bytes;

static ShStatus refuse_size(const char *path, size_t max_bytes, ShError *error) {
  return sh_bad_input(error, "%s: the file is larger than the limit of %.4g MiB", path,
                      (double)max_bytes / (1 << 20));
}

/* Reads to the end whatever the size was said to be, so that pipes work too. There is always room
 * for a closing zero after the bytes. */
static ShStatus read_stream(FILE *file, const char *path, size_t max_bytes, Bytes *bytes,
                            ShError *error) {
  struct stat about;
  const size_t expected = fstat(fileno(file), &about) == 0 ? (size_t)about.st_size : 0;
  if (expected > max_bytes) return refuse_size(path, max_bytes, error);
  for (size_t capacity = expected + (1 << 16);; capacity += capacity / 2) {
    if (capacity > max_bytes) capacity = max_bytes + 1;
    char *grown = realloc(bytes->data, capacity);
    if (!grown) return sh_fail(error, "%s: out of memory", path);
    bytes->data = grown;
    bytes->size += fread(grown + bytes->size, 1, capacity - bytes->size, file);
    if (ferror(file)) return sh_bad_input(error, "%s: cannot read: %s", path, strerror(errno));
    if (bytes->size > max_bytes) return refuse_size(path, max_bytes, error);
    if (bytes->size < capacity) return SH_OK;
  }
}

static bool starts_with(Bytes bytes, const char *mark, size_t length) {
  return bytes.size >= length && memcmp(bytes.data, mark, length) == 0;
}

/* What word processors, spreadsheets and web pages put in place of plain characters. */
static const struct {
  const char *fancy, *plain;
} PLAIN[] = {
    {"\r\r\n", "\n"}, {"\r\n", "\n"},   {"\r", "\n"},     {"\x1A", ""},    {"\f", " "},
    {"\uFEFF", ""},   {"\u200B", ""},   {"\u200E", ""},   {"\u200F", ""},  {"\u00A0", " "},
    {"\u2009", " "},  {"\u202F", " "},  {"\u3000", " "},  {"\u2212", "-"}, {"\u2013", "-"},
    {"\u201C", "\""}, {"\u201D", "\""}, {"\u2028", "\n"},
};

static int plain_index(const char *at) {
  if (*at >= ' ' && *at <= '~') return -1;
  for (int i = 0; i < SH_COUNT(PLAIN); i++)
    if (*at == *PLAIN[i].fancy && strncmp(at, PLAIN[i].fancy, strlen(PLAIN[i].fancy)) == 0)
      return i;
  return -1;
}

/* East Asian keyboards type the digits and most punctuation as U+FF01 to U+FF3F. */
static bool is_full_width(const char *at) {
  return at[0] == '\xEF' && at[1] == '\xBC' && (unsigned char)(at[2] - '\x81') <= '_' - '!';
}

static void replace_characters(char *text, bool line_ends_only) {
  char *out = text;
  for (const char *in = text; *in;) {
    const int i = plain_index(in);
    if (i >= 0 && (!line_ends_only || *PLAIN[i].plain == '\n')) {
      in += strlen(PLAIN[i].fancy);
      if (*PLAIN[i].plain) *out++ = *PLAIN[i].plain;
    } else if (!line_ends_only && is_full_width(in)) {
      *out++ = (char)('!' + (in[2] - '\x81'));
      in += 3;
    } else {
      *out++ = *in++;
    }
  }
  *out = '\0';
}

void sh_text_make_plain(char *text) {
  replace_characters(text, false);
}

static ShStatus refuse_binary(const char *path, Bytes bytes, ShError *error) {
  if (starts_with(bytes, "PK\3\4", 4) || starts_with(bytes, "\xD0\xCF\x11\xE0", 4))
    return sh_bad_input(error,
                        "%s: this is a spreadsheet or an archive, not text; a table may be one in "
                        "a file but not in a pipe, or else save it as CSV",
                        path);
  if (starts_with(bytes, "\x1F\x8B", 2))
    return sh_bad_input(error, "%s: this file is compressed; unpack it with gunzip", path);
  if (starts_with(bytes, "\x89HDF", 4))
    return sh_bad_input(error, "%s: this is an HDF5 file, not text", path);
  return SH_OK;
}

static ShStatus check_decoded(const char *path, Bytes text, bool whole, ShError *error) {
  const size_t readable = strlen(text.data);
  if (whole && readable == text.size) return SH_OK;
  long line = 1;
  for (size_t i = 0; i < readable; i++) line += text.data[i] == '\n';
  return sh_bad_input(error, "%s:%ld: %s; save it as UTF-8 text", path, line,
                      whole ? "the file holds a zero byte, so it is binary or damaged"
                            : "the file's Unicode is damaged or cut short");
}

/* Takes over the bytes, so that a large file that is UTF-8 already is never copied. */
static ShStatus decode(const char *path, Bytes *bytes, bool as_typed, char **text, ShError *error) {
  SH_TRY(refuse_binary(path, *bytes, error));
  bool whole;
  if (!sh_encoding_to_utf8(&bytes->data, &bytes->size, &whole))
    return sh_fail(error, "%s: out of memory", path);
  bytes->data[bytes->size] = '\0';
  SH_TRY(check_decoded(path, *bytes, whole, error));
  replace_characters(bytes->data, as_typed);
  *text = bytes->data;
  bytes->data = NULL;
  return SH_OK;
}

ShStatus sh_text_decode(const char *path, const char *data, size_t size, char **text,
                        ShError *error) {
  *text = NULL;
  Bytes bytes = {malloc(size + 1), size};
  if (!bytes.data) return sh_fail(error, "%s: out of memory", path);
  if (size > 0) memcpy(bytes.data, data, size);
  const ShStatus status = decode(path, &bytes, false, text, error);
  free(bytes.data);
  return status;
}

static ShStatus read_file(const char *path, size_t max_bytes, bool as_typed, char **text,
                          ShError *error) {
  *text = NULL;
  FILE *file = fopen(path, "rb");
  if (!file) return sh_bad_input(error, "%s: cannot open: %s", path, strerror(errno));
  Bytes bytes = {NULL, 0};
  ShStatus status = read_stream(file, path, max_bytes, &bytes, error);
  (void)fclose(file);
  if (status == SH_OK) status = decode(path, &bytes, as_typed, text, error);
  free(bytes.data);
  return status;
}

ShStatus sh_text_read(const char *path, size_t max_bytes, char **text, ShError *error) {
  return read_file(path, max_bytes, false, text, error);
}

ShStatus sh_text_read_as_typed(const char *path, size_t max_bytes, char **text, ShError *error) {
  return read_file(path, max_bytes, true, text, error);
}

static bool is_infinity(const char *word) {
  word += *word == '+' || *word == '-';
  return strcasecmp(word, "inf") == 0 || strcasecmp(word, "infinity") == 0;
}

/* Spells the number as strtod wants it, keeping out the hexadecimals and NaNs that it takes too. */
static char c_spelling(char letter, bool decimal_comma) {
  if (isdigit((unsigned char)letter) || letter == '+' || letter == '-' || letter == '.')
    return letter;
  if (letter == ',' && decimal_comma) return '.';
  return strchr("eEdD", letter) ? 'e' : '\0';
}

bool sh_text_to_number(const char *word, bool decimal_comma, double *value) {
  char spelled[400];
  size_t length = 0;
  if (is_infinity(word)) {
    *value = *word == '-' ? -INFINITY : INFINITY;
    return true;
  }
  for (; word[length]; length++) {
    spelled[length] = c_spelling(word[length], decimal_comma);
    if (!spelled[length] || length + 1 == sizeof spelled) return false;
  }
  spelled[length] = '\0';
  char *end;
  const double number = strtod(spelled, &end);
  if (length == 0 || *end || !isfinite(number)) return false;
  *value = number;
  return true;
}
