# FILES names files or folders. A C file that passed is checked again only when it, a header or the
# flags have changed.
FILES ?= src include tests tools jobs docs .ci
lint_find = $(sort $(shell find $(wildcard $(FILES)) /dev/null -type f ! -path '*/.*_cache/*' $(1)))
lint_scripts = $(call lint_find,\( -name '*.$(1)' -print \) -o -type f ! -name '*.pyc' \
  -exec awk 'FNR == 1 && /^$(HASH)!.*$(2)/ { print FILENAME } { nextfile }' {} +)
LINT_C := $(call lint_find,-name '*.[ch]')
LINT_PYTHON = $(call lint_scripts,py,python)
LINT_SHELL = $(call lint_scripts,sh,sh$$)
LINT_TYPED = $(filter-out tests/%,$(LINT_PYTHON))

# Kernels are checked at their portable width. GCC's warnings, at every width, are `make WERROR=1`'s.
LINT_CFLAGS = $(SH_CFLAGS) $(CPPFLAGS) $(if $(filter %_simd.c,$<),-DSH_ISA=portable)
MPI_COMMAND = $(call once,MPI_COMMAND,$(CC) -show)
MPI_CFLAGS = $(patsubst -I%,-isystem %,$(filter -I%,$(MPI_COMMAND)))

.PHONY: lint lint-format lint-c lint-python lint-shell format
$(foreach goal,lint lint-c,$(eval NEEDS_$(goal) := build unit plot lint))
$(foreach goal,lint-python lint-shell,$(eval NEEDS_$(goal) := plot lint))
$(foreach goal,lint-format format,$(eval NEEDS_$(goal) := format))

lint: lint-format lint-shell lint-python lint-c ## check style, warnings and types; FILES=... picks some

lint-format: packages
	$(Q)$(if $(LINT_C),clang-format --dry-run --Werror $(LINT_C))

lint-c: $(patsubst %,$(BUILD)/lint/%.passed,$(filter %.c,$(LINT_C)))

LINT_INPUTS := $(wildcard .clang-tidy tests/.clang-tidy) \
  $(shell find $(wildcard src include tests) -name '*.h' -o -name '*.def')
$(BUILD)/lint/%.passed: % $(LINT_INPUTS) $(BUILD)/compile_flags | $(BUILD)/generated/revision.h
	@mkdir -p $(@D); echo "LINT $<"
	$(Q)clang-tidy --quiet $< -- $(LINT_CFLAGS) $(MPI_CFLAGS) -fno-caret-diagnostics
	@touch $@

lint-python: packages
	$(Q)$(if $(LINT_PYTHON),$(PYTHON) -m flake8 $(LINT_PYTHON))
	$(Q)$(if $(LINT_TYPED),$(PYTHON) -m mypy --strict --cache-dir $(BUILD)/mypy $(LINT_TYPED))

lint-shell: packages
	$(Q)$(if $(LINT_SHELL),shellcheck --external-sources --source-path=SCRIPTDIR $(LINT_SHELL))

format: packages ## lay out the C sources with clang-format; FILES=... picks some
	$(Q)$(if $(LINT_C),clang-format -i $(LINT_C))

# Compiles for ARM without linking, against this machine's library headers. Its PETSc was configured
# for x86 and asks for x86 intrinsics, which are answered with empty headers.
.PHONY: lint-arm
ARM_SOURCES = $(if $(filter file,$(origin FILES)),$(SIMD_SOURCES),$(filter $(SOURCES),$(LINT_C)))
NEEDS_lint-arm := build arm
lint-arm: $(BUILD)/libraries ## compile the vector kernels for 64-bit ARM; FILES=src is all
	@mkdir -p $(BUILD)/arm/generated
	@cd $(BUILD)/arm/generated && touch -a xmmintrin.h immintrin.h
	$(Q)$(MAKE) BUILD=$(BUILD)/arm CC=aarch64-linux-gnu-gcc WERROR=1 \
	  DEP_CFLAGS='$(DEP_CFLAGS) $(MPI_CFLAGS) -idirafter /usr/include/$(MACHINE) -idirafter /usr/include' \
	  -o $(BUILD)/arm/libraries \
	  $(patsubst %_simd.o,%_simd.portable.o,$(ARM_SOURCES:%.c=$(BUILD)/arm/%.o))
