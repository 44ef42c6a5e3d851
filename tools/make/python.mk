# Built from a copy, because setuptools leaves its own files among the sources.
.PHONY: wheel
NEEDS_wheel := wheel
wheel: packages ## build the Python package as a wheel in build/, for pip
	$(Q)rm -rf $(BUILD)/wheel && mkdir -p $(BUILD)/wheel
	$(Q)cp -R tools/pyproject.toml tools/spinhydro $(BUILD)/wheel
	$(Q)$(PYTHON) -m pip wheel --quiet --no-deps --no-index --no-build-isolation --no-cache-dir \
	  --wheel-dir $(BUILD) $(abspath $(BUILD)/wheel)
	@echo "wrote $(BUILD)/spinhydro-$(VERSION)-py3-none-any.whl"
