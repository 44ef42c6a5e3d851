# A goal names the groups of packages.txt that it uses in NEEDS_<goal>; the default is `build`.
# They are gathered so that one call of apt serves the whole command line.
NEEDED = $(sort $(foreach goal,$(or $(MAKECMDGOALS),all),$(or $(NEEDS_$(goal)),build)))

# Debian's packages serve /usr/bin/python3, which a pyenv or conda on the PATH would hide.
ifndef PYTHON
HAS_NUMPY := -c 'import importlib.util as u, sys; sys.exit(not u.find_spec("numpy"))' 2>/dev/null
PYTHON := $(shell ! /usr/bin/python3 $(HAS_NUMPY) && python3 $(HAS_NUMPY) && \
  { test -n '$(PETSC_DIR)$(LOADEDMODULES)' || ! test -e /etc/debian_version; } && \
  echo python3 || echo /usr/bin/python3)
endif

TOOLCHAIN = PATH=$(call quote,$(PATH)) CC=$(call quote,$(CC)) CPPFLAGS=$(call quote,$(CPPFLAGS)) \
  LDFLAGS=$(call quote,$(LDFLAGS)) PYTHON=$(call quote,$(PYTHON))

.PHONY: setup packages
NEEDS_setup := build plot unit test lint
setup: packages ## install what is missing to build, plot, test and lint

packages:
ifeq ($(STACK),conda)
	$(Q)tools/make/conda-environment make $(call quote,$(CONDA_ENV))
	$(Q)$(TOOLCHAIN) NO_APT=1 tools/make/ensure-packages \
	  $(filter-out unit test $(if $(filter setup,$(MAKECMDGOALS)),lint),$(NEEDED))
else
	$(Q)$(TOOLCHAIN) BUILD=$(BUILD) tools/make/ensure-packages $(NEEDED)
endif

$(BUILD)/libraries: packages
	@mkdir -p $(@D)
	$(Q)$(TOOLCHAIN) tools/make/find-libraries --write $@
