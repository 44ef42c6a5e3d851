# All that spinhydro needs to build, run, plot and test, without root. `make STACK=conda` makes this
# environment in .conda, as plain `make` does where it cannot use apt. See docs/install.md.
name: spinhydro
channels:
  - conda-forge
  - nodefaults
dependencies:
  - c-compiler
  - make
  - pkg-config
  - mpich
  - petsc=*=real*
  - slepc=*=real*
  - hdf5=*=mpi_mpich*
  - gsl
  - jansson
  - libarchive
  - expat

  - python
  - numpy
  - h5py
  - matplotlib-base

  - pytest
  - pytest-xdist
  - scipy
  - openpyxl
  - pandas
  - nbclient
  - ipykernel
