SCALING = $(PYTHON) tools/scaling $(1) --program $(BUILD)/spinhydro -o runs/scaling/$(1) \
  --overwrite $(SCALING_FLAGS)
# $(call publish,KIND) puts a table and its plot between their two marks in docs/performance.md.
publish = cp runs/scaling/$(1)/scaling.png docs/figures/scaling_$(1).png && \
  printf '\n%s\n' '![The table above, as a plot](figures/scaling_$(1).png)' | \
  cat runs/scaling/$(1)/scaling.md - | \
  sed -i -e '/^<!-- $(1) -->$$/,/^<!-- end -->$$/{/^<!--/!d}' \
    -e '/^<!-- $(1) -->$$/r /dev/stdin' docs/performance.md

.PHONY: scaling scaling-docs
NEEDS_scaling := build plot
scaling: $(BUILD)/spinhydro ## measure strong and weak scaling here, and project them to 4,096 ranks
	$(Q)$(call SCALING,strong)
	$(Q)$(call SCALING,weak)
	$(Q)$(call SCALING,project)

NEEDS_scaling-docs := build plot
scaling-docs: override SCALING_FLAGS += --repeats 11
scaling-docs: scaling ## the same, and put the tables and plots into docs/performance.md
	@mkdir -p docs/figures
	$(Q)$(foreach kind,strong weak project,$(call publish,$(kind)) &&) true
