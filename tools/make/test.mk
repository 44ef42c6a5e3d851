# tests/unit/*.c are Criterion suites, and tests/programs/*.c are programs that tests/system drives.
UNIT_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/unit/*.c))
TEST_PROGRAMS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/programs/*.c))

$(BUILD)/unit_tests: $(UNIT_OBJECTS) $(LIB_OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(DEP_LIBS) -lcriterion

$(TEST_PROGRAMS): %: %.o $(LIB_OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(DEP_LIBS)

.PHONY: test test-unit test-system
test: test-unit test-system ## run the tests

test-unit: $(BUILD)/unit_tests
	$(BUILD)/unit_tests

test-system: $(BUILD)/spinhydro $(TEST_PROGRAMS)
	$(PYTHON) -m pytest tests/system
