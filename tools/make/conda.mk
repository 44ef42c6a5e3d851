RATTLER_BUILD ?= rattler-build

# conda-forge supplies the compiler and the libraries. They are unpacked outside $(BUILD), where make
# would take their files for its own.
.PHONY: conda
conda: dist ## build a conda package of the program and the Python package, in build/channel
	@command -v $(RATTLER_BUILD) >/dev/null || { echo "spinhydro: make conda needs rattler-build:" \
	  "conda install -c conda-forge rattler-build, or set RATTLER_BUILD" >&2; exit 1; }
	$(Q)work=$$(mktemp -d) && trap 'rm -rf "$$work"' EXIT && \
	  unset MAKEFLAGS MAKELEVEL && SPINHYDRO_VERSION=$(VERSION) \
	  SPINHYDRO_SOURCES=$(call quote,$(abspath $(BUILD))/spinhydro-$(VERSION).tar.gz) \
	  $(RATTLER_BUILD) build --recipe tools/conda --channel conda-forge --output-dir "$$work" \
	  $(CONDA_FLAGS) && \
	  rm -rf $(BUILD)/channel && mkdir $(BUILD)/channel && \
	  cp -R "$$work"/noarch "$$work"/linux-* $(BUILD)/channel && chmod -R a+rX $(BUILD)/channel
	@echo wrote $(BUILD)/channel/*/spinhydro-*.conda
