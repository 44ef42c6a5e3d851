MODELS_DIR ?= runs/models

.PHONY: models models-docs
NEEDS_models := build plot
models: $(BUILD)/spinhydro ## compare the four models' decay rates, in a figure and a table
	$(Q)SPINHYDRO=$(call quote,$(abspath $<)) $(PYTHON) tools/models -o $(call quote,$(MODELS_DIR)) \
	  $(MODELS_FLAGS)

NEEDS_models-docs := build plot
models-docs: MODELS_FLAGS += --refresh .
models-docs: models ## the same on a whole grid, and refresh docs/models.md and infer's table of errors
