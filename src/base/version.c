#include <spinhydro/version.h>

#include "revision.h"

const char *sh_version(void) {
  return SH_VERSION SH_REVISION;
}
