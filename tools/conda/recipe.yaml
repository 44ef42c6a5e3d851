# The conda package: the program, its library, inputs and manual, and the Python package.
# `make conda` sets the two variables, and builds it with rattler-build.
package:
  name: spinhydro
  version: ${{ env.get("SPINHYDRO_VERSION") }}

source:
  path: ${{ env.get("SPINHYDRO_SOURCES") }}

build:
  number: 0
  script:
    - make install CC=mpicc NO_APT=1 PREFIX="$PREFIX" PYTHON="$PYTHON"
    - $PYTHON -m pip install --no-deps --no-index --no-build-isolation ./tools

requirements:
  build:
    - ${{ compiler("c") }}
    - ${{ stdlib("c") }}
    - make
    - pkg-config
  host:
    - mpich
    - petsc * real*
    - slepc * real*
    - hdf5 * mpi_mpich*
    - gsl
    - jansson
    - libblas * *netlib # the reference one, so that any BLAS serves at run time
    - liblapack * *netlib
    - python
    - pip
    - setuptools
    # So that the HDF5 linked here is one that these have been built for.
    - h5py
    - libmatio
  run:
    - python
    - numpy
    - h5py
    - matplotlib-base
    - pandas
    # Loaded when a workbook, a NumPy archive or a MATLAB file is read.
    - libarchive
    - libexpat
    - freexl
    - libmatio

tests:
  - python:
      imports: [spinhydro]
      pip_check: false
  # Every command of the tutorial, in an environment that holds nothing else.
  - script:
      - ln -s "$PREFIX/share/spinhydro/inputs" inputs
      - sed -n 's/^    \$ //p' "$PREFIX/share/doc/spinhydro/docs/tutorial.md" > tutorial.sh
      - test -s tutorial.sh
      - sh -ex tutorial.sh

about:
  summary: Spin diffusion and viscosity in trapped Fermi gases
