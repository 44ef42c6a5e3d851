MODELS_DIR ?= runs/models

.PHONY: models models-docs
NEEDS_models := build plot
models: $(BUILD)/spinhydro ## compare the models' decay rates and currents with the kinetic model's
	$(Q)SPINHYDRO=$(call quote,$(abspath $<)) $(PYTHON) tools/models -o $(call quote,$(MODELS_DIR)) \
	  $(MODELS_FLAGS)

NEEDS_models-docs := build plot
models-docs: MODELS_FLAGS += --refresh .
models-docs: models ## the same on a whole grid, and refresh docs/models.md

.PHONY: bench-kinetic
NEEDS_bench-kinetic := build plot
PREDICTIONS := $(BUILD)/tests/programs/kinetic_predictions
bench-kinetic: $(BUILD)/spinhydro $(PREDICTIONS) ## the part of `make bench` that times the kinetic model
	$(Q)SPINHYDRO=$(call quote,$(abspath $<)) PYTHONPATH=tools $(PYTHON) \
	  -m spinhydro.studies.kinetic_speed $(PREDICTIONS) $(BENCH_KINETIC_FLAGS)
bench: bench-kinetic
bench-docs: BENCH_KINETIC_FLAGS += --refresh docs
