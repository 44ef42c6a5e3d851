#include "text/text.h"
#include <ctype.h>
#include <errno.h>
#include <iconv.h>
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

/* Reads to the end whatever the size was said to be, so that pipes work too. */
static ShStatus read_stream(FILE *file, const char *path, size_t max_bytes, Bytes *bytes,
                            ShError *error) {
  struct stat about;
  if (fstat(fileno(file), &about) == 0 && (size_t)about.st_size > max_bytes)
    return refuse_size(path, max_bytes, error);
  for (size_t capacity = 1 << 16;; capacity *= 2) {
    if (capacity > max_bytes) capacity = max_bytes + 1;
    char *grown = realloc(bytes->data, capacity);
    if (!grown) return sh_fail(error, "%s: out of memory", path);
    bytes->data = grown;
    bytes->size += fread(grown + bytes->size, 1, capacity - bytes->size, file);
    if (ferror(file)) return sh_bad_input(error, "%s: cannot read: %s", path, strerror(errno));
    if (bytes->size > max_bytes) return refuse_size(path, max_bytes, error);
    if (feof(file)) return SH_OK;
  }
}

static bool starts_with(Bytes bytes, const char *mark, size_t length) {
  return bytes.size >= length && memcmp(bytes.data, mark, length) == 0;
}

/* Mostly-ASCII text in UTF-16 has a zero in every other byte, which tells the byte order. */
static const char *unmarked_utf16(Bytes bytes) {
  size_t zeros[2] = {0, 0};
  const size_t sample = bytes.size < 4096 ? bytes.size : 4096;
  for (size_t i = 0; i < sample; i++) zeros[i % 2] += bytes.data[i] == 0;
  if (4 * zeros[1] > sample && 8 * zeros[0] < zeros[1]) return "UTF-16LE";
  if (4 * zeros[0] > sample && 8 * zeros[1] < zeros[0]) return "UTF-16BE";
  return NULL;
}

/* The encoding that the bytes themselves declare, or NULL. */
static const char *marked_encoding(Bytes bytes) {
  if (starts_with(bytes, "\xFF\xFE\0\0", 4)) return "UTF-32LE";
  if (starts_with(bytes, "\0\0\xFE\xFF", 4)) return "UTF-32BE";
  if (starts_with(bytes, "\xFF\xFE", 2)) return "UTF-16LE";
  if (starts_with(bytes, "\xFE\xFF", 2)) return "UTF-16BE";
  return unmarked_utf16(bytes);
}

/* `out` has room for three bytes for each one of `in`, the most that any encoding here needs. */
static bool convert(const char *encoding, Bytes in, Bytes *out) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (converter == (iconv_t)-1) return false; // NOLINT(performance-no-int-to-ptr): POSIX's sentinel
  char *end = out->data;
  size_t room = 3 * in.size;
  const bool whole = iconv(converter, &in.data, &in.size, &end, &room) != (size_t)-1;
  iconv_close(converter);
  out->size = (size_t)(end - out->data);
  return whole;
}

/* glibc takes sequences past U+10FFFF for UTF-8, which nothing else does. */
static bool exceeds_unicode(Bytes in) {
  const unsigned char *byte = (const unsigned char *)in.data;
  for (size_t i = 0; i + 1 < in.size; i++)
    if (byte[i] > 0xF4 || (byte[i] == 0xF4 && byte[i + 1] >= 0x90)) return true;
  return false;
}

/* Numbers are ASCII in every 8-bit code page, so a wrong guess can only misspell a name. */
static bool decode(Bytes in, Bytes *out) {
  const char *marked = marked_encoding(in);
  if (marked) return convert(marked, in, out);
  if (starts_with(in, "\xEF\xBB\xBF", 3)) in = (Bytes){in.data + 3, in.size - 3};
  return (!exceeds_unicode(in) && convert("UTF-8", in, out)) || convert("WINDOWS-1252", in, out) ||
         convert("ISO-8859-1", in, out);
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

/* East Asian keyboards type + , - . / and the digits as U+FF0B to U+FF19. */
static bool is_full_width(const char *at) {
  return at[0] == '\xEF' && at[1] == '\xBC' && (unsigned char)(at[2] - '\x8B') <= 14;
}

static void make_plain(char *text) {
  char *out = text;
  for (const char *in = text; *in;) {
    const int i = plain_index(in);
    if (i >= 0) {
      in += strlen(PLAIN[i].fancy);
      if (*PLAIN[i].plain) *out++ = *PLAIN[i].plain;
    } else if (is_full_width(in)) {
      *out++ = (char)('+' + (in[2] - '\x8B'));
      in += 3;
    } else {
      *out++ = *in++;
    }
  }
  *out = '\0';
}

static ShStatus refuse_binary(const char *path, Bytes bytes, ShError *error) {
  if (starts_with(bytes, "PK\3\4", 4) || starts_with(bytes, "\xD0\xCF\x11\xE0", 4))
    return sh_bad_input(error, "%s: this is a spreadsheet or an archive; save it as CSV", path);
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

ShStatus sh_text_decode(const char *path, const char *data, size_t size, char **text,
                        ShError *error) {
  const Bytes in = {(char *)data, size};
  *text = NULL;
  SH_TRY(refuse_binary(path, in, error));
  Bytes out = {calloc(3 * size + 1, 1), 0};
  if (!out.data) return sh_fail(error, "%s: out of memory", path);
  const bool whole = size == 0 || decode(in, &out);
  out.data[out.size] = '\0';
  const ShStatus status = check_decoded(path, out, whole, error);
  if (status != SH_OK) {
    free(out.data);
    return status;
  }
  make_plain(out.data);
  *text = out.data;
  return SH_OK;
}

ShStatus sh_text_read(const char *path, size_t max_bytes, char **text, ShError *error) {
  *text = NULL;
  FILE *file = fopen(path, "rb");
  if (!file) return sh_bad_input(error, "%s: cannot open: %s", path, strerror(errno));
  Bytes bytes = {NULL, 0};
  ShStatus status = read_stream(file, path, max_bytes, &bytes, error);
  (void)fclose(file);
  if (status == SH_OK) status = sh_text_decode(path, bytes.data, bytes.size, text, error);
  free(bytes.data);
  return status;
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
