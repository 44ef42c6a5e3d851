SCALING = $(PYTHON) tools/scaling $(1) --program $(BUILD)/spinhydro -o runs/scaling/$(1) \
  --overwrite $(SCALING_FLAGS)
# $(call publish,KIND) puts a table between its two marks in docs/scaling.md.
publish = sed -i -e '/^<!-- $(1) -->$$/,/^<!-- end -->$$/{/^<!--/!d}' \
  -e '/^<!-- $(1) -->$$/r runs/scaling/$(1)/scaling.md' docs/scaling.md

.PHONY: scaling scaling-docs
NEEDS_scaling := build plot
scaling: $(BUILD)/spinhydro ## measure strong and weak scaling here, and project them to 4,096 ranks
	$(Q)$(call SCALING,strong)
	$(Q)$(call SCALING,weak)
	$(Q)$(call SCALING,project)

NEEDS_scaling-docs := build plot
scaling-docs: scaling ## the same, and put the tables and plots into docs/scaling.md
	$(Q)$(foreach kind,strong weak project,$(call publish,$(kind)) &&) true
	$(Q)cp runs/scaling/strong/scaling.png docs/figures/scaling_strong.png
	$(Q)cp runs/scaling/project/scaling.png docs/figures/scaling_projection.png
