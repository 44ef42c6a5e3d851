/* Text files as people save them. Every input file and table is read through here. */
#ifndef SH_TEXT_TEXT_H
#define SH_TEXT_TEXT_H

#include "base/error.h"
#include <stdbool.h>
#include <stddef.h>

/* The file as NUL-terminated UTF-8 with \n line ends, whatever its encoding. The caller frees
 * `*text`. A file of more than `max_bytes` is refused. */
ShStatus sh_text_read(const char *path, size_t max_bytes, char **text, ShError *error);

/* That reader also replaces typographic dashes, quotes and spaces by plain ones. Where the text may
 * hold a file's name, these two take that step apart. */
ShStatus sh_text_read_as_typed(const char *path, size_t max_bytes, char **text, ShError *error);
void sh_text_make_plain(char *text);

/* Like sh_text_read, for bytes already in memory. `path` names them in messages. */
ShStatus sh_text_decode(const char *path, const char *data, size_t size, char **text,
                        ShError *error);

/* A whole word as a number: 1e-3, Fortran's 1d-3, inf, and with `decimal_comma` 0,001. Returns
 * false for anything else, NaN and overflow included. */
bool sh_text_to_number(const char *word, bool decimal_comma, double *value);

#endif
