/* find-libraries compiles and links this, to refuse unsuitable libraries in plain words. */
#include <gsl/gsl_errno.h>
#include <hdf5.h>
#include <jansson.h>
#include <slepcsys.h>

#if PETSC_VERSION_LT(3, 18, 0)
#error "spinhydro needs PETSc 3.18 or newer"
#endif
#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "spinhydro needs a PETSc with real, double-precision scalars"
#endif
#ifdef PETSC_HAVE_MPIUNI
#error "spinhydro needs a PETSc that was built with MPI"
#endif
#ifndef H5_HAVE_PARALLEL
#error "spinhydro needs a parallel HDF5, and this one is serial: set HDF5_DIR"
#endif

int main(void) {
  return SlepcInitializeNoArguments() || H5open() || !json_null() || !gsl_strerror(0);
}
