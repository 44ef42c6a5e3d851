# `make` builds build/spinhydro. `make help` lists the other targets, which live in tools/make/.
.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SUFFIXES:
MAKEFLAGS += --no-print-directory

# Not taken from the environment, where conda's compilers set it to something else.
BUILD := build
CFLAGS ?= -O2 -g1

# Parallel unless -j says otherwise, but gentle on a login node, and never while cleaning.
JOBS ?= $(shell n=$$(nproc 2>/dev/null || echo 2); echo $$((n < 8 ? n : 8)))
ifeq ($(MAKELEVEL)$(filter -j%,$(MAKEFLAGS))$(filter clean,$(MAKECMDGOALS)),0)
MAKEFLAGS += -j$(JOBS)
endif

# $(call quote,TEXT) is TEXT as one word of the shell.
quote = '$(subst ','\'',$(1))'
# $(call record,TEXT) is a recipe that rewrites its target only when TEXT has changed.
record = mkdir -p $(@D); text=$(call quote,$(1)); \
  test "$$text" = "$$(cat $@ 2>/dev/null)" || printf '%s\n' "$$text" > $@

# NAME = $(call once,NAME,COMMAND) runs the command when NAME is first used, and keeps its output.
once = $(eval $(1) := $$(shell $$(2) 2>/dev/null))$($(1))

include tools/make/stack.mk

# The libraries may be installed by this very run, so their flags are read when a recipe needs them.
DEP_CFLAGS = $(call once,DEP_CFLAGS,sed -n 's/^cflags=//p' $(BUILD)/libraries)
DEP_LIBS = $(call once,DEP_LIBS,sed -n 's/^libs=//p' $(BUILD)/libraries)

# Contraction is off so that a cell takes the same arithmetic wherever it lies: the kernels ask for
# each fused multiply-add by name.
SH_CFLAGS = -std=c11 -D_XOPEN_SOURCE=700 -fPIC -ffp-contract=off -fno-math-errno \
  -Wall -Wextra -Wno-missing-field-initializers -Wshadow -Wstrict-prototypes -Wmissing-prototypes \
  $(if $(WERROR),-Werror) -Iinclude -Isrc -I$(BUILD)/generated $(DEP_CFLAGS)
COMPILE = $(CC) $(SH_CFLAGS) $(CPPFLAGS) $(CFLAGS)
# $(call link,EXTRA FLAGS) is a recipe that links the target from its objects.
link = echo "LD $@"; $(CC) $(CFLAGS) $(LDFLAGS) -o $@ $(filter %.o,$^) $(1) $(DEP_LIBS) $(LDLIBS)

# A source named *_simd.c is compiled once for each instruction set, and one is picked at run time.
MACHINE := $(shell $(CC) -dumpmachine 2>/dev/null || uname -m)
ISAS := portable $(if $(findstring x86_64,$(MACHINE)),avx2 avx512)
ISA_FLAGS_avx2 := -mavx2 -mfma
ISA_FLAGS_avx512 := -mavx512f -mavx512dq -mavx512vl -mfma -mprfchw

SOURCES := $(sort $(shell find src -name '*.c'))
SIMD_SOURCES := $(filter %_simd.c,$(SOURCES))
CLI_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(filter src/cli/%,$(SOURCES)))
LIB_OBJECTS := $(foreach isa,$(ISAS),$(SIMD_SOURCES:%.c=$(BUILD)/%.$(isa).o)) \
  $(patsubst %.c,$(BUILD)/%.o,$(filter-out src/cli/% $(SIMD_SOURCES),$(SOURCES)))

# `make V=1` shows the commands.
Q := $(if $(V),,@)

.PHONY: all clean help FORCE
all: $(BUILD)/spinhydro ## build the program

$(BUILD)/spinhydro: $(CLI_OBJECTS) $(LIB_OBJECTS) $(BUILD)/link_flags
	$(Q)$(call link)

$(BUILD)/%.o: %.c $(BUILD)/compile_flags
	@mkdir -p $(@D); echo "CC $<"
	$(Q)$(COMPILE) -MMD -MP -c -o $@ $<

define SIMD_RULE
$$(BUILD)/%.$(1).o: %.c $$(BUILD)/compile_flags
	@mkdir -p $$(@D); echo "CC $$< ($(1))"
	$$(Q)$$(COMPILE) $$(ISA_FLAGS_$(1)) -DSH_ISA=$(1) -MMD -MP -c -o $$@ $$<
endef
$(foreach isa,$(ISAS),$(eval $(call SIMD_RULE,$(isa))))

# A change of compiler, flags or libraries rebuilds, and a deleted source relinks.
$(BUILD)/compile_flags: $(BUILD)/libraries FORCE
	@$(call record,$(COMPILE) $(foreach isa,$(ISAS),$(ISA_FLAGS_$(isa))) $(shell cat $< 2>/dev/null))
$(BUILD)/link_flags: FORCE
	@$(call record,$(LDFLAGS) $(LDLIBS) $(SOURCES) $(wildcard tests/unit/*.c))

# A source archive has no repository, so `make dist` leaves the commit in .revision.
REVISION = $(shell if test -e .git; then git rev-parse --short HEAD; else cat .revision; fi 2>/dev/null)
HASH := \#
$(BUILD)/src/base/version.o: $(BUILD)/generated/revision.h
$(BUILD)/generated/revision.h: FORCE
	@$(call record,$(HASH)define SH_REVISION "$(addprefix +,$(REVISION))")

clean: ## remove everything built
	rm -rf $(BUILD)

help: ## list the targets
	@sed -n 's/^\([a-z][a-z0-9-]*\):.*## \(.*\)/\1|\2/p' Makefile tools/make/*.mk | sort | \
	  awk -F'|' '{ printf "  make %-15s %s\n", $$1, $$2 }'
	@echo "Settings: CC, CFLAGS, PETSC_DIR, STACK=conda, PREFIX, V=1 and more, in docs/install.md."

include $(filter-out %/stack.mk,$(sort $(wildcard tools/make/*.mk)))
-include $(shell find $(BUILD)/src $(BUILD)/tests -name '*.d' 2>/dev/null)
