/* The encodings in which people's text arrives. They are few and fixed, so this needs no iconv,
 * whose header and library differ from system to system. */
#ifndef SH_TEXT_ENCODING_H
#define SH_TEXT_ENCODING_H

#include <stdbool.h>
#include <stddef.h>

/* Replaces the allocated block `*data` by its text in UTF-8. Before and after, the block has one
 * spare byte beyond `*size`. `*whole` is false if the text stops early, at damaged UTF-16 or
 * UTF-32. Returns false when out of memory. */
bool sh_encoding_to_utf8(char **data, size_t *size, bool *whole);

#endif
