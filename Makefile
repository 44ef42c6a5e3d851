# `make` builds build/spinhydro. `make help` lists the other targets, which live in tools/make/.
.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SUFFIXES:

BUILD ?= build
PYTHON ?= /usr/bin/python3
CFLAGS ?= -O2 -g1
ifeq ($(origin CC),default)
CC := mpicc
endif

PACKAGES := slepc petsc hdf5-openmpi gsl inih jansson
DEP_CFLAGS := $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(PACKAGES)))
DEP_LIBS := $(shell pkg-config --libs $(PACKAGES)) -lcsv -lm

# Contraction is off so that a cell takes the same arithmetic wherever it lies: the kernels ask for
# each fused multiply-add by name.
SH_CFLAGS = -std=c11 -D_XOPEN_SOURCE=700 -fPIC -ffp-contract=off -fno-math-errno \
  -Wall -Wextra -Wno-missing-field-initializers -Wshadow -Wstrict-prototypes -Wmissing-prototypes $(if $(WERROR),-Werror) \
  -Iinclude -Isrc -I$(BUILD)/generated $(DEP_CFLAGS)

# A source named *_simd.c is compiled once for each instruction set, and one is picked at run time.
ISAS := portable $(if $(findstring x86_64,$(shell $(CC) -dumpmachine)),avx2 avx512)
ISA_FLAGS_avx2 := -mavx2 -mfma
ISA_FLAGS_avx512 := -mavx512f -mavx512dq -mavx512vl -mfma

SOURCES := $(sort $(shell find src -name '*.c'))
SIMD_SOURCES := $(filter %_simd.c,$(SOURCES))
CLI_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(filter src/cli/%,$(SOURCES)))
LIB_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(filter-out src/cli/% $(SIMD_SOURCES),$(SOURCES))) \
  $(foreach isa,$(ISAS),$(SIMD_SOURCES:%.c=$(BUILD)/%.$(isa).o))

.PHONY: all clean FORCE
all: $(BUILD)/spinhydro ## build the program

$(BUILD)/spinhydro: $(CLI_OBJECTS) $(LIB_OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(DEP_LIBS)

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(CC) $(SH_CFLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

define SIMD_RULE
$$(BUILD)/%.$(1).o: %.c
	@mkdir -p $$(@D)
	@echo "CC $$< ($(1))"
	@$$(CC) $$(SH_CFLAGS) $$(CPPFLAGS) $$(CFLAGS) $$(ISA_FLAGS_$(1)) -DSH_ISA=$(1) -MMD -MP -c -o $$@ $$<
endef
$(foreach isa,$(ISAS),$(eval $(call SIMD_RULE,$(isa))))

$(BUILD)/src/base/version.o: $(BUILD)/generated/revision.h
$(BUILD)/generated/revision.h: FORCE
	@mkdir -p $(@D)
	@revision=$$(test -e .git && git rev-parse --short HEAD 2>/dev/null); \
	  echo "#define SH_REVISION \"$${revision:++$$revision}\"" > $@.new; \
	  if cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; fi

clean: ## remove everything built
	rm -rf $(BUILD)

include $(sort $(wildcard tools/make/*.mk))
-include $(shell find $(BUILD) -name '*.d' 2>/dev/null)
