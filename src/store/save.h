/* A result that is one file, at a path of the user's choice. */
#ifndef SH_STORE_SAVE_H
#define SH_STORE_SAVE_H

#include "store/directory.h"

/* Refuses a path that could never be written, or that is a file of a run. Call it before the work.
 */
ShStatus sh_save_check(const char *path, ShError *error);

/* By one rank. Writes the file whole, or not at all. If d.json has other contents already, they are
 * kept as d.1.json, or d.2.json and so on, and the reporter hears of it. */
ShStatus sh_save(const char *path, ShPrinter print, const void *subject, const ShReporter *reporter,
                 ShError *error);

#endif
