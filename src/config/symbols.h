/* The symbols that physicists write for the lab keys: N, T, T/T_F, fz. */
#ifndef SH_CONFIG_SYMBOLS_H
#define SH_CONFIG_SYMBOLS_H

#include <stdbool.h>

typedef struct {
  const char *key;     /* without "lab." */
  const char *symbols; /* bare names, as in text/heading.h, separated by | */
  bool needs_unit;     /* labs differ in the unit that they leave unsaid */
  bool angular;        /* omega, which is 2 pi times the key */
} ShSymbol;

/* NULL if `bare` is no usual symbol. It may start with "lab.". */
const ShSymbol *sh_symbol_find(const char *bare);

#endif
