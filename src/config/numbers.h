/* The numbers of a key, from text as people type it. */
#ifndef SH_CONFIG_NUMBERS_H
#define SH_CONFIG_NUMBERS_H

#include "config/keys.h"

enum { SH_NUMBER_MAX = 32 };

/* One number, or a list, within the key's limits. The message gives only the reason. */
ShStatus sh_numbers_parse(const ShKey *key, const char *text, ShReals *numbers, ShError *error);

/* Few digits that read back as exactly `value`, with a decimal point in any locale. */
void sh_number_format(double value, char text[SH_NUMBER_MAX]);

#endif
