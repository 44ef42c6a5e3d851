/* The whole public interface. */
#ifndef SPINHYDRO_H
#define SPINHYDRO_H

#include <spinhydro/error.h>
#include <spinhydro/params.h>
#include <spinhydro/run.h>
#include <spinhydro/version.h>

#endif
