# tests/unit/*.c are Criterion suites, and tests/programs/*.c are programs that tests/system drives.
UNIT_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/unit/*.c))
TEST_PROGRAMS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/programs/*.c))
SYSTEM_UNDER_TEST := all $(TEST_PROGRAMS)

criterion = $(TOOLCHAIN) tools/make/find-libraries --$(1) criterion
CRITERION_CFLAGS = $(call once,CRITERION_CFLAGS,$(call criterion,cflags))
CRITERION_LIBS = $(call once,CRITERION_LIBS,$(call criterion,libs))
$(UNIT_OBJECTS): private SH_CFLAGS += $(CRITERION_CFLAGS)

$(BUILD)/unit_tests: $(UNIT_OBJECTS) $(LIB_OBJECTS) $(BUILD)/link_flags
	$(Q)$(call link,$(CRITERION_LIBS))

$(TEST_PROGRAMS): %: %.o $(LIB_OBJECTS) $(BUILD)/link_flags
	$(Q)$(call link)

# A file's tests stay on one worker, so that they share their runs.
PYTEST = SPINHYDRO_BUILD=$(call quote,$(BUILD)) $(PYTHON) -m pytest $(PYTEST_FLAGS)
PYTEST_SYSTEM = $(PYTEST) -n $(JOBS) --dist loadfile tests/system
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

UNIT_TESTS := $(if $(filter system,$(STACK))$(CRITERION_DIR),$(BUILD)/unit_tests)

.PHONY: test-conda test-stack test test-unit test-system test-paper test-long test-slurm test-sanitize sanitized-tests
NEEDS_test := build unit plot test
test: $(UNIT_TESTS) $(SYSTEM_UNDER_TEST) ## run the unit tests and the program's tests
	$(or $(UNIT_TESTS),@echo "no unit tests: they need Criterion (CRITERION_DIR) and conda-forge has none")
	$(PYTEST_SYSTEM) -m 'not slow and not paper'

NEEDS_test-unit := build unit
test-unit: $(BUILD)/unit_tests ## run the unit tests alone
	$(BUILD)/unit_tests

NEEDS_test-system := build plot test
test-system: $(SYSTEM_UNDER_TEST) ## run the program's tests alone; PYTEST_FLAGS='-k NAME' picks some
	$(PYTEST_SYSTEM) -m 'not slow and not paper'

NEEDS_test-paper := build plot test
test-paper: all ## repeat the paper on its own grid spacing, and check its numbers
	$(PYTEST) tests/system -m 'paper and not slow'

NEEDS_test-long := build plot test long wheel
test-long: $(SYSTEM_UNDER_TEST) ## run the slow tests, which `make test` leaves out
	$(PYTEST_SYSTEM) -m slow

NEEDS_test-slurm := build plot test slurm
test-slurm: all ## run the jobs on a private Slurm, which it starts and stops
	$(PYTEST) -v tests/slurm

NEEDS_test-conda := nothing
test-conda: ## build on conda-forge's newest libraries and MPICH, and run the tests that meet them
	$(MAKE) STACK=conda CONDA_ENV=$(call quote,$(or $(wildcard $(CONDA_ENV)),$(BUILD)/conda-env)) \
	  BUILD=$(BUILD)/conda test-stack

# The tests that lean hardest on MPI, HDF5 and PETSc.
STACK_TESTS := failures file_systems formats modes one_rank restart solvers stopping
test-stack: $(SYSTEM_UNDER_TEST)
	$(PYTEST) -n $(JOBS) --dist loadfile -m 'not slow' $(STACK_TESTS:%=tests/system/test_%.py)

# -Og compiles a quarter faster than -O1, and the tests are too short to win that back.
NEEDS_test-sanitize := build unit plot test
test-sanitize: packages ## run the unit tests and every model under AddressSanitizer and UBSan
	$(MAKE) BUILD=$(BUILD)/sanitize CFLAGS='-Og -g1 $(SANITIZERS)' sanitized-tests

sanitized-tests: $(BUILD)/unit_tests $(BUILD)/spinhydro
	$(BUILD)/unit_tests
	$(PYTEST) -n $(JOBS) tests/sanitize
