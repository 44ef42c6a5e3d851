#include "base/host.h"

ShHost sh_host;
