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

.PHONY: test test-unit test-system test-long test-slurm test-sanitize sanitized-tests
NEEDS_test := build unit plot test
test: $(BUILD)/unit_tests $(SYSTEM_UNDER_TEST) ## run the unit tests and the program's tests
	$(BUILD)/unit_tests
	$(PYTEST_SYSTEM) -m 'not slow'

NEEDS_test-unit := build unit
test-unit: $(BUILD)/unit_tests ## run the unit tests alone
	$(BUILD)/unit_tests

NEEDS_test-system := build plot test
test-system: $(SYSTEM_UNDER_TEST) ## run the program's tests alone; PYTEST_FLAGS='-k NAME' picks some
	$(PYTEST_SYSTEM) -m 'not slow'

NEEDS_test-long := build plot test long
test-long: $(SYSTEM_UNDER_TEST) ## run the slow tests, which `make test` leaves out
	$(PYTEST_SYSTEM) -m slow

NEEDS_test-slurm := build plot test slurm
test-slurm: all ## run the jobs on a private Slurm, which it starts and stops
	$(PYTEST) -v tests/slurm

# -Og compiles a quarter faster than -O1, and the tests are too short to win that back.
NEEDS_test-sanitize := build unit plot test
test-sanitize: packages ## run the unit tests and every model under AddressSanitizer and UBSan
	$(MAKE) BUILD=$(BUILD)/sanitize CFLAGS='-Og -g1 $(SANITIZERS)' sanitized-tests

sanitized-tests: $(BUILD)/unit_tests $(BUILD)/spinhydro
	$(BUILD)/unit_tests
	$(PYTEST) -n $(JOBS) tests/sanitize
