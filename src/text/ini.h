/* The syntax of an INI file, one line at a time. What the keys mean is for config/ to say. */
#ifndef SH_TEXT_INI_H
#define SH_TEXT_INI_H

#include "base/error.h"
#include <stdbool.h>

typedef enum { SH_INI_BLANK, SH_INI_SECTION, SH_INI_ENTRY, SH_INI_UNKNOWN } ShIniKind;

/* "[name]", or "name = value" with = or a colon. The value still has its quotes and comment. */
typedef struct {
  ShIniKind kind;
  char *name, *value;
} ShIniLine;

/* Cuts the next line off `*rest`, in place, and splits it. `*rest` is NULL after the last line. */
ShIniLine sh_ini_next_line(char **rest);

/* Where a comment may start in a value without quotes. After a blank, # and ; always start one. */
typedef enum {
  SH_INI_WORD, /* anywhere */
  SH_INI_LIST, /* anywhere, but a semicolon before a digit parts two numbers */
  SH_INI_PATH  /* nowhere else, since a file's name may hold either mark */
} ShIniValue;

/* Removes the quotes, with their escapes, or else the comment. Works in place. */
ShStatus sh_ini_clean_value(char *value, ShIniValue kind, ShError *error);

/* Cuts blanks from both ends, in place. */
char *sh_trim(char *text);

#endif
