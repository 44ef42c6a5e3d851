$(BUILD)/machine: tools/make/machine.c src/simd/vector.h $(BUILD)/compile_flags
	@echo "CC $<"
	$(Q)$(COMPILE) -O2 $(if $(findstring powerpc,$(MACHINE)),-mcpu,-march)=native -o $@ $< -lm

.PHONY: bench bench-docs
NEEDS_bench := build plot bench
bench: $(BUILD)/spinhydro $(BUILD)/machine ## measure speed, memory and error against cost
	$(Q)SPINHYDRO=$(call quote,$(abspath $<)) $(PYTHON) tools/bench --machine $(BUILD)/machine \
	  $(BENCH_FLAGS)

NEEDS_bench-docs := build plot bench
bench-docs: override BENCH_FLAGS += --refresh docs
bench-docs: bench ## the same, and put the tables and plots into docs/performance.md
