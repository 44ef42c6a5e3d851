# Where the compiler and the libraries come from. STACK=system takes the machine's own: Debian's
# packages or a cluster's modules. STACK=conda takes tools/environment.yml, made in CONDA_ENV.
CONDA_ENV ?= .conda
ifndef STACK
STACK := $(shell CC=$(call quote,$(if $(filter default,$(origin CC)),mpicc,$(CC))) \
  tools/make/conda-environment choose $(call quote,$(CONDA_ENV)))
endif

ifeq ($(STACK),conda)
override CONDA_ENV := $(shell realpath -ms -- $(call quote,$(CONDA_ENV)))
export STACK CONDA_ENV
export PATH := $(CONDA_ENV)/bin:$(PATH)
export PKG_CONFIG_LIBDIR := $(CONDA_ENV)/lib/pkgconfig
export PKG_CONFIG_PATH :=
CC := $(CONDA_ENV)/bin/mpicc
PYTHON := $(CONDA_ENV)/bin/python
MPIRUN := $(CONDA_ENV)/bin/mpirun
else ifneq ($(STACK),system)
$(error STACK is "$(STACK)", and must be system or conda)
else ifeq ($(origin CC),default)
CC := mpicc
else ifeq ($(origin CC),environment)
# A compiler's module, like an active conda environment, sets CC to one that knows nothing of MPI.
CC := $(shell CC=$(call quote,$(CC)) tools/make/find-libraries --compiler)
endif
