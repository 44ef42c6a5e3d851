#include "text/encoding.h"
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { SURROGATE = 0xD800, SECOND_SURROGATE = 0xDC00, PAST_SURROGATES = 0xE000 };

typedef struct {
  size_t width; /* bytes in a code unit: 1 for Windows-1252, 2 for UTF-16, 4 for UTF-32 */
  bool big_endian;
} Encoding;

static bool is_character(uint32_t code) {
  return code <= 0x10FFFF && (code < SURROGATE || code >= PAST_SURROGATES);
}

static bool is_utf8(const unsigned char *byte, size_t size) {
  static const uint32_t LEAST[] = {0, 0x80, 0x800, 0x10000}; /* shorter forms exist below these */
  for (size_t i = 0; i < size; i++) {
    if (byte[i] < 0x80) continue;
    const size_t more = byte[i] >= 0xF0 ? 3 : byte[i] >= 0xE0 ? 2 : 1;
    if (byte[i] < 0xC0 || byte[i] > 0xF4 || more >= size - i) return false;
    uint32_t code = byte[i] & (0x3FU >> more);
    for (size_t k = 0; k < more; k++) {
      if ((byte[++i] & 0xC0) != 0x80) return false;
      code = code << 6 | (byte[i] & 0x3FU);
    }
    if (code < LEAST[more] || !is_character(code)) return false;
  }
  return true;
}

/* By the byte-order mark. Without one, mostly-ASCII text in UTF-16 has a zero in every other byte,
 * which tells the order too. */
static Encoding find_encoding(const unsigned char *byte, size_t size) {
  if (size >= 4 && memcmp(byte, "\xFF\xFE\0\0", 4) == 0) return (Encoding){4, false};
  if (size >= 4 && memcmp(byte, "\0\0\xFE\xFF", 4) == 0) return (Encoding){4, true};
  if (size >= 2 && memcmp(byte, "\xFF\xFE", 2) == 0) return (Encoding){2, false};
  if (size >= 2 && memcmp(byte, "\xFE\xFF", 2) == 0) return (Encoding){2, true};
  size_t zeros[2] = {0, 0};
  const size_t sample = size < 4096 ? size : 4096;
  for (size_t i = 0; i < sample; i++) zeros[i % 2] += byte[i] == 0;
  if (4 * zeros[1] > sample && 8 * zeros[0] < zeros[1]) return (Encoding){2, false};
  if (4 * zeros[0] > sample && 8 * zeros[1] < zeros[0]) return (Encoding){2, true};
  return (Encoding){1, false};
}

/* Windows-1252 is Latin-1 but for these 32 bytes. Numbers are ASCII in every 8-bit code page, so
 * mistaking another one for it can only misspell a name. */
static const uint16_t WINDOWS_1252[] = {
    0x20AC, 0x81,   0x201A, 0x192,  0x201E, 0x2026, 0x2020, 0x2021, 0x2C6,  0x2030, 0x160,
    0x2039, 0x152,  0x8D,   0x17D,  0x8F,   0x90,   0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
    0x2013, 0x2014, 0x2DC,  0x2122, 0x161,  0x203A, 0x153,  0x9D,   0x17E,  0x178};

static uint32_t code_unit(Encoding encoding, const unsigned char *byte) {
  if (encoding.width == 1)
    return *byte >= 0x80 && *byte < 0xA0 ? WINDOWS_1252[*byte - 0x80] : *byte;
  uint32_t code = 0;
  for (size_t k = 0; k < encoding.width; k++)
    code = code << 8 | byte[encoding.big_endian ? k : encoding.width - 1 - k];
  return code;
}

/* Returns the length. `out` may be NULL, to measure only. */
static size_t put_utf8(uint32_t code, char *out) {
  static const uint32_t LEAD[] = {0, 0xC0, 0xE0, 0xF0};
  const size_t more = (size_t)(code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  if (!out) return more + 1;
  for (size_t k = more; k > 0; k--, code >>= 6) out[k] = (char)(0x80 | (code & 0x3F));
  out[0] = (char)(LEAD[more] | code);
  return more + 1;
}

static size_t convert(Encoding encoding, const unsigned char *byte, size_t size, char *out,
                      bool *whole) {
  size_t length = 0, at = 0;
  for (; at + encoding.width <= size; at += encoding.width) {
    uint32_t code = code_unit(encoding, byte + at);
    if (encoding.width == 2 && code >= SURROGATE && code < SECOND_SURROGATE && at + 4 <= size) {
      const uint32_t second = code_unit(encoding, byte + at + 2);
      if (second < SECOND_SURROGATE || second >= PAST_SURROGATES) break;
      code = 0x10000 + ((code - SURROGATE) << 10) + (second - SECOND_SURROGATE);
      at += 2;
    }
    if (!is_character(code)) break;
    length += put_utf8(code, out ? out + length : NULL);
  }
  *whole = at == size;
  return length;
}

bool sh_encoding_to_utf8(char **data, size_t *size, bool *whole) {
  const unsigned char *byte = (const unsigned char *)*data;
  const Encoding encoding = find_encoding(byte, *size);
  *whole = true;
  if (encoding.width == 1 && is_utf8(byte, *size)) return true;
  const size_t mark =
      *size >= 3 && memcmp(byte, "\xEF\xBB\xBF", 3) == 0 && encoding.width == 1 ? 3 : 0;
  char *out = malloc(convert(encoding, byte + mark, *size - mark, NULL, whole) + 1);
  if (!out) return false;
  *size = convert(encoding, byte + mark, *size - mark, out, whole);
  free(*data);
  *data = out;
  return true;
}
