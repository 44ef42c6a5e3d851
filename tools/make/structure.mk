# What keeps the structure of docs/architecture.md true.
.PHONY: lint-layers
lint: lint-layers
lint-layers: packages
	$(Q)$(PYTHON) tools/make/check-layers src

# The program with one more model and one more start, from tests/toy. Only the two lists are
# compiled again, each with a line added.
TOY_LISTS := src/models/list.o src/physics/start.o
$(BUILD)/toy/%.o: %.c $(BUILD)/compile_flags
	@mkdir -p $(@D); echo "CC $< (toy)"
	$(Q)$(CC) -Itests/toy -include tests/toy/start.h $(SH_CFLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/toy/spinhydro: $(BUILD)/tests/toy/toy.o $(addprefix $(BUILD)/toy/,$(TOY_LISTS)) \
  $(CLI_OBJECTS) $(filter-out $(addprefix $(BUILD)/,$(TOY_LISTS)),$(LIB_OBJECTS)) $(BUILD)/link_flags
	$(Q)$(call link)

test test-system test-long: $(BUILD)/toy/spinhydro
