#ifndef SPINHYDRO_VERSION_H
#define SPINHYDRO_VERSION_H

#define SH_VERSION "0.1.0"

/* The version of the linked library, with the commit that it was built from where that is known. */
const char *sh_version(void);

#endif
